// How long the first mesh is, and where its knots lie.
#pragma once

#include <vector>

#include "timed/engine.hpp"

namespace fluidopt::timed {

/// The first mesh's times of leaving. Without a horizon, the last is the end of the mesh.
[[nodiscard]] std::vector<double> first_exits(const TimedProblem& timed, const Sketch& sketch,
                                              double earliest_end);

}  // namespace fluidopt::timed
