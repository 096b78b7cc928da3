#include "orders/rounds.hpp"

#include <array>

namespace fluidopt::orders {
namespace {

/// The steps between two restarts, each of which is at the next balance.
constexpr int restart_steps = 200;
constexpr std::array plan_balances{1.0, 10.0};
constexpr std::array price_balances{0.03, 0.001};
constexpr std::array polishing_balances{100.0, 100.0};

void advance(Saddle& saddle, std::span<const double> balances, const timed::Context& context) {
    for (const double balance : balances) {
        saddle.advance(restart_steps, balance, context.monitor);
        context.statistics.iterations += restart_steps;
    }
}

}  // namespace

void advance_plan(Saddle& saddle, const timed::Context& context) {
    advance(saddle, plan_balances, context);
}

void advance_prices(Saddle& saddle, const timed::Context& context) {
    advance(saddle, price_balances, context);
}

void go_round(Saddle& saddle, const timed::Context& context) {
    advance_plan(saddle, context);
    advance_prices(saddle, context);
}

void polish_plan(Saddle& saddle, const timed::Context& context) {
    advance(saddle, polishing_balances, context);
}

}  // namespace fluidopt::orders
