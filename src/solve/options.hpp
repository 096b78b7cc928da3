#pragma once

#include "fluidopt/solve.hpp"

namespace fluidopt {

/// Throws InputError, naming the option, its value and the rule.
void check_options(const SolveOptions& options);

}  // namespace fluidopt
