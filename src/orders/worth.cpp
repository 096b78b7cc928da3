#include "orders/worth.hpp"

#include <algorithm>
#include <cmath>

#include "base/clock.hpp"
#include "timed/setting.hpp"

namespace fluidopt::orders {
namespace {

Curve curve_of(const Steps& schedule) {
    Curve curve{{0.0}, {schedule.steps[0].value}};
    for (const Steps::Step& step : std::span(schedule.steps).subspan(1)) {
        curve.add(step.from, curve.values.back());
        curve.add(step.from, step.value);
    }
    return curve;
}

Curve mirrored(Curve curve) {
    std::ranges::reverse(curve.times);
    std::ranges::reverse(curve.values);
    std::ranges::transform(curve.times, curve.times.begin(), std::negate<>());
    return curve;
}

}  // namespace

Curve least_until_then(Curve curve, double slope, double end) {
    return mirrored(least_from_then_on(mirrored(until(std::move(curve), end)), slope, unlimited));
}

Curve delayed(const Curve& curve, double delay, double before) {
    Curve later =
        delay > 0 ? Curve{{0, delay}, {before, before}} : Curve{{0.0}, {curve.after(-delay)}};
    for (int n = 0; n < curve.knots(); ++n) {
        if (const double time = timed::earlier_by(curve.times[n], -delay); time > 0) {
            later.add(time, curve.values[n]);
        }
    }
    return later;
}

Curve while_closed(const Steps& capacity, double value, double end) {
    Steps closed = capacity;
    for (Steps::Step& step : closed.steps) {
        step.value = step.value > 0 ? 0.0 : value;
    }
    // Only a resource that never opens again can keep such a price for ever.
    if (closed.steps.back().from > end) {
        std::erase_if(closed.steps, [&](Steps::Step step) { return step.from >= end; });
        closed.steps.push_back({end, 0});
    }
    return curve_of(closed);
}

Worth::Worth(const TimedProblem& timed, const OwnPrices& prices, double end, double never)
    : timed_(timed), problem_(timed.problem), prices_(prices), end_(end), never_(never) {
    for (const Curve& price : prices.buffers) {
        worth_.push_back(scaled(price, -1));
    }
}

Curve Worth::cost_of_starting(int activity) const {
    const double delay = timed_.delays.length[activity];
    Curve cost =
        sum_of(curve_of(timed_.costs[activity]), timed_.delays.holding[activity], {{0.0}, {delay}});
    for (const auto [i, time] : problem_.uses[activity]) {
        cost = sum_of(cost, time, prices_.resources[i]);
    }
    for (const auto [k, take] : timed_.delays.at_start[activity]) {
        if (take > 0) {
            cost = sum_of(cost, take, worth_[k]);
        }
    }
    return cost;
}

Curve Worth::cost_of_making(int activity, int buffer) const {
    const double delay = timed_.delays.length[activity];
    Curve cost = cost_of_starting(activity);
    for (const auto [k, take] : timed_.delays.at_start[activity]) {
        if (k != buffer && take < 0) {
            cost = sum_of(cost, take, worth_[k]);
        }
    }
    for (const auto [k, given] : timed_.delays.at_end[activity]) {
        if (k != buffer) {
            cost = sum_of(cost, -given, delayed(worth_[k], -delay, 0));
        }
    }
    return cost;
}

Curve Worth::cost_of_keeping(int buffer) const {
    const Curve& p = prices_.buffers[buffer];
    const double holding = problem_.holding_cost[buffer];
    Pieces supplies = timed_.deliveries(buffer, end_);
    std::ranges::sort(supplies, {}, &Piece::start);
    Curve cost{{0.0}, {problem_.initial[buffer] > 0 ? -p.values[0] : never_}};
    const auto keep_until = [&](double time) {
        cost.add(time, cost.values.back() + holding * (time - cost.times.back()));
    };
    for (const Piece& piece : supplies) {
        if (piece.start >= cost.times.back()) {
            keep_until(piece.start);
            cost.add(piece.start, std::min(cost.values.back(), -p.after(piece.start)));
        }
        for (int n = p.knot_at(cost.times.back()) + 1; n < p.knots() && p.times[n] < piece.end;
             ++n) {
            cost.add(p.times[n], -p.values[n]);
        }
        if (piece.end > cost.times.back()) {
            cost.add(piece.end, -p.before(piece.end));
        }
    }
    keep_until(std::max(end_, cost.times.back()));
    return cost;
}

Curve Worth::cost_by(int activity, int buffer) const {
    // An order is priced after any jump at its time, so what needs a resource comes a hair later.
    const double hair = problem_.deliveries.empty() || problem_.is_instantaneous(activity)
                            ? 0.0
                            : timed::tuning::instant * end_;
    Curve least{{0.0}, {never_}};
    for_each_maker(buffer, [&](int j, double given, double delay) {
        if (j == activity) {
            least = lower_of(
                least, delayed(scaled(cost_of_making(j, buffer), 1 / given), delay + hair, never_));
        }
    });
    return least;
}

Curve Worth::cheapest(int buffer) const {
    stop_point();
    Curve least = lower_of(cost_of_keeping(buffer), {{0.0}, {never_}});
    for_each_maker(buffer,
                   [&](int j, double, double) { least = lower_of(least, cost_by(j, buffer)); });
    const double after_end = std::ranges::min(std::span(least.values).subspan(least.knot_at(end_)));
    least = least_until_then(std::move(least), problem_.holding_cost[buffer], end_);
    if (!problem_.horizon) {
        least.add(end_, std::min(least.values.back(), after_end));
    }
    least.drop_needless_knots(same_worth);
    return least;
}

}  // namespace fluidopt::orders
