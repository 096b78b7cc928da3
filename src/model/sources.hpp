// How much of what comes from outside could be of use.
#pragma once

#include <vector>

#include "model/problem.hpp"

namespace fluidopt {

/// Per activity: for one that takes nothing, the most that one route to an assembly could need of
/// it, and 0 for any other. Demand is such an assembly. `supply` is what each buffer gets anyway.
[[nodiscard]] std::vector<double> source_amounts(const Problem& problem,
                                                 const std::vector<double>& supply);

}  // namespace fluidopt
