// From the LP's multipliers to prices that prove a bound in continuous time.
#pragma once

#include "orders/saddle.hpp"

namespace fluidopt::orders {

[[nodiscard]] OwnPrices prices_of(const Saddle& saddle);

}  // namespace fluidopt::orders
