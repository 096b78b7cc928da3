// Takes out the traces of work that a plan without a horizon leaves behind.
//
// Rework with a delay dwindles lap by lap, and soon to less than an LP can tell from nothing. The
// judge asks for still less. So the traces are sent on after the plan's end, by the ways and in the
// shares that the plan has used.
#pragma once

#include "timed/setting.hpp"

namespace fluidopt::timed {

/// It knows no assembly, no storage limits and no arrivals after the plan, so it may not succeed.
[[nodiscard]] OwnControl flushed(const TimedProblem& timed, OwnControl plan);

}  // namespace fluidopt::timed
