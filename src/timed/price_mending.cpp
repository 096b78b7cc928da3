#include "timed/price_mending.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "base/clock.hpp"
#include "certify/own_judge.hpp"
#include "certify/own_repair.hpp"
#include "certify/profits.hpp"
#include "timed/setting.hpp"

namespace fluidopt::timed {
namespace {

/// Jumps in two prices that belong together lie a delay apart, but for rounding. The later one must
/// not be the one that is late. So all times shrink by a hair, and the prices with them.
void shrink_times(const TimedProblem& timed, OwnPrices& prices) {
    constexpr double finest_fraction = 1 << 16;
    const auto is_round = [&](double time) {
        return time * finest_fraction == std::round(time * finest_fraction);
    };
    const double hair = length_of_instant(timed, prices.end);
    bool are_round = std::ranges::all_of(prices.buffers, [&](const Curve& p) {
        for (int n = 1; n < p.knots(); ++n) {
            if (p.times[n] == p.times[n - 1] && p.times[n] < prices.end && !is_round(p.times[n]) &&
                !is_round(p.times[n] - hair)) {
                return false;
            }
        }
        return true;
    });
    for (const double delay : timed.delays.length) {
        are_round = are_round && is_round(delay);
    }
    const double factor = 1 - shrinkage(timed, prices.end);
    if (are_round || factor == 1) {
        return;
    }
    std::vector<double> cost_changes;  // Prices must not jump before a cost does.
    for (const auto& [j, cost] : timed.problem.cost_schedules) {
        for (const Steps::Step& step : cost.steps) {
            cost_changes.push_back(timed.problem.is_instantaneous(j) ? step.from : 0);
        }
    }
    std::ranges::sort(cost_changes);
    for (std::vector<Curve>* curves : {&prices.buffers, &prices.resources}) {
        for (Curve& curve : *curves) {
            for (int n = 0; n < curve.knots(); ++n) {
                const bool stays = std::ranges::binary_search(cost_changes, curve.times[n]);
                curve.times[n] =
                    std::max(curve.times[n] * (stays ? 1 : factor), n > 0 ? curve.times[n - 1] : 0);
                curve.values[n] *= factor;
            }
            curve.add(prices.end, curve.values.back());
            if (!timed.problem.must_finish() && !timed.has_last_moment &&
                curve.values.back() != 0) {
                curve.values.back() = 0;
                curve.times.back() = curve.times[curve.knots() - 2];
                curve.add(prices.end, 0);
            }
        }
    }
}

/// Moves the jump at this time to the sooner one if the price falls in it. Tells whether it did.
bool advance_fall(Curve& p, double time, double sooner) {
    const auto [first, past] = std::equal_range(p.times.begin(), p.times.end(), time);
    if (first == p.times.begin() || past - first < 2 || !(p.before(time) > p.after(time))) {
        return false;
    }
    std::for_each(std::lower_bound(p.times.begin(), first, sooner), past,
                  [&](double& knot) { knot = sooner; });
    return true;
}

/// Only the price in a limited store can jump down. Of two such jumps a delay apart, it is the
/// earlier that must not be late, and shrinking makes it so. The judge would lower a whole stretch
/// of that price, so the jump is moved. All falls in one store move together, as it pays for the
/// worst.
void advance_falls(const TimedProblem& timed, OwnPrices& prices) {
    const Problem& problem = timed.problem;
    bool has_moved = !problem.storage.empty();
    for (int sweep = 0; has_moved && sweep < most_repair_sweeps + problem.buffers(); ++sweep) {
        has_moved = false;
        for (int j = 0; j < problem.activities(); ++j) {
            for (const auto [k, take] : timed.delays.at_start[j]) {
                if (take <= 0 || timed.limit_of[k] < 0 || !problem.is_instantaneous(j)) {
                    continue;
                }
                stop_point();
                for (const ProfitStretch& stretch : profits_over_time(timed, prices, j)) {
                    const auto end = static_cast<double>(stretch.end);
                    const double start = std::nextafter(static_cast<double>(stretch.start), 0.0);
                    if (stretch.highest() > last_digits * stretch.terms && end < prices.end &&
                        is_sliver(problem, prices, stretch) &&
                        advance_fall(prices.buffers[k], end, start)) {
                        has_moved = true;
                        for (const int other : problem.storage[timed.limit_of[k]].buffers) {
                            advance_fall(prices.buffers[other], end, start);
                        }
                    }
                }
            }
        }
    }
}

/// Before a deadline, the price of an input may jump once it is too late to start an activity. One
/// that can move at once would earn without limit if that jump came a hair too soon.
void put_off_last_chances(const TimedProblem& timed, OwnPrices& prices) {
    const double hair = length_of_instant(timed, prices.end);
    for (int j = 0; timed.problem.is_deadline && j < timed.problem.activities(); ++j) {
        const double last = prices.end - timed.delays.length[j];
        if (!timed.problem.is_instantaneous(j) || timed.delays.length[j] <= 2 * hair ||
            last <= hair) {
            continue;
        }
        for (const Entry& input : timed.delays.at_start[j]) {
            for (double& time : prices.buffers[input.index].times) {
                time = std::abs(time - last) <= hair ? last + hair : time;
            }
        }
    }
}

/// Prices that are the noise of a zero cannot be made to agree round a cycle that takes no time.
/// Without a horizon the last prices hold for ever, and so would any loss from their noise.
void drop_noise(const Problem& problem, OwnPrices& prices) {
    // Of what the judge takes for rounding: a step of this size elsewhere is repaired unnoticed.
    constexpr double zero_share = 1e-3;
    const std::vector<double> noise = price_noise(problem, prices);
    for (int k = 0; k < problem.buffers(); ++k) {
        std::vector<double>& values = prices.buffers[k].values;
        std::ranges::replace_if(
            values, [&](double price) { return std::abs(price) <= zero_share * noise[k]; }, 0.0);
        if (!problem.horizon && std::abs(values.back()) <= noise[k]) {
            values.back() = 0;
        }
    }
}

/// The last prices hold for ever, so no activity may earn at them. One that brings work from
/// outside has no input whose price the judge could lower. So negative prices of outputs are raised
/// first.
void raise_last_prices(const TimedProblem& timed, OwnPrices& prices) {
    constexpr double beyond_rounding = 1 + 1e-3;
    const Problem& problem = timed.problem;
    const auto last_of = [&](Entry entry) -> double& {
        return prices.buffers[entry.index].values.back();
    };
    bool earns = !problem.horizon;
    for (int sweep = 0; earns && sweep < most_repair_sweeps; ++sweep) {
        stop_point();
        earns = false;
        for (int j = 0; j < problem.activities(); ++j) {
            double profit = -timed.costs[j].steps.back().value -
                            timed.delays.holding[j] * timed.delays.length[j];
            for (const Entry& entry : problem.takes[j]) {
                profit += entry.value * last_of(entry);
                profit +=
                    last_of(entry) < 0 ? last_digits * std::abs(entry.value * last_of(entry)) : 0.0;
            }
            for (const auto [i, time] : problem.uses[j]) {
                profit -= time * prices.resources[i].values.back();
            }
            for (const Entry& output : problem.takes[j]) {
                if (double& price = last_of(output); profit > 0 && output.value < 0 && price < 0) {
                    const double rise = std::min(-price, beyond_rounding * profit / -output.value);
                    price += rise;
                    profit += output.value * rise;
                    earns = true;
                }
            }
        }
    }
}

/// The judge cannot repair a profit on what comes from outside, and charges dearly for it. Prices
/// that are a hair smaller keep every rule, and leave none on anything that has a cost.
void shave(const TimedProblem& timed, OwnPrices& prices) {
    // Times the error that it is to cover, but far below any gap.
    constexpr double margin = 100;
    constexpr double most_shaved = 2e-9;
    if (!timed.problem.has_sources) {
        return;
    }
    // After an instant a price lags by that instant's length, which a delay's cost has to cover.
    const double hair = length_of_instant(timed, prices.end);
    double share = 10 * tuning::kept_row;
    for (const double delay : timed.delays.length) {
        share = delay > 0 ? std::max(share, margin * hair / delay) : share;
    }
    const double factor = 1 - std::min(share, most_shaved);
    for (std::vector<Curve>* curves : {&prices.buffers, &prices.resources}) {
        for (Curve& curve : *curves) {
            curve = scaled(std::move(curve), factor);
        }
    }
}

/// While a resource is closed its price is free to be anything, and would be dear a hair earlier.
void cap_resources(const TimedProblem& timed, OwnPrices& prices) {
    std::vector<double> sizes;
    for (const Curve& p : prices.buffers) {
        const auto [lowest, highest] = std::ranges::minmax(p.values);
        sizes.push_back(std::max(-lowest, highest));
    }
    for (int i = 0; i < timed.problem.resources(); ++i) {
        double ample = 0;
        for (const auto [j, time] : timed.users[i]) {
            ample = std::max(ample, 2 * profit_noise(timed, sizes, j) / time);
        }
        for (double& price : prices.resources[i].values) {
            price = std::min(price, ample);
        }
    }
}

void raise_resources(const TimedProblem& timed, OwnPrices& prices) {
    const Problem& problem = timed.problem;
    const std::vector<double> noise = price_noise(problem, prices);
    for (Curve& q : problem.horizon ? std::span<Curve>() : prices.resources) {
        // The last price holds for ever, and must not rise with the one before it.
        if (q.knots() < 2 || q.times[q.knots() - 2] < q.times.back()) {
            q.add(q.times.back(), double{q.values.back()});
        }
    }
    for (int j = 0; j < problem.activities(); ++j) {
        if (problem.uses[j].empty() || problem.quadratic_cost[j] > 0) {
            continue;
        }
        stop_point();
        const double harmless = profit_noise(timed, noise, j) / 2;
        std::vector<std::pair<double*, double>> rises;
        for (const ProfitStretch& stretch : profits_over_time(timed, prices, j)) {
            if (stretch.highest() <= harmless || stretch.end == unlimited ||
                is_sliver(problem, prices, stretch)) {
                continue;
            }
            const auto middle = static_cast<double>((stretch.start + stretch.end) / 2);
            const auto [i, time] =
                problem.periods[problem.period_at(middle)].scarcest(problem.uses[j]);
            Curve& q = prices.resources[i];
            for (int n = q.knot_at(middle), last = std::min(n + 2, q.knots()); n < last; ++n) {
                rises.emplace_back(&q.values[n], q.values[n] + stretch.highest() / time);
            }
        }
        for (const auto& [value, least] : rises) {
            *value = std::max(*value, least);
        }
    }
}

}  // namespace

OwnPrices mended(const TimedProblem& timed, OwnPrices prices) {
    constexpr double on_the_line = 1e-13;
    for (Curve& curve : prices.resources) {
        curve.drop_needless_knots(on_the_line);
    }
    drop_noise(timed.problem, prices);
    shave(timed, prices);
    raise_last_prices(timed, prices);
    cap_resources(timed, prices);
    const auto repair = [&](OwnPrices& rough) {
        std::ignore = repair_prices(timed, rough);
        raise_resources(timed, rough);
    };
    // The times at which costs change cannot shrink, so shrinking may part jumps that belong
    // together.
    std::optional<OwnPrices> unshrunk;
    if (!timed.problem.cost_schedules.empty()) {
        repair(unshrunk.emplace(prices));
    }
    shrink_times(timed, prices);
    advance_falls(timed, prices);
    put_off_last_chances(timed, prices);
    repair(prices);
    return unshrunk &&
                   repair_and_judge(timed, *unshrunk).value > repair_and_judge(timed, prices).value
               ? std::move(*unshrunk)
               : std::move(prices);
}

}  // namespace fluidopt::timed
