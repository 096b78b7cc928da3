// Splits a plan with own times into routes.
#pragma once

#include <vector>

#include "fluidopt/timeline.hpp"
#include "model/timed_problem.hpp"

namespace fluidopt {

/// Each activity must move work from one buffer to at most one other, a network's meters aside.
/// Throws InputError if the routes are too many to list.
[[nodiscard]] std::vector<RouteLeg> list_own_routes(const TimedProblem& timed,
                                                    const OwnControl& plan);

}  // namespace fluidopt
