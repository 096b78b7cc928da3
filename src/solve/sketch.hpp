// A rough solve without the delays, which shows how long the work takes and which ways it goes.
#pragma once

#include "solve/answer.hpp"
#include "timed/engine.hpp"

namespace fluidopt {

/// Work under way and deliveries are where they will arrive, and a delay is a cost.
[[nodiscard]] Problem without_delays(Problem problem);

/// From the answer for such a problem, which need not hold a plan.
[[nodiscard]] timed::Sketch sketch_of(const Problem& instant, const Answer& rough);

}  // namespace fluidopt
