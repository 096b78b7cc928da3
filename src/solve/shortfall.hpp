// Says which demand cannot be met on time.
#pragma once

#include "solve/for_ever.hpp"

namespace fluidopt {

/// For an infeasible solution. Finds the plan with least lateness, and puts the first demand that
/// it misses in the message. That stays as it is if lateness is not what makes the model
/// infeasible.
void explain_shortfall(Model model, const std::vector<double>& initial,
                       const ProblemSolver& solve_one, int threads, Solution& solution);

}  // namespace fluidopt
