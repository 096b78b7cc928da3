// A plan and prices in which each item has times of its own, by index and in the model's own units.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "fluidopt/solution.hpp"

namespace fluidopt {

/// An amount that moves at an even rate, or at once if `start` is `end`.
struct Piece {
    double start = 0;
    double end = 0;
    double amount = 0;

    [[nodiscard]] double length() const { return end - start; }
    /// Only for a piece that has a length.
    [[nodiscard]] double rate() const { return amount / (end - start); }
    /// The times are rounded, so a short piece may come to have no length.
    [[nodiscard]] Piece later_by(double delay) const {
        return {start + delay, end + delay, amount};
    }
};

using Pieces = std::vector<Piece>;

struct OwnControl {
    /// Per activity, in order and without overlap. Nothing moves between two pieces.
    std::vector<Pieces> activities{};
    double end = 0;  ///< No piece ends later, though its outputs may arrive later.
};

/// Linear between its times, and constant after the last. A repeated time is a jump.
struct Curve {
    std::vector<double> times{0.0};  ///< From 0, never falling.
    std::vector<double> values{0.0};

    [[nodiscard]] int knots() const { return static_cast<int>(times.size()); }
    void add(double time, double value) {
        times.push_back(time);
        values.push_back(value);
    }
    /// The last knot at or before the time.
    [[nodiscard]] int knot_at(double time) const;
    /// On the line from this knot to the next.
    [[nodiscard]] double along(int knot, double time) const;
    [[nodiscard]] double after(double time) const { return along(knot_at(time), time); }
    [[nodiscard]] double before(double time) const;
    /// Between two times, which may be the same.
    [[nodiscard]] double mean(double start, double end) const;
    [[nodiscard]] bool is_zero() const;
    /// Drops the knots that lie on the line through their neighbours, within this share of their
    /// values.
    void drop_needless_knots(double share);
};

/// Calls `visit(time, value of the first, value of the second)` at the knots of both, and twice
/// where one jumps.
template <typename Visit>
void for_each_knot(const Curve& first, const Curve& second, const Visit& visit) {
    int one = 0;  // The next knots.
    int other = 0;
    const auto pass = [](const Curve& curve, int& knot, double time) {
        const bool is_knot = knot < curve.knots() && curve.times[knot] == time;
        const double before = is_knot ? curve.values[knot] : curve.along(knot - 1, time);
        for (; knot < curve.knots() && curve.times[knot] == time; ++knot) {
        }
        return std::pair(before, is_knot ? curve.values[knot - 1] : before);
    };
    while (one < first.knots() || other < second.knots()) {
        const double time = std::min(one < first.knots() ? first.times[one] : HUGE_VAL,
                                     other < second.knots() ? second.times[other] : HUGE_VAL);
        const auto [first_before, first_after] = pass(first, one, time);
        const auto [second_before, second_after] = pass(second, other, time);
        const std::pair before{first_before, second_before};
        const std::pair after{first_after, second_after};
        if (before != after) {
            visit(time, before.first, before.second);
        }
        visit(time, after.first, after.second);
    }
}

/// With its last knot at that time.
[[nodiscard]] Curve until(Curve curve, double end);
[[nodiscard]] Curve scaled(Curve curve, double factor);
/// Without the knots that move it by no more than the tolerance.
[[nodiscard]] Curve simplified(Curve curve, double tolerance);
[[nodiscard]] Curve higher_of(const Curve& first, const Curve& second);
[[nodiscard]] Curve sum_of(const Curve& first, double factor, const Curve& second);
/// The lower of the two at every time. Rounding leaves it above neither at its knots.
[[nodiscard]] Curve lower_of(const Curve& first, const Curve& second);
/// The least over s >= t of curve(s) + slope (s - t), and at most `last` at the curve's end.
[[nodiscard]] Curve least_from_then_on(const Curve& curve, double slope, double last);
/// Those that add up to the curve's rise.
[[nodiscard]] Pieces pieces_of(const Curve& done);

struct OwnPrices {
    std::vector<Curve> buffers{};    ///< p
    std::vector<Curve> resources{};  ///< q
    double end = 0;                  ///< No curve has a later time. With a horizon, all end at it.

    [[nodiscard]] static OwnPrices zeros(int buffers, int resources, double end);
};

/// Joins neighbours whose rates agree within this share, and drops the pieces that move nothing.
void join_equal_rates(Pieces& pieces, double share);

/// Of the plan and the prices. What is no time at all is left for the judge to name.
[[nodiscard]] double last_time(const Solution& solution);

/// Whether some item has times of its own, which makes it a solution of format 2.
[[nodiscard]] bool has_own_times(const Solution& solution);

}  // namespace fluidopt
