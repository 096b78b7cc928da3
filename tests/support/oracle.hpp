// A second opinion: the grid LP written out plainly and given to a general LP solver.
#pragma once

#include <optional>
#include <vector>

#include "model/problem.hpp"

namespace fluidopt::test {

/// The least cost of a plan on an even grid to the horizon or to `end`, with an instant at time 0
/// and the times of the schedules added. None if the solver proves that there is no such plan; it
/// throws if it cannot tell. A quadratic cost is replaced by chords that lie above it, so the
/// result is always at least the optimum.
[[nodiscard]] std::optional<double> grid_optimum(const Problem& problem, double end, int intervals);

}  // namespace fluidopt::test
