#include "certify/completion.hpp"

#include <algorithm>
#include <cmath>

#include "base/clock.hpp"
#include "certify/own_replay.hpp"
#include "certify/replay.hpp"

namespace fluidopt {
namespace {

/// Of the tolerance on the stock: with no more than this missing, all demand so far is met.
constexpr double snapped_share = 0.5;
/// Of the last time: far above rounding, and far below what would change a bound.
constexpr double hair = 1e-12;

Pieces filling_of(const TimedProblem& timed, const OwnControl& plan, const Demand& demand,
                  double end) {
    const Curve due = level_curve(replay_level(timed, plan, demand.backlog, end));
    if (!demand.may_be_late) {
        return pieces_of(due);
    }
    const LevelPoints stock = replay_level(timed, plan, {&demand.stock, 1}, end, Timing::early);
    const Curve spare = least_from_then_on(level_curve(stock), 0, unlimited);
    Curve met = lower_of(due, spare);
    auto known = stock.begin();
    for (int n = 0; n < met.knots(); ++n) {
        const double time = met.times[n];
        const bool is_before_jump = n + 1 < met.knots() && met.times[n + 1] == time;
        for (; known + 1 != stock.end() &&
               (is_before_jump ? known[1].time < time : known[1].time <= time);
             ++known) {
        }
        const double all = is_before_jump ? due.before(time) : due.after(time);
        if (all - met.values[n] <= snapped_share * level_tolerance * known->entered) {
            met.values[n] = all;
        }
        met.values[n] = std::max(met.values[n], n > 0 ? met.values[n - 1] : 0.0);
    }
    return pieces_of(met);
}

}  // namespace

void complete(const TimedProblem& timed, OwnControl& plan) {
    const double end = end_of(timed, plan);
    for (const Demand& demand : timed.problem.demands) {
        stop_point();
        Pieces& filling = plan.activities[demand.filling];
        filling.clear();
        filling = filling_of(timed, plan, demand, end);
        plan.end = filling.empty() ? plan.end : std::max(plan.end, filling.back().end);
    }
}

Curve price_of_backlog(const Problem& problem, const Demand& demand, const Curve& price_of_stock) {
    Curve worth = scaled(price_of_stock, -1);
    return demand.may_be_late ? least_from_then_on(worth, problem.holding_cost[demand.backlog],
                                                   problem.must_finish() ? unlimited : 0.0)
                              : worth;
}

void complete(const Problem& problem, OwnPrices& prices) {
    for (const Demand& demand : problem.demands) {
        stop_point();
        prices.buffers[demand.backlog] =
            price_of_backlog(problem, demand, prices.buffers[demand.stock]);
    }
}

void complete(const Problem& problem, SteadyRates& steady) {
    for (int row = 0; row < steady.rates.rows() && problem.added_activities > 0; ++row) {
        const std::span<double> rates = steady.rates[row];
        std::vector<double> gain = problem.periods[problem.period_at(steady.times[row])].arrivals;
        for (int j = 0; j < problem.activities(); ++j) {
            // An added activity's last entry is the buffer that it keeps empty.
            rates[j] = j < problem.named_activities()
                           ? rates[j]
                           : std::max(gain[problem.takes[j].back().index], 0.0);
            for (const auto [k, take] : problem.takes[j]) {
                gain[k] -= take * rates[j];
            }
        }
    }
}

bool put_off_jumps_at_orders(const Problem& problem, OwnPrices& prices) {
    const double delay = hair * prices.end;
    bool has_changed = false;
    for (const Demand& demand : problem.demands) {
        Curve& p = prices.buffers[demand.stock];
        for (const Dated& order : problem.dated(demand.backlog)) {
            const int knot = p.knot_at(order.time);
            if (knot == 0 || p.times[knot - 1] != order.time ||
                !(p.values[knot] > p.values[knot - 1])) {
                continue;
            }
            has_changed = true;
            if (order.time == problem.horizon) {
                p.values[knot] = p.values[knot - 1];
            } else if (knot + 1 == p.knots() || p.times[knot + 1] > order.time + delay) {
                p.times[knot - 1] = p.times[knot] = order.time + delay;
                prices.end = std::max(prices.end, p.times[knot]);
                p.times.insert(p.times.begin() + knot - 1, order.time);
                p.values.insert(p.values.begin() + knot - 1, double{p.values[knot - 1]});
            }
        }
    }
    return has_changed;
}

}  // namespace fluidopt
