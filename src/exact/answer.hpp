// From pieces of the rates LP to a plan and prices in the model's own units.
#pragma once

#include <vector>

#include "exact/clean_up.hpp"
#include "exact/exact.hpp"

namespace fluidopt::exact {

/// An outcome with a plan and prices. `end_prices` are those of the buffers at the end of the
/// last stretch. Without a horizon the system must be at rest in the longest stretch.
[[nodiscard]] Outcome answer(const Problem& problem, const RatesLp& lp,
                             const std::vector<Stretch>& stretches,
                             const std::vector<double>& end_prices);

}  // namespace fluidopt::exact
