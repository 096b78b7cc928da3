// Solves a model whose schedules repeat for ever, by unrolling them until a plan ends in time.
#pragma once

#include <functional>

#include "fluidopt/solve.hpp"
#include "model/problem.hpp"

namespace fluidopt {

using Lowering = std::function<Problem(const Unrolling&)>;
using ProblemSolver = std::function<Solution(const Problem&, const SolveOptions&)>;

/// Throws InputError if the model needs a horizon, or more of its schedules than memory holds.
[[nodiscard]] Solution solve_for_ever(const Lowering& lower_until, const ProblemSolver& solve_one,
                                      const SolveOptions& options);

}  // namespace fluidopt
