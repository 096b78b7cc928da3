// From the LP's rough answer to a plan that keeps every rule.
//
// A pass backwards in time does sooner what is missing or does not fit, since holding is cheap
// beside lateness. A pass forwards then puts off whatever still cannot be done.
#pragma once

#include "orders/saddle.hpp"

namespace fluidopt::orders {

/// On so many cells, which are at least the LP's. Demand that may not be late may still be missed.
[[nodiscard]] OwnControl fitted_plan(const Saddle& saddle, int count);

}  // namespace fluidopt::orders
