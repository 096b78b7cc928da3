// Checks a solution from anywhere: its plan, its prices, and what it claims for them.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "certify/judge.hpp"
#include "fluidopt/error.hpp"
#include "fluidopt/solve.hpp"
#include "grid/expansion.hpp"
#include "grid/feasibility.hpp"
#include "solve/naming.hpp"
#include "solve/workspace.hpp"

namespace fluidopt {
namespace {

/// How far a claimed figure may be from the judge's, relative to the cost: the same sum, added up
/// in another order.
constexpr double claim_tolerance = 1e-9;

std::string check_claims(const Solution& solution, const Verdict& verdict) {
    const double tolerance = claim_tolerance * verdict.cost;
    if (!(std::abs(solution.cost - verdict.cost) <= tolerance)) {
        return fmt::format("the solution claims a cost of {}, but its plan costs {}", solution.cost,
                           verdict.cost);
    }
    if (!(solution.lower_bound <= verdict.lower_bound + tolerance)) {
        return fmt::format("the solution claims a lower bound of {}, but its prices prove only {}",
                           solution.lower_bound, verdict.lower_bound);
    }
    if (!(solution.gap >= verdict.gap - 2 * claim_tolerance)) {
        return fmt::format("the solution claims a gap of {}, but its plan and prices leave {}",
                           solution.gap, verdict.gap);
    }
    return {};
}

Verdict judge_solution(const Problem& problem, const Solution& solution, double earliest_end) {
    if (!solution.plan || !solution.certificate) {
        return {.violation = fmt::format("the solution has the status '{}' and no {} to check",
                                         to_string(solution.status),
                                         solution.plan ? "certificate" : "plan")};
    }
    if (earliest_end == unlimited) {
        return {
            .violation =
                "the model has no horizon, and its arrivals keep it from staying empty at no cost"};
    }
    const Finding plan = judge_plan(problem, by_position(problem, *solution.plan), earliest_end);
    if (!plan.valid()) {
        return {.violation = plan.violation};
    }
    const Finding prices = judge_prices(problem, by_position(problem, *solution.certificate));
    if (!prices.valid()) {
        return {.violation = prices.violation, .cost = plan.value};
    }
    Verdict verdict{.cost = plan.value,
                    .lower_bound = std::min(prices.value, plan.value),
                    .gap = relative_gap(plan.value, prices.value)};
    const double end = solution.certificate->times.back();
    const double noise = 1e-9 * grid::Scales::of(problem, end > 0 ? end : 1.0).money();
    // Tolerances are shares of the highest level and price, so absurd ones could buy a false bound.
    verdict.violation =
        prices.value > plan.value * (1 + 1e-6) + noise
            ? fmt::format("the prices claim to prove {}, which is more than the plan costs",
                          prices.value)
            : check_claims(solution, verdict);
    verdict.valid = verdict.violation.empty();
    return verdict;
}

}  // namespace

Verdict verify(const Model& model, const Solution& solution) {
    const Problem problem = lower(model);
    const SolveOptions options{.threads = 1};
    linalg::Arena arena;
    const Workspace work(problem, options, arena);
    try {
        return judge_solution(problem, solution, grid::earliest_end(problem, work.context));
    } catch (const InputError& mismatch) {
        return {.violation = mismatch.what()};
    } catch (const grid::TooLarge& error) {
        throw InputError(error.what());
    }
}

}  // namespace fluidopt
