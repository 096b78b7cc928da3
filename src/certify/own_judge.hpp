// The judge, for plans and prices in which each item has times of its own. Only these functions
// know delays. Their rules and tolerances are those of judge.hpp.
#pragma once

#include "certify/judge.hpp"
#include "model/timed_problem.hpp"

namespace fluidopt {

/// The pieces must be in order and have finite times and amounts, none of them negative.
[[nodiscard]] Finding judge_plan(const TimedProblem& timed, const OwnControl& plan,
                                 double earliest_end = 0);

/// Repairs what rounding has left of the rules for prices, and gives the lower bound that they then
/// prove. The curves must be finite and, with a horizon, end at it.
[[nodiscard]] Finding repair_and_judge(const TimedProblem& timed, OwnPrices& prices);

[[nodiscard]] Finding judge_infeasibility(const Problem& problem, OwnPrices prices);

}  // namespace fluidopt
