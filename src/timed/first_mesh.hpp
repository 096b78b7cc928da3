// How long the first mesh is, and where its knots lie.
#pragma once

#include <vector>

#include "timed/engine.hpp"

namespace fluidopt::timed {

struct FirstMesh {
    /// The times of leaving. Without a horizon, the last is the end of the mesh.
    std::vector<double> exits;
    std::vector<double> followed_until;  ///< See Mesh.
};

[[nodiscard]] FirstMesh first_mesh(const TimedProblem& timed, const Sketch& sketch,
                                   double earliest_end);

}  // namespace fluidopt::timed
