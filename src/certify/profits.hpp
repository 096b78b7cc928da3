// What an activity earns at prices with own times:
//
//     takes.p(t) - gives.p(t + delay) - H'q(t) - c - the cost of the work under way
//
// with p = 0 after a horizon. That is linear between the knots of p and q and those of the outputs
// less the delay. No rounding decides the order of those times. With a deadline, an activity
// counts only while its outputs arrive by then.
#pragma once

#include <cstdint>
#include <vector>

#include "certify/price_rules.hpp"
#include "model/timed_problem.hpp"

namespace fluidopt {

struct ProfitStretch {
    Money start = 0;   ///< Rounded upwards.
    Money end = 0;     ///< Infinite for the last one, if there is no horizon.
    double first = 0;  ///< The profit per unit just after the start,
    double last = 0;   ///< and just before the end. Neither is ever too low under RoundUpwards.
    double terms = 0;  ///< The size of the terms in them.

    [[nodiscard]] double highest() const { return first > last ? first : last; }
    /// Never too low either.
    [[nodiscard]] Money length() const;
};

/// Whether it is so short that it lies between two knots that were meant to coincide, or stands for
/// the instant of an order or a delivery, which may be time 0.
[[nodiscard]] inline bool is_sliver(const Problem& problem, const OwnPrices& prices,
                                    const ProfitStretch& stretch) {
    constexpr double share_of_time = 1e-8;
    return stretch.length() <=
           share_of_time * (problem.deliveries.empty() ? stretch.end : Money{prices.end});
}

/// Only without a horizon does one last for ever.
enum class Stretches : std::uint8_t { all, lasting };

/// From time 0 on. What can happen at once at a last moment has stretches of no length.
[[nodiscard]] std::vector<ProfitStretch> profits_over_time(const TimedProblem& timed,
                                                           const OwnPrices& prices, int activity,
                                                           Stretches wanted = Stretches::all);

}  // namespace fluidopt
