// The timeline of a solution, for a caller that has already lowered the model.
#pragma once

#include "fluidopt/timeline.hpp"
#include "model/problem.hpp"

namespace fluidopt {

/// The problem is the one that `lower_to_show` gives for the solution.
[[nodiscard]] Timeline timeline(const Problem& problem, const Solution& solution);

}  // namespace fluidopt
