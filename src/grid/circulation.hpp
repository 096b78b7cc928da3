// Flow that goes round in circles.
#pragma once

#include <vector>

#include "model/problem.hpp"
#include "model/trajectory.hpp"

namespace fluidopt::grid {

/// The activities without a cost that lie on a cycle of buffers. An interior point sends flow round
/// these unless they are given a small one.
[[nodiscard]] std::vector<int> free_cyclic_activities(const Problem& problem);

/// Removes every cycle of plain transfers within each interval. No level changes.
void cancel_circulation(const Problem& problem, Control& control);

}  // namespace fluidopt::grid
