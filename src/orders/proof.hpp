// From the LP's multipliers to prices that prove a bound in continuous time.
#pragma once

#include "orders/saddle.hpp"

namespace fluidopt::orders {

/// They may prove less by the allowance, to have fewer knots.
[[nodiscard]] OwnPrices prices_of(const Saddle& saddle, double allowance);

}  // namespace fluidopt::orders
