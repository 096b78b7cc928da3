// What a unit is worth at each time, given the prices of the resources: the cost of the cheapest
// way of having it there. That is to make it, or to keep one that comes anyway.
//
// Where each activity has one output, no other prices of the buffers prove more.
#pragma once

#include <vector>

#include "model/timed_problem.hpp"

namespace fluidopt::orders {

/// Knots that agree so well with their neighbours only slow the sums down.
inline constexpr double same_worth = 1e-12;

class Worth {
public:
    /// A buffer's price counts where it gets something from outside. `never` stands for the worth
    /// of what cannot be had. Nothing changes after `end`.
    Worth(const TimedProblem& timed, const OwnPrices& prices, double end, double never);

    /// From the present worth of what the buffer is made of.
    [[nodiscard]] Curve cheapest(int buffer) const;
    /// At first, the buffer's price with the other sign.
    [[nodiscard]] Curve& operator[](int buffer) { return worth_[buffer]; }

    /// Calls `visit(activity, what it gives, its delay)`.
    template <typename Visit>
    void for_each_maker(int buffer, const Visit& visit) const {
        for (const auto [j, take] : timed_.takers[buffer]) {
            if (take < 0) {
                visit(j, -take, 0.0);
            }
        }
        for (const auto [j, given] : timed_.late_givers[buffer]) {
            visit(j, given, timed_.delays.length[j]);
        }
    }

    /// Of a unit of the activity and its inputs, by the time of its start.
    [[nodiscard]] Curve cost_of_starting(int activity) const;
    /// Of a unit of the buffer, less the other outputs, by the time of its arrival.
    [[nodiscard]] Curve cost_by(int activity, int buffer) const;

private:
    [[nodiscard]] Curve cost_of_making(int activity, int buffer) const;
    [[nodiscard]] Curve cost_of_keeping(int buffer) const;

    const TimedProblem& timed_;
    const Problem& problem_;
    const OwnPrices& prices_;
    double end_;
    double never_;
    std::vector<Curve> worth_;
};

/// The least over s <= t of curve(s) + slope (t - s), until `end`.
[[nodiscard]] Curve least_until_then(Curve curve, double slope, double end);
/// The curve's value `delay` earlier, and `before` until it has one. No knot is rounded upwards.
[[nodiscard]] Curve delayed(const Curve& curve, double delay, double before);
/// This value while the resource is closed before `end`, and otherwise 0.
[[nodiscard]] Curve while_closed(const Steps& capacity, double value, double end);

}  // namespace fluidopt::orders
