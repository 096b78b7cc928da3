// The best plan on given times, which need not include those at which a schedule changes.
#pragma once

#include <optional>

#include "grid/context.hpp"
#include "grid/expansion.hpp"

namespace fluidopt::grid {

/// Solves the LP from cold to a relative gap, and cleans the result. None if it has no solution.
[[nodiscard]] std::optional<Iterate> solve_cleanly(Expansion& grid, double gap,
                                                   const Context& context);

/// The LP for even rates between the times. An interval that spans several periods gets the least
/// of their capacities, and ends with enough in each buffer to have covered arrivals that came
/// late.
[[nodiscard]] Expansion spanning_expansion(const Problem& problem, const Stencil& stencil,
                                           Scales scales, Times times);

}  // namespace fluidopt::grid
