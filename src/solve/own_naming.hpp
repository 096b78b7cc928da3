// Between plans and prices with own times by position, and by name.
#pragma once

#include "fluidopt/solution.hpp"
#include "model/timed_problem.hpp"

namespace fluidopt {

/// Whether any solution has to be read with own times,
[[nodiscard]] inline bool is_read_with_own_times(const Problem& problem) {
    return problem.needs_own_times() || problem.added_activities > 0;
}
/// and whether this plan has to.
[[nodiscard]] inline bool needs_own_times(const Problem& problem, const Plan& plan) {
    return is_read_with_own_times(problem) || !plan.own_times.empty();
}

/// Every list starts at time 0 and ends when the plan does. Items of zeros are left out.
[[nodiscard]] Plan named(const Problem& problem, const OwnControl& control);
[[nodiscard]] Certificate named(const Problem& problem, const OwnPrices& prices);

/// Throw InputError for a name that the problem lacks, or for times or numbers that break a rule.
/// The items that a solution does not name are worked out.
[[nodiscard]] OwnControl own_plan(const TimedProblem& timed, const Solution& solution);
[[nodiscard]] OwnPrices with_own_times(const Problem& problem, const Certificate& certificate);
/// With no curves for the buffers.
[[nodiscard]] OwnPrices own_resource_prices(const Problem& problem, const Certificate& certificate);

}  // namespace fluidopt
