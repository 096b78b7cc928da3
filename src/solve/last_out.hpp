// The makespan of an evacuation. Its plan of least cost has as much out at every time as any can,
// and its prices hold a cut that proves the time.
#pragma once

#include "solve/for_ever.hpp"
#include "solve/makespan_record.hpp"

namespace fluidopt {

/// Improves the record if the problem, whatever its costs, is a large evacuation with no storage
/// limits, and tells whether it is. `first` is a solution for its own costs, whose plan the record
/// has been offered. Throws Stopped.
bool evacuate(const Problem& problem, const Solution& first, const ProblemSolver& solve_one,
              const SolveOptions& options, MakespanRecord& record);

}  // namespace fluidopt
