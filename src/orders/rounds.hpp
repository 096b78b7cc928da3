// The cycle of balances that an LP goes through.
//
// No one balance serves: a plan that keeps its rules needs a high one, and prices that do, or a
// plan that has far to go, a low one.
#pragma once

#include <array>

#include "orders/saddle.hpp"
#include "timed/context.hpp"

namespace fluidopt::orders {

struct Pace {
    int steps = 0;  ///< Between two restarts, each of which is at the next balance.
    std::array<double, 2> plan_balances{};
    std::array<double, 2> price_balances{};
};

/// Its extreme balances leave little to mend, but need many steps to undo each other's harm.
inline constexpr Pace thorough_pace{200, {1, 10}, {0.03, 0.001}};
/// Enough for most plain plants, whose plans and prices are mended at little cost.
inline constexpr Pace quick_pace{50, {0.3, 3}, {0.03, 0.003}};

/// The two halves of a round. Both throw Stopped.
void advance_plan(Saddle& saddle, const Pace& pace, const timed::Context& context);
void advance_prices(Saddle& saddle, const Pace& pace, const timed::Context& context);

void go_round(Saddle& saddle, const Pace& pace, const timed::Context& context);

/// After `advance_plan`: takes the plan closer to its rules, and spoils the prices.
void polish_plan(Saddle& saddle, const timed::Context& context);

}  // namespace fluidopt::orders
