// A plan and prices with own times, on the times that any item has. For problems without delays.
#pragma once

#include "model/own_times.hpp"
#include "model/trajectory.hpp"

namespace fluidopt {

[[nodiscard]] Control on_common_times(const OwnControl& plan);
[[nodiscard]] Prices on_common_times(const OwnPrices& prices);

}  // namespace fluidopt
