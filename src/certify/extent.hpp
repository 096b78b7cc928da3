// How much work a model has, and how long that takes, in orders of magnitude. These depend on the
// model alone, so they serve where a scale must not be in a solution's hands.
#pragma once

#include <vector>

#include "model/problem.hpp"

namespace fluidopt {

/// Per activity, the most of it that any one buffer's supply until `time` can feed along one route.
[[nodiscard]] std::vector<double> single_route_amounts(const Problem& problem, double time);

/// The horizon. Without one, the last change of a schedule plus all delays, plus ten times what the
/// activities need, one after the other, for all that has come by then; and 1 if that leaves no
/// time at all.
[[nodiscard]] double time_span(const Problem& problem);

}  // namespace fluidopt
