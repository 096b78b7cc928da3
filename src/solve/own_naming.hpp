// Between plans and prices with own times by position, and by name.
#pragma once

#include "fluidopt/solution.hpp"
#include "model/own_times.hpp"
#include "model/problem.hpp"

namespace fluidopt {

/// Whether the plan has to be read with own times.
[[nodiscard]] inline bool needs_own_times(const Problem& problem, const Plan& plan) {
    return !problem.delays.empty() || !plan.own_times.empty();
}

/// Every list starts at time 0 and ends when the plan does. Items of zeros are left out.
[[nodiscard]] Plan named(const Problem& problem, const OwnControl& control);
[[nodiscard]] Certificate named(const Problem& problem, const OwnPrices& prices);

/// Throw InputError for a name that the problem lacks, or for times or numbers that break a rule.
[[nodiscard]] OwnControl with_own_times(const Problem& problem, const Plan& plan);
[[nodiscard]] OwnPrices with_own_times(const Problem& problem, const Certificate& certificate);
/// With no curves for the buffers.
[[nodiscard]] OwnPrices own_resource_prices(const Problem& problem, const Certificate& certificate);

}  // namespace fluidopt
