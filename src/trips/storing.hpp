// Plans for a network whose stores would overflow if work went as soon as it could.
#pragma once

#include "booking/net.hpp"
#include "trips/legs.hpp"

namespace fluidopt::trips {

/// Each leg has a tank of its own, so all its work can be booked right through to the exit.
[[nodiscard]] booking::Net net_of(const Network& network, const std::vector<Leg>& legs);

}  // namespace fluidopt::trips
