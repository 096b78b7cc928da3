// From the LP's rough answer to a plan that keeps every rule.
//
// A pass backwards in time does sooner what is missing or does not fit, since holding is cheap
// beside lateness. A pass forwards then puts off whatever still cannot be done. Both are a `Sweep`.
#pragma once

#include <cstdint>

#include "orders/saddle.hpp"

namespace fluidopt::orders {

/// Each disturbs the LP's answer less than the last, and mends less.
enum class Fit : std::uint8_t {
    round_orders,  ///< As the next, but what is met is snapped to whole orders from far off.
    whole_orders,  ///< Meets them on time, unless the prices say that they wait by choice.
    as_in_lp,      ///< Meets what the LP does, which leaves bits of orders a little late.
    only_later,    ///< Likewise, and has no pass backwards.
};

/// On cells that are at least as fine as the LP's. Demand that may not be late may still be missed.
/// What moves a maker's progress by less than `blur` of its total is left out, for fewer pieces.
[[nodiscard]] OwnControl fitted_plan(const Saddle& saddle, const Division& division, Fit fit,
                                     double blur);

}  // namespace fluidopt::orders
