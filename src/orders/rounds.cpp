#include "orders/rounds.hpp"

namespace fluidopt::orders {
namespace {

constexpr std::array polishing_balances{100.0, 100.0};

void advance(Saddle& saddle, int steps, std::span<const double> balances,
             const timed::Context& context) {
    for (const double balance : balances) {
        saddle.advance(steps, balance, context.monitor);
        context.statistics.iterations += steps;
    }
}

}  // namespace

void advance_plan(Saddle& saddle, const Pace& pace, const timed::Context& context) {
    advance(saddle, pace.steps, pace.plan_balances, context);
}

void advance_prices(Saddle& saddle, const Pace& pace, const timed::Context& context) {
    advance(saddle, pace.steps, pace.price_balances, context);
}

void go_round(Saddle& saddle, const Pace& pace, const timed::Context& context) {
    advance_plan(saddle, pace, context);
    advance_prices(saddle, pace, context);
}

void polish_plan(Saddle& saddle, const timed::Context& context) {
    advance(saddle, thorough_pace.steps, polishing_balances, context);
}

}  // namespace fluidopt::orders
