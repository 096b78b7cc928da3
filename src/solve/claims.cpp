#include "solve/claims.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/clock.hpp"
#include "certify/judge.hpp"
#include "solve/proof.hpp"

namespace fluidopt {
namespace {

/// For the geometric method, the gap at which this cost meets its guarantee.
double gap_asked(const SolveOptions& options, double cost) {
    if (!options.epsilon || !options.delta) {
        return options.gap;
    }
    return cost > *options.delta ? 1 - (1 - *options.delta / cost) / (1 + *options.epsilon) : 1.0;
}

}  // namespace

Solution nothing_found(std::optional<double> horizon, Status status) {
    return {.status = status,
            .cost = unlimited,
            .gap = unlimited,
            .certificate = Certificate{horizon ? std::vector{0.0, *horizon} : std::vector{0.0}}};
}

Solution nothing_found(const Problem& problem, Status status) {
    const StopScope answer_is_due(nullptr);
    Solution solution = nothing_found(problem.horizon, status);
    if (problem.needs_own_times() && solution.certificate) {
        solution.lower_bound = judge_proof(problem, *solution.certificate, false).value;
    }
    return solution;
}

Solution nothing_found(const Model& model, Status status) {
    const StopScope answer_is_due(nullptr);
    return has_work_under_way(model) ? nothing_found(lower(model), status)
                                     : nothing_found(model.horizon, status);
}

void settle_claims(Solution& solution, const SolveOptions& options) {
    const double gap = relative_gap(value_of(solution), solution.lower_bound);
    // A bound above the cost shows that the plan owes its cost to the tolerances, so it is no plan.
    if (solution.plan && contradicts(solution.lower_bound, value_of(solution))) {
        solution.status = Status::stalled;
        solution.message = fmt::format(
            "the best plan found {} {}, which is below the proven bound, so it is not returned",
            solution.objective == Objective::makespan ? "has a makespan of" : "costs",
            value_of(solution));
        solution.plan.reset();
        solution.makespan.reset();
        solution.cost = unlimited;
    } else if (solution.status == Status::solved && options.method != Method::geometric &&
               gap > options.gap) {
        solution.status = Status::stalled;
        solution.message = fmt::format("rounding leaves a gap of {:.3g}", gap);
    }
    // Any figure below the proven one is proven too.
    solution.lower_bound = solution.status == Status::infeasible
                               ? unlimited
                               : std::min(solution.lower_bound, value_of(solution));
    solution.gap = unlimited;
    if (solution.plan) {
        solution.gap = gap;
        solution.gap_asked = gap_asked(options, solution.cost);
    }
}

Finding judge_certificate_again(const Problem& problem, Solution& solution) {
    Finding proof = solution.certificate ? judge_proof(problem, *solution.certificate,
                                                       solution.status == Status::infeasible)
                                         : Finding{"there are no prices"};
    solution.lower_bound = std::max(proof.value, 0.0);
    if (!proof.valid()) {
        Solution nothing = nothing_found(problem, solution.status);
        solution.certificate = std::move(nothing.certificate);
        solution.lower_bound = nothing.lower_bound;
    }
    return proof;
}

void judge_by_names(const Problem& problem, Solution& solution, const SolveOptions& options) {
    const StopScope answer_is_due(nullptr);
    const auto refuse = [&](const Finding& finding) {
        solution.status = solution.status == Status::solved ? Status::stalled : solution.status;
        solution.message = "the judge refused the answer: " + finding.violation;
    };
    if (solution.plan) {
        const Finding plan = judge_plan_of(problem, solution);
        solution.cost = plan.value;
        if (!plan.valid()) {
            refuse(plan);
            solution.plan.reset();
            solution.steady_state.reset();
            solution.cost = unlimited;
        }
    }
    if (solution.certificate) {
        if (const Finding proof = judge_certificate_again(problem, solution); !proof.valid()) {
            refuse(proof);
        }
    }
    settle_claims(solution, options);
}

}  // namespace fluidopt
