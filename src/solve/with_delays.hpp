// Solves a problem that has delays, with own times.
#pragma once

#include "fluidopt/solve.hpp"
#include "grid/context.hpp"
#include "model/problem.hpp"

namespace fluidopt {

/// Throws InputError if the problem needs a horizon, or the method does not cover delays.
[[nodiscard]] Solution solve_with_delays(const Problem& problem, const SolveOptions& options,
                                         const grid::Context& context);

}  // namespace fluidopt
