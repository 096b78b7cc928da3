// The least time in which everything is done.
#pragma once

#include "model/monitor.hpp"
#include "solve/for_ever.hpp"

namespace fluidopt {

/// The lowered model must have no horizon. Throws Stopped only while there is nothing to show.
[[nodiscard]] Solution solve_for_makespan(const Lowering& lower_until,
                                          const ProblemSolver& solve_one,
                                          const SolveOptions& options, const Monitor& monitor);

}  // namespace fluidopt
