#include "solve/marginal_costs.hpp"

#include <algorithm>
#include <cmath>

#include "base/clock.hpp"
#include "certify/completion.hpp"
#include "certify/extent.hpp"
#include "certify/price_rules.hpp"

namespace fluidopt {
namespace {

/// Of the highest price that the model calls for. It stands for what cannot be had at all, and
/// still leaves digits for the others.
constexpr double out_of_reach = 1e6;
/// Of that: a cost from here on has some of it in it.
constexpr double near_out_of_reach = 1e-3;
/// A worth that depends on itself, round a cycle, is raised so many times.
constexpr int cycle_sweeps = 8;
/// Knots that agree so well with their neighbours only slow the sums down.
constexpr double same_worth = 1e-12;

Curve sum_of(const Curve& first, double factor, const Curve& second) {
    Curve sum{{}, {}};
    for_each_knot(first, second, [&](double time, double one, double other) {
        sum.add(time, one + factor * other);
    });
    return sum;
}

Curve curve_of(const Steps& schedule) {
    Curve curve{{0.0}, {schedule.steps[0].value}};
    for (const Steps::Step& step : std::span(schedule.steps).subspan(1)) {
        curve.add(step.from, curve.values.back());
        curve.add(step.from, step.value);
    }
    return curve;
}

/// The curve's value `delay` earlier, and `before` until it has one.
Curve delayed(const Curve& curve, double delay, double before) {
    Curve later = delay > 0 ? Curve{{0, delay}, {before, before}} : Curve{{}, {}};
    for (int n = 0; n < curve.knots(); ++n) {
        if (curve.times[n] + delay >= 0) {
            if (later.times.empty()) {
                later.add(0, curve.after(-delay));
            }
            later.add(curve.times[n] + delay, curve.values[n]);
        }
    }
    return later.times.empty() ? Curve{{0.0}, {curve.values.back()}} : later;
}

/// The least over s <= t of curve(s) + slope (t - s), until `end`.
Curve least_until_then(Curve curve, double slope, double end) {
    const auto mirrored = [end](Curve original) {
        std::ranges::reverse(original.times);
        std::ranges::reverse(original.values);
        std::ranges::transform(original.times, original.times.begin(), std::negate<>());
        return original;
    };
    const double last = curve.after(end);
    const int kept = curve.knot_at(end) + 1;
    curve.times.resize(kept);
    curve.values.resize(kept);
    curve.add(end, last);
    return mirrored(least_from_then_on(mirrored(std::move(curve)), slope, unlimited));
}

class Worth {
public:
    Worth(const TimedProblem& timed, const OwnPrices& prices)
        : timed_(timed),
          problem_(timed.problem),
          prices_(prices),
          end_(problem_.horizon.value_or(prices.end + time_span(problem_))),
          worth_(prices.buffers),
          visits_(problem_.buffers()) {
        double highest = natural_price(problem_);
        for (Curve& curve : worth_) {
            for (double& value : curve.values) {
                value = -value;
                highest = std::max(highest, std::abs(value));
            }
        }
        never_ = out_of_reach * (highest > 0 ? highest : 1);
    }

    [[nodiscard]] double never() const { return never_; }

    /// With those of its inputs raised first.
    const Curve& of(int buffer) {
        std::vector<int> order;
        std::vector<std::pair<int, bool>> due{{buffer, false}};
        bool has_cycle = false;
        while (!due.empty()) {
            const auto [k, is_ready] = due.back();
            due.pop_back();
            if (is_ready) {
                visits_[k] = Visit::done;
                order.push_back(k);
            } else if (visits_[k] == Visit::none) {
                visits_[k] = Visit::begun;
                due.emplace_back(k, true);
                for_each_maker(k, [&](int j, double, double) {
                    for (const auto [input, take] : timed_.delays.at_start[j]) {
                        due.insert(due.end(), take > 0 ? 1 : 0, {input, false});
                    }
                });
            } else {
                has_cycle = has_cycle || visits_[k] == Visit::begun;
            }
        }
        for (int sweep = 0; sweep < (has_cycle ? cycle_sweeps : 1); ++sweep) {
            std::ranges::for_each(order, [&](int k) { raise(k); });
        }
        return worth_[buffer];
    }

private:
    enum class Visit : std::uint8_t { none, begun, done };

    /// Calls `visit(activity, what it gives, its delay)`.
    template <typename Call>
    void for_each_maker(int k, const Call& visit) const {
        for (const auto [j, take] : timed_.takers[k]) {
            if (take < 0) {
                visit(j, -take, 0.0);
            }
        }
        for (const auto [j, given] : timed_.late_givers[k]) {
            visit(j, given, timed_.delays.length[j]);
        }
    }

    /// Of a unit of the activity, less its outputs other than `k`, by the time at which it starts.
    [[nodiscard]] Curve cost_of(int j, int k) const {
        const double delay = timed_.delays.length[j];
        Curve cost = sum_of(curve_of(timed_.costs[j]), timed_.delays.holding[j], {{0.0}, {delay}});
        for (const auto [input, take] : timed_.delays.at_start[j]) {
            cost = input != k || take > 0 ? sum_of(cost, take, worth_[input]) : cost;
        }
        for (const auto [output, given] : timed_.delays.at_end[j]) {
            cost = output != k ? sum_of(cost, -given, delayed(worth_[output], -delay, 0)) : cost;
        }
        for (const auto [i, time] : problem_.uses[j]) {
            Steps closed = timed_.capacity[i];
            for (Steps::Step& step : closed.steps) {
                step.value = step.value > 0 ? 0.0 : 1.0;
            }
            cost = sum_of(sum_of(cost, time, prices_.resources[i]), never_, curve_of(closed));
        }
        return cost;
    }

    /// The price where the buffer gets something anyway, and otherwise out of reach.
    [[nodiscard]] Curve cost_of_supply(int k) const {
        const Curve& p = prices_.buffers[k];
        Curve cost{{0.0}, {never_}};
        Pieces supplies = timed_.deliveries(k, end_);
        supplies.push_back({0, 0, problem_.initial[k]});
        for (const auto& [start, end, amount] : supplies) {
            Curve one{{0, start, start}, {never_, never_, -p.after(start)}};
            for (int n = p.knot_at(start) + 1; n < p.knots() && p.times[n] < end; ++n) {
                one.add(p.times[n], -p.values[n]);
            }
            const double last = end > start ? -p.before(end) : -p.after(start);
            one.add(end, last);
            one.add(std::max(end, end_),
                    last + problem_.holding_cost[k] * std::max(end_ - end, 0.0));
            cost = amount > 0 ? lower_of(cost, one) : cost;
        }
        return cost;
    }

    void raise(int k) {
        stop_point();
        Curve cheapest = cost_of_supply(k);
        for_each_maker(k, [&](int j, double given, double delay) {
            cheapest =
                lower_of(cheapest, delayed(sum_of({}, 1 / given, cost_of(j, k)), delay, never_));
        });
        cheapest = least_until_then(std::move(cheapest), problem_.holding_cost[k], end_);
        // A full store or a quadratic cost can make a unit dearer than that, and the prices know.
        worth_[k] = sum_of({}, -1, lower_of(sum_of({}, -1, cheapest), prices_.buffers[k]));
        worth_[k].drop_needless_knots(same_worth);
    }

    const TimedProblem& timed_;
    const Problem& problem_;
    const OwnPrices& prices_;
    double end_;
    double never_ = 0;
    std::vector<Curve> worth_;  ///< Per buffer: its price, with the other sign.
    std::vector<Visit> visits_;
};

}  // namespace

std::vector<Curve> marginal_costs(const TimedProblem& timed, const OwnPrices& prices) {
    Worth worth(timed, prices);
    std::vector<Curve> costs;
    for (const Demand& demand : timed.problem.demands) {
        Curve& cost = costs.emplace_back(
            price_of_backlog(timed.problem, demand, sum_of({}, -1, worth.of(demand.stock))));
        for (double& value : cost.values) {
            value = value > near_out_of_reach * worth.never() ? unlimited : value + 0.0;
        }
    }
    return costs;
}

}  // namespace fluidopt
