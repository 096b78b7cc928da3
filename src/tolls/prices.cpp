#include "tolls/prices.hpp"

#include <algorithm>
#include <cmath>

#include "base/clock.hpp"

namespace fluidopt::tolls {
namespace {

/// Of the highest price that a buffer could have. The judge charges what is left to the bound.
constexpr double harmless_cut = 1e-13;
/// The same where the way that leads to it has a limit. Cuts round a cycle shrink only slowly.
constexpr double slight_cut = 1e-9;
/// A toll on a way that could pass so many times all the work would cost more than a lower price.
constexpr double ample_capacity = 30;

class Pricer {
public:
    Pricer(const Flow& flow, const Knots& knots, const std::vector<double>& tolls)
        : flow_(flow),
          problem_(flow.timed.problem),
          knots_(knots),
          is_ample_(problem_.activities()),
          is_due_(problem_.activities()) {
        const double inflow = problem_.inflow_until(knots.end);
        for (const Stop& stop : flow.stops) {
            for (const Way& way : stop.ways) {
                is_ample_[way.activity] =
                    way.take * flow.timed.highest_rate(way.activity) * knots.end >=
                    ample_capacity * inflow;
            }
        }
        for (int i = 0; i < knots.resources; ++i) {
            Curve& q = prices_.resources.emplace_back(Curve{knots.times, {}});
            for (std::size_t n = i; n < tolls.size(); n += knots.resources) {
                q.values.push_back(tolls[n]);
            }
        }
        for (int k = 0; k < problem_.buffers(); ++k) {
            Curve& p = prices_.buffers.emplace_back(Curve{{}, {}});
            for (int n = 0; n < knots.count() + (knots.phases[k] > 0 ? 1 : 0); ++n) {
                const double time =
                    n < knots.count() ? std::max(knots.time_of(k, n), 0.0) : knots.end;
                p.add(time, problem_.holding_cost[k] * (knots.end - time));
            }
        }
    }

    OwnPrices run() && {
        settle(false);
        if (flow_.has_delays()) {
            settle(true);
            raise_tolls();
        }
        prices_.end = problem_.horizon.value_or(knots_.end);
        for (std::vector<Curve>* curves : {&prices_.buffers, &prices_.resources}) {
            for (Curve& curve : *curves) {
                if (knots_.end < flow_.timed.end()) {
                    curve.add(knots_.end, 0);
                    curve.add(prices_.end, 0);
                }
                curve.drop_needless_knots(harmless_cut);
            }
        }
        return std::move(prices_);
    }

private:
    [[nodiscard]] bool is_ample(const Way& way) const { return is_ample_[way.activity]; }

    /// Lowers prices until no way earns at its buffer's knots, and no ample one between them.
    void settle(bool looks_between) {
        for (const Stop& stop : flow_.stops) {
            for (const Way& way : stop.ways) {
                is_due_[way.activity] = !looks_between || is_ample(way);
            }
        }
        const auto is_due = [&](const Way& way) -> bool { return is_due_[way.activity]; };
        for (bool has_looked = true; has_looked;) {
            has_looked = false;
            for (const int k : flow_.order) {
                if (std::ranges::any_of(flow_.stops[k].ways, is_due)) {
                    lower(k, looks_between);
                    has_looked = true;
                }
            }
        }
    }

    void lower(int k, bool looks_between) {
        stop_point();
        const Stop& stop = flow_.stops[k];
        Curve& p = prices_.buffers[k];
        const std::vector<double> before = p.values;
        for (const Way& way : stop.ways) {
            for (int n = is_due_[way.activity] ? p.knots() : 0; n-- > 0;) {
                p.values[n] = std::min(
                    p.values[n], flow_.has_delays() ? going(way, p.times[n]) : going_at(way, n));
            }
        }
        let_wait(k);
        std::vector<double> cuts(p.knots());
        for (const Way& way : stop.ways) {
            if (looks_between && is_due_[way.activity] && is_ample(way)) {
                for_each_profit(k, way, [&](double time, double profit) {
                    const int n = knot_before(p, knots_.phases[k], time);
                    cuts[n] = std::max(cuts[n], profit);
                    cuts[n + 1] = std::max(cuts[n + 1], profit);
                });
            }
            is_due_[way.activity] = false;
        }
        std::ranges::transform(p.values, cuts, p.values.begin(), std::minus<>());
        let_wait(k);
        double fall = 0;
        for (int n = 0; n < p.knots(); ++n) {
            fall = std::max(fall, before[n] - p.values[n]);
        }
        for (const auto& [from, w] : stop.feeders) {
            const Way& way = flow_.stops[from].ways[w];
            if (fall > (is_ample(way) ? harmless_cut : slight_cut) * stop.dearest * knots_.end) {
                is_due_[way.activity] = true;
            }
        }
    }

    void let_wait(int k) {
        Curve& p = prices_.buffers[k];
        for (int n = p.knots() - 2; n >= 0; --n) {
            p.values[n] =
                std::min(p.values[n], p.values[n + 1] +
                                          problem_.holding_cost[k] * (p.times[n + 1] - p.times[n]));
        }
    }

    /// That costs the bound for a step or two. A lower price would cost it for all that waits
    /// before.
    void raise_tolls() {
        std::vector<Curve> raised = prices_.resources;
        for (int k = 0; k < problem_.buffers(); ++k) {
            stop_point();
            for (const Way& way : flow_.stops[k].ways) {
                if (is_ample(way)) {
                    continue;
                }
                const Entry use = way.uses[0];
                const Curve& q = prices_.resources[use.index];
                for_each_profit(k, way, [&](double time, double profit) {
                    const int first = knot_before(q, 0, time);
                    for (const int n : {first, first + 1}) {
                        if (time != q.times[2 * first + 1 - n]) {
                            double& toll = raised[use.index].values[n];
                            toll = std::max(toll, q.values[n] + profit / use.value);
                        }
                    }
                });
            }
        }
        prices_.resources = std::move(raised);
    }

    /// Calls `visit(time, profit)` where the way earns at a corner of a toll or of an output's
    /// price.
    template <typename Visit>
    void for_each_profit(int k, const Way& way, const Visit& visit) const {
        const Curve& p = prices_.buffers[k];
        const auto look_at = [&](double time) {
            if (time <= 0 || time >= knots_.end) {
                return;
            }
            const double price = at(p, knots_.phases[k], time);
            if (const double profit = price - going(way, time);
                profit > harmless_cut * std::abs(price)) {
                visit(time, profit);
            }
        };
        if (knots_.phases[k] > 0 && !way.uses.empty()) {
            std::ranges::for_each(knots_.times, look_at);
        }
        for (const Entry& output : way.gives) {
            for (const double time : prices_.buffers[output.index].times) {
                look_at(time - way.delay);
            }
        }
        look_at(knots_.end - way.delay);
    }

    /// For even knots.
    [[nodiscard]] int knot_before(const Curve& curve, double phase, double time) const {
        return std::min(static_cast<int>(time / knots_.step + phase), curve.knots() - 2);
    }

    [[nodiscard]] double at(const Curve& curve, double phase, double time) const {
        if (time >= knots_.end) {
            return curve.values.back();
        }
        const int n = knot_before(curve, phase, time);
        const double length = curve.times[n + 1] - curve.times[n];
        const double part = length > 0 ? (time - curve.times[n]) / length : 0.0;
        return (1 - part) * curve.values[n] + part * curve.values[n + 1];
    }

    [[nodiscard]] double going(const Way& way, double time) const {
        double cost = way.cost + way.holding * std::min(way.delay, knots_.end - time);
        for (const auto [i, use] : way.uses) {
            cost += use * at(prices_.resources[i], 0, time);
        }
        for (const auto [to, given] : way.gives) {
            cost += given * at(prices_.buffers[to], knots_.phases[to], time + way.delay);
        }
        return cost;
    }

    /// Without delays.
    [[nodiscard]] double going_at(const Way& way, int knot) const {
        double cost = way.cost;
        for (const auto [i, use] : way.uses) {
            cost += use * prices_.resources[i].values[knot];
        }
        for (const auto [to, given] : way.gives) {
            cost += given * prices_.buffers[to].values[knot];
        }
        return cost;
    }

    const Flow& flow_;
    const Problem& problem_;
    const Knots& knots_;
    OwnPrices prices_;
    std::vector<bool> is_ample_;
    std::vector<bool> is_due_;  ///< Per activity: whether it has to be looked at again.
};

}  // namespace

OwnPrices prices_at(const Flow& flow, const Knots& knots, const std::vector<double>& tolls) {
    return Pricer(flow, knots, tolls).run();
}

}  // namespace fluidopt::tolls
