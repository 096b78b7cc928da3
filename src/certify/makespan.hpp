// The time at which a plan is done, and the proof that none is done sooner.
//
// With all costs zero, prices that prove a bound above 0 for the plans that are done by some time
// prove that there are none.
#pragma once

#include "model/timed_problem.hpp"

namespace fluidopt {

/// No plan is done before the last order, delivery or arrival. Arrivals that go on for ever count
/// until the last change of any schedule. Throws InputError if there is no such time.
[[nodiscard]] double earliest_finish(const TimedProblem& timed);

/// For a plan that the judge has accepted, on a problem without a horizon.
[[nodiscard]] double finish_of(const TimedProblem& timed, const OwnControl& plan);

}  // namespace fluidopt
