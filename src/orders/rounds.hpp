// The cycle of balances that an LP goes through.
//
// No one balance serves: a plan that keeps its rules needs a high one, and prices that do, or a
// plan that has far to go, a low one.
#pragma once

#include "orders/saddle.hpp"
#include "timed/context.hpp"

namespace fluidopt::orders {

/// The two halves of a round. Both throw Stopped.
void advance_plan(Saddle& saddle, const timed::Context& context);
void advance_prices(Saddle& saddle, const timed::Context& context);

void go_round(Saddle& saddle, const timed::Context& context);

/// After `advance_plan`: takes the plan closer to its rules, and spoils the prices.
void polish_plan(Saddle& saddle, const timed::Context& context);

}  // namespace fluidopt::orders
