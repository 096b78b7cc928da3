// Runs the legs in continuous time, from one change of a rate to the next. Whatever their targets
// are, no stock and no capacity is overdrawn.
//
// No resource is idle while work waits for it. One that is full is shared out anew from time to
// time, so that its users keep up with their targets alike. Between such reviews a rate changes
// only if its work runs out, or if it can have capacity that has come free.
#pragma once

#include "trips/legs.hpp"

namespace fluidopt::trips {

struct Run {
    OwnControl plan{};
    /// Per resource: the work that it could not keep up with, and when that came.
    std::vector<std::vector<Dated>> overdue{};
};

[[nodiscard]] Run dispatch(const Network& network, const std::vector<Leg>& legs, const Blur& blur);

}  // namespace fluidopt::trips
