// A plan and prices with own times, on the times that any item has, and back. For problems without
// delays.
#pragma once

#include "model/own_times.hpp"
#include "model/trajectory.hpp"

namespace fluidopt {

[[nodiscard]] OwnControl on_own_times(const Control& control);
[[nodiscard]] Control on_common_times(const OwnControl& plan);
[[nodiscard]] Prices on_common_times(const OwnPrices& prices);

}  // namespace fluidopt
