#include "certify/profits.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace fluidopt {
namespace {

constexpr Money last_digit = std::numeric_limits<Money>::epsilon();

/// A knot less a delay. One that was rounded lies just before its rounded value.
struct Instant {
    Money time = 0;
    bool is_exact = true;
    auto operator<=>(const Instant&) const = default;  // NOLINT(modernize-use-nullptr)

    [[nodiscard]] static Instant of(double knot, double delay) {
        const Money rounded = Money{knot} - delay;
        return {rounded, rounded == -(Money{delay} - knot)};
    }
};

/// One price in the profit, at the piece of its curve that the walk has come to.
class PriceTerm {
public:
    PriceTerm(const Curve& curve, double factor, double delay, bool ends_at_zero)
        : curve_(&curve),
          factor_(factor),
          delay_(delay),
          ends_at_zero_(ends_at_zero),
          start_(instant_of(0)),
          next_(instant_of(1)) {}

    [[nodiscard]] const Instant& next() const { return next_; }

    [[nodiscard]] Instant last() const { return Instant::of(curve_->times.back(), delay_); }

    void pass(const Instant& now) {
        while (knot_ + 1 < curve_->knots() && next_ <= now) {
            start_ = std::exchange(next_, instant_of(++knot_ + 1));
        }
    }

    /// At a time within the piece, with what rounding may have taken from it added.
    [[nodiscard]] Money at(const Instant& now, bool is_last_moment) const {
        if (knot_ + 1 == curve_->knots()) {
            const bool is_zero = ends_at_zero_ && !(is_last_moment && now == start_);
            return is_zero ? 0 : Money{factor_} * curve_->values[knot_];
        }
        const Money from = curve_->values[knot_];
        const Money to = curve_->values[knot_ + 1];
        if (from == to || (now.is_exact && now == next())) {
            return factor_ * to;
        }
        if (now.is_exact && now == start_) {
            return factor_ * from;
        }
        const Money start = curve_->times[knot_];
        const Money end = curve_->times[knot_ + 1];
        const Money slope = (to - from) / (end - start);
        const Money doubt =
            8 * last_digit * (std::abs(from) + std::abs(to) + std::abs(slope) * end);
        return factor_ * (from + slope * (now.time + delay_ - start)) + std::abs(factor_) * doubt;
    }

private:
    [[nodiscard]] Instant instant_of(int knot) const {
        return knot < curve_->knots() ? Instant::of(curve_->times[knot], delay_)
                                      : Instant{unlimited};
    }

    const Curve* curve_;
    double factor_;
    double delay_;
    bool ends_at_zero_;
    int knot_ = 0;
    Instant start_;  ///< Of the piece,
    Instant next_;   ///< and of the next.
};

}  // namespace

Money ProfitStretch::length() const { return end - start + 2 * last_digit * end; }

std::vector<ProfitStretch> profits_over_time(const TimedProblem& timed, const OwnPrices& prices,
                                             int activity, Stretches wanted) {
    const Problem& problem = timed.problem;
    const bool has_horizon = problem.horizon.has_value();
    const double delay = timed.delays.length[activity];
    std::vector<PriceTerm> terms;
    for (const auto [k, take] : timed.delays.at_start[activity]) {
        terms.emplace_back(prices.buffers[k], take, 0, has_horizon);
    }
    for (const auto [k, given] : timed.delays.at_end[activity]) {
        terms.emplace_back(prices.buffers[k], -given, delay, has_horizon);
    }
    for (const auto [i, time] : problem.uses[activity]) {
        terms.emplace_back(prices.resources[i], -time, 0, has_horizon);
    }
    const Instant end{timed.end()};
    const Instant last_to_arrive = has_horizon ? Instant::of(timed.end(), delay) : end;

    ProfitStretch stretch;
    const std::vector<Steps::Step>& costs = timed.costs[activity].steps;
    auto cost = costs.begin();
    const auto profit_at = [&](const Instant& now, bool is_last_moment = false) {
        const Money time_under_way =
            has_horizon ? std::min<Money>(delay, -(now.time - end.time)) : delay;
        Money profit = -timed.delays.holding[activity] * time_under_way - cost->value;
        for (const PriceTerm& term : terms) {
            const Money value = term.at(now, is_last_moment);
            profit += value;
            stretch.terms += static_cast<double>(std::abs(value));
        }
        return static_cast<double>(profit);
    };
    std::vector<ProfitStretch> stretches;
    const bool has_last_moment = timed.has_last_moment && problem.is_instantaneous(activity);
    Instant now;
    if (wanted == Stretches::lasting) {
        now = {costs.back().from};
        for (const PriceTerm& term : terms) {
            now = std::max(now, term.last());
        }
    }
    while (!(end < now)) {
        Instant next = now < last_to_arrive ? last_to_arrive : end;
        for (PriceTerm& term : terms) {
            term.pass(now);
            next = std::min(next, term.next());
        }
        for (; cost + 1 != costs.end() && Instant{cost[1].from} <= now; ++cost) {
        }
        next = cost + 1 != costs.end() ? std::min(next, Instant{cost[1].from}) : next;
        if (has_last_moment && (now == last_to_arrive || now == end)) {
            stretch = {now.time, now.time};
            stretch.first = stretch.last = profit_at(now, true);
            stretches.push_back(stretch);
        }
        if (now == end || (problem.is_deadline && !(now < last_to_arrive))) {
            break;
        }
        stretch = {now.time, next.time};
        stretch.first = profit_at(now);
        stretch.last = profit_at(next);
        stretches.push_back(stretch);
        now = next;
    }
    return stretches;
}

}  // namespace fluidopt
