// From the LP's rough answer to a plan that keeps every rule.
//
// A pass backwards in time does sooner what is missing or does not fit, since holding is cheap
// beside lateness. A pass forwards then puts off whatever still cannot be done.
#pragma once

#include "orders/saddle.hpp"

namespace fluidopt::orders {

/// On cells that are at least as fine as the LP's. Demand that may not be late may still be missed.
/// What moves a maker's progress by less than `blur` of its total is left out, for fewer pieces.
[[nodiscard]] OwnControl fitted_plan(const Saddle& saddle, const Division& division, double blur);

}  // namespace fluidopt::orders
