// From an LP's iterate to prices that the judge accepts.
#pragma once

#include "model/timed_problem.hpp"

namespace fluidopt::timed {

/// Lowers the prices of buffers and raises those of resources until they keep the rules.
[[nodiscard]] OwnPrices mended(const TimedProblem& timed, OwnPrices prices);

}  // namespace fluidopt::timed
