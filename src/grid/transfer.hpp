// Carries an iterate from one grid to another.
//
// A feasible point of one grid is a plan and prices in continuous time. The plan's averages over
// the intervals of any other grid, and the prices at their midpoints, are feasible there too, and
// about as well centred. So refinement does not start again: it continues along one central path.
//
// The plan is blurred on the way: it is mixed with itself a little early and a little late, which
// keeps it feasible. Otherwise an activity that the new grid starts a little sooner would have to
// grow from almost nothing, and that takes many short steps.
#pragma once

#include "grid/expansion.hpp"

namespace fluidopt::grid {

struct Transferred {
    Vector values;
    Vector multipliers;
};

/// Both grids have a first interval of no length, or neither has.
[[nodiscard]] Transferred transfer(const Times& from, const Vector& values,
                                   const Vector& multipliers, const Expansion& to);

}  // namespace fluidopt::grid
