// What a solution may claim for its plan and its prices.
#pragma once

#include "fluidopt/solve.hpp"
#include "model/problem.hpp"

namespace fluidopt {

/// No plan, and the prices of zero that prove a bound of 0.
[[nodiscard]] Solution nothing_found(std::optional<double> horizon, Status status);
/// The same where work may be under way at time 0, whose cost even those prices prove.
[[nodiscard]] Solution nothing_found(const Problem& problem, Status status);
[[nodiscard]] Solution nothing_found(const Model& model, Status status);

/// The cost or the makespan.
[[nodiscard]] inline double value_of(const Solution& solution) {
    return solution.objective == Objective::makespan ? solution.makespan.value_or(unlimited)
                                                     : solution.cost;
}

/// Given the cost and the bound that the judge has found, fills in the gap and corrects the status.
void settle_claims(Solution& solution, const SolveOptions& options);

/// Sets the bound to what the certificate proves for this problem. One that the judge refuses gives
/// way to prices of zero.
Finding judge_certificate_again(const Problem& problem, Solution& solution);

/// The engine's figures are for its own way of meeting demand, which the solution does not hold.
/// This replaces them by those that `verify` will find.
void judge_by_names(const Problem& problem, Solution& solution, const SolveOptions& options);

}  // namespace fluidopt
