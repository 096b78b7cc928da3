// Carries an iterate from one grid to another.
//
// A feasible point of one grid is a plan and prices in continuous time. The plan's averages over
// the intervals of any other grid, and the prices at their midpoints, are feasible there too, and
// about as well centred. So refinement does not start again: it continues along one central path.
#pragma once

#include "grid/expansion.hpp"

namespace fluidopt::grid {

struct Transferred {
    Vector values;
    Vector multipliers;
};

/// Both grids have a first interval of no length, or neither has.
[[nodiscard]] Transferred transfer(const Times& from, const Iterate& point, const Expansion& to);

}  // namespace fluidopt::grid
