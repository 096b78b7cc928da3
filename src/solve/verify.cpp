// Checks a solution from anywhere: its plan, its prices, and what it claims for them.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "certify/makespan.hpp"
#include "fluidopt/error.hpp"
#include "fluidopt/solve.hpp"
#include "lp/context.hpp"
#include "solve/own_naming.hpp"
#include "solve/proof.hpp"
#include "solve/slice_prices.hpp"

namespace fluidopt {
namespace {

std::string check_contents(const Solution& solution) {
    const std::string_view status = to_string(solution.status);
    if (solution.status == Status::infeasible && solution.plan) {
        return "the solution has the status 'infeasible', but holds a plan";
    }
    if (solution.status == Status::solved && !solution.plan) {
        return "the solution has the status 'solved' and no plan to check";
    }
    if (!solution.certificate) {
        return fmt::format("the solution has the status '{}' and no certificate to check", status);
    }
    if (!solution.plan &&
        (solution.cost != unlimited || solution.gap != unlimited || solution.makespan)) {
        return fmt::format("the solution has the status '{}' and no plan, but claims a cost or gap",
                           status);
    }
    return {};
}

std::string check_claims(const Solution& solution, const Verdict& verdict) {
    const double bound = verdict.lower_bound;
    if (solution.plan &&
        !(std::abs(solution.cost - verdict.cost) <= claim_tolerance * verdict.cost)) {
        return fmt::format("the solution claims a cost of {}, but its plan costs {}", solution.cost,
                           verdict.cost);
    }
    if (!(solution.lower_bound <= bound * (1 + claim_tolerance))) {
        return fmt::format("the solution claims a lower bound of {}, but its prices prove only {}",
                           solution.lower_bound, bound);
    }
    const double value = verdict.makespan.value_or(verdict.cost);
    if (verdict.makespan &&
        !(std::abs(solution.makespan.value_or(unlimited) - value) <= claim_tolerance * value)) {
        return fmt::format("the solution claims a makespan of {}, but its plan is done at t = {}",
                           solution.makespan.value_or(unlimited), value);
    }
    if (contradicts(bound, value) || contradicts(solution.lower_bound, value)) {
        return fmt::format("the prices prove {}, which is more than the plan's {} of {}", bound,
                           verdict.makespan ? "makespan" : "cost", value);
    }
    // A solution may claim no bound at all. One below 0 says the same as 0.
    if (solution.lower_bound > -unlimited &&
        std::max(solution.lower_bound, 0.0) < bound * (1 - claim_tolerance)) {
        return fmt::format("the solution claims a lower bound of {}, but its prices prove {}",
                           solution.lower_bound, bound);
    }
    if (!(solution.gap >= verdict.gap - 2 * claim_tolerance)) {
        return fmt::format("the solution claims a gap of {}, but its plan and prices leave {}",
                           solution.gap, verdict.gap);
    }
    if (solution.status == Status::solved && solution.gap_asked &&
        !(verdict.gap <= *solution.gap_asked + 2 * claim_tolerance)) {
        return fmt::format(
            "the solution has the status 'solved', but its gap of {} is above the {} "
            "asked for",
            verdict.gap, *solution.gap_asked);
    }
    return {};
}

Finding judge_named_prices(const Model& model, const Problem& problem, const Solution& solution,
                           const Certificate& certificate) {
    const bool proves_infeasibility = solution.status == Status::infeasible;
    const bool has_common_times =
        certificate.own_times.empty() && certificate.own_resource_times.empty();
    if (solution.objective == Objective::makespan && !proves_infeasibility) {
        return judge_least_time(lower(model, {last_time(solution)}), certificate);
    }
    if (certificate.has_route_prices && !(Slices::are_possible(model) && has_common_times)) {
        return {
            "the certificate leaves prices to the cheapest routes, but that needs common times, "
            "and a network of several commodities with linear costs and without travel times or "
            "schedules"};
    }
    if (certificate.has_route_prices || (Slices::are_needed(model) && has_common_times)) {
        return judge_certificate(Slices(model), certificate, proves_infeasibility);
    }
    if (problem.is_unrolled) {
        return judge_proof(lower(model, {last_time(solution)}), certificate, proves_infeasibility);
    }
    if (Slices::are_needed(model)) {
        return judge_proof(lower(model), certificate, proves_infeasibility);
    }
    return judge_proof(problem, certificate, proves_infeasibility);
}

Verdict judge_solution(const Model& model, const Problem& problem, const Solution& solution) {
    Verdict verdict{.violation = check_contents(solution), .cost = unlimited, .gap = unlimited};
    if (!verdict.violation.empty()) {
        return {.violation = verdict.violation};
    }
    if (solution.status == Status::infeasible) {
        const Finding proof = judge_named_prices(model, problem, solution, *solution.certificate);
        return proof.valid() ? Verdict{true, "", unlimited, unlimited, unlimited}
                             : Verdict{.violation = proof.violation};
    }
    if (solution.plan) {
        const bool has_makespan = solution.objective == Objective::makespan;
        const auto [plan, makespan] = has_makespan
                                          ? judge_finished_plan(TimedProblem(problem), solution)
                                          : FinishedPlan{judge_plan_of(problem, solution)};
        if (!plan.valid()) {
            return {.violation = plan.violation};
        }
        verdict.cost = plan.value;
        verdict.makespan = has_makespan ? std::optional(makespan) : std::nullopt;
    }
    const Finding prices = judge_named_prices(model, problem, solution, *solution.certificate);
    if (!prices.valid()) {
        return {.violation = prices.violation, .cost = verdict.cost};
    }
    verdict.lower_bound = std::max(prices.value, 0.0);  // No cost is negative.
    verdict.gap = solution.plan
                      ? relative_gap(verdict.makespan.value_or(verdict.cost), verdict.lower_bound)
                      : unlimited;
    verdict.violation = check_claims(solution, verdict);
    verdict.valid = verdict.violation.empty();
    return verdict;
}

}  // namespace

Verdict verify(const Model& model, const Solution& solution) {
    if (solution.objective == Objective::makespan && model.horizon) {
        return verify(as_solved(model, solution.objective), solution);
    }
    const Problem problem = lower_for(model, solution);
    try {
        return judge_solution(model, problem, solution);
    } catch (const InputError& mismatch) {
        return {.violation = mismatch.what()};
    } catch (const lp::TooLarge& error) {
        throw InputError(error.what());
    }
}

}  // namespace fluidopt
