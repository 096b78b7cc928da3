// The best plan with a given number of pieces.
//
// With the lengths of the intervals as variables, the grid LP's constraints stay linear and only its
// cost, length times level, is not. So a plan is improved by linearising that cost, letting the
// lengths change within a trust region, and asking the judge what the result really costs.
#pragma once

#include "certify/incumbent.hpp"
#include "grid/context.hpp"

namespace fluidopt::grid {

/// Replaces the incumbent's plan by the best one found with at most `pieces` intervals. Where the
/// schedules allow none, it has as few as were found. Throws Stopped, leaving such a plan.
void limit_pieces(const Problem& problem, int pieces, Incumbent& best, const Context& context);

}  // namespace fluidopt::grid
