// The engine for large order books: a first-order method on ever shorter cells. docs/orders.md
// describes it.
#pragma once

#include "orders/plant.hpp"
#include "timed/context.hpp"
#include "timed/keeper.hpp"

namespace fluidopt::orders {

/// Improves `best` until it is within the gap, or gains no more. Returns prices that prove that
/// there is no plan, if it finds any. Throws Stopped.
[[nodiscard]] std::optional<OwnPrices> solve_order_book(const Plant& plant, double gap,
                                                        timed::Keeper& best,
                                                        const timed::Context& context);

}  // namespace fluidopt::orders
