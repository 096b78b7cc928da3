// The bound of judge_prices.cpp, for prices with own times. With delays, an activity's term is what
// profits.hpp gives, and the work under way at time 0 adds its cost and the worth of its outputs.
//
// What moves at once is priced after any jump at that time. An activity on a resource may earn: the
// bound then pays for that at the highest rate that the resource allows.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/clock.hpp"
#include "certify/extent.hpp"
#include "certify/own_judge.hpp"
#include "certify/own_repair.hpp"
#include "certify/profits.hpp"
#include "certify/rounding.hpp"

namespace fluidopt {
namespace {

/// Covers the rounding in a few operations on doubles, each in any direction.
constexpr double few_last_digits = 1e-15;

/// Of factor x curve, for `to` up to its last time or any later one.
Money integral(const Curve& curve, Money factor, double from, double to) {
    Money sum = 0;
    for (int n = curve.knot_at(from); n < curve.knots() && curve.times[n] < to; ++n) {
        const double start = curve.times[n];
        const double low = std::max(start, from);
        if (n + 1 == curve.knots()) {
            const Money value = factor * curve.values[n];
            sum += value * (value >= 0 ? Money{to} - low : difference_down<Money>(to, low));
        } else if (const double end = curve.times[n + 1], high = std::min(end, to); high > low) {
            sum += ramp_integral(factor * curve.values[n], -high, -low, -end, -start) +
                   ramp_integral(factor * curve.values[n + 1], low, high, start, end);
        }
    }
    return sum;
}

/// The terms of the bound for repaired prices, each as a debt. Needs RoundUpwards.
class OwnBoundTerms {
public:
    OwnBoundTerms(const TimedProblem& timed, const OwnPrices& prices)
        : timed_(timed),
          problem_(timed.problem),
          prices_(prices),
          noise_(price_noise(problem_, prices)) {}

    Finding add_up(const Repair& repair) {
        Money debt = -least_cost_under_way();
        for (int k = 0; k < problem_.buffers(); ++k) {
            stop_point(k);
            debt += Money{-problem_.initial[k]} * prices_.buffers[k].values[0] + of_deliveries(k) +
                    of_schedule(prices_.buffers[k], -1, timed_.arrivals[k]);
        }
        for (int i = 0; i < problem_.resources(); ++i) {
            stop_point(i);
            check_signs(i);
            const Money worth = of_schedule(prices_.resources[i], 1, timed_.capacity[i]);
            debt += worth + worth * problem_.capacity_doubt;
        }
        for (int j = 0; j < problem_.activities(); ++j) {
            debt += problem_.is_instantaneous(j) ? 0 : of_profits(j);
        }
        for (const StorageLimit& storage : problem_.storage) {
            debt += storage.limit * steep_falls(storage);
        }
        debt += debt_for_profits(problem_, repair.profit_left) +
                (problem_.horizon ? 0 : of_last_prices());
        const double bound = 0 - static_cast<double>(debt);
        fail_unless(std::isfinite(bound), [] { return prices_too_large; });
        return {violation_, violation_.empty() ? bound : 0.0};
    }

private:
    template <typename Words>
    void fail_unless(bool holds, const Words& words) {
        if (!holds && violation_.empty()) {
            violation_ = words();
        }
    }

    /// Each term of that sum may have been rounded upwards.
    [[nodiscard]] double least_cost_under_way() const {
        double terms = 1;
        for (const std::vector<UnderWay>& list : timed_.delays.under_way) {
            terms += static_cast<double>(list.size());
        }
        return timed_.cost_under_way() * (1 - 2 * few_last_digits * terms);
    }

    void check_signs(int resource) {
        const Curve& q = prices_.resources[resource];
        for (int n = 0; n < q.knots(); ++n) {
            fail_unless(q.values[n] >= 0, [&] {
                return negative_price(problem_, resource, q.values[n], q.times[n]);
            });
        }
    }

    /// sign x the integral of price x rate, until the last prices.
    [[nodiscard]] Money of_schedule(const Curve& price, double sign, const Steps& rate) const {
        Money debt = 0;
        for (std::size_t n = 0; n < rate.steps.size() && rate.steps[n].from < prices_.end; ++n) {
            const double end = n + 1 < rate.steps.size() ? rate.steps[n + 1].from : unlimited;
            if (rate.steps[n].value > 0) {
                debt += integral(price, sign * rate.steps[n].value, rate.steps[n].from,
                                 std::min(end, prices_.end));
            }
        }
        return debt;
    }

    /// Less the worth of the buffer's deliveries, and of the work that was under way to it.
    [[nodiscard]] Money of_deliveries(int buffer) const {
        const Curve& p = prices_.buffers[buffer];
        Money debt = 0;
        for (const auto& [start, end, amount] : timed_.deliveries(buffer, 0)) {
            if (start < timed_.end() || (timed_.has_last_moment && end == timed_.end())) {
                const Money mean =
                    end > start
                        ? integral(p, -1, start, std::min(end, timed_.end())) / (Money{end} - start)
                        : -p.after(start);
                const int knot = p.knot_at(start);
                const Money size = std::abs(mean) + std::abs(p.values[knot]) +
                                   std::abs(p.values[std::min(knot + 1, p.knots() - 1)]);
                debt += amount * (mean + few_last_digits * size);
            }
        }
        return debt;
    }

    Money of_profits(int j) {
        stop_point();
        const double weight = problem_.quadratic_cost[j];
        const double rate = timed_.highest_rate(j) * (1 + problem_.capacity_doubt);
        Money debt = 0;
        for (const ProfitStretch& stretch : profits_over_time(timed_, prices_, j)) {
            if (stretch.highest() <= 0 || stretch.end == unlimited || rate == 0) {
                continue;
            }
            if (weight > 0) {
                debt += stretch.length() * mean_positive_square(stretch.first, stretch.last) / 4 /
                        weight;
                continue;
            }
            debt += stretch.length() * rate *
                    (std::max(stretch.first, 0.0) + std::max(stretch.last, 0.0)) / 2;
            fail_unless(stretch.highest() <= profit_noise(timed_, noise_, j) ||
                            is_sliver(problem_, prices_, stretch),
                        [&] {
                            return lets_earn(
                                problem_, j, stretch.highest(),
                                static_cast<double>(stretch.first > stretch.last ? stretch.start
                                                                                 : stretch.end));
                        });
        }
        return debt;
    }

    /// By how much the prices fall too fast in all. At each time, the worst of them counts.
    [[nodiscard]] Money steep_falls(const StorageLimit& storage) const {
        std::vector<double> times;
        for (const int k : storage.buffers) {
            times.insert(times.end(), prices_.buffers[k].times.begin(),
                         prices_.buffers[k].times.end());
        }
        std::ranges::sort(times);
        times.erase(std::unique(times.begin(), times.end()), times.end());
        std::vector<Money> jumps(times.size());
        std::vector<Money> falls(times.size());
        for (const int k : storage.buffers) {
            const Curve& p = prices_.buffers[k];
            Money jump = 0;
            for (int n = 0, place = 0; n + (problem_.must_empty(k) ? 1 : 0) < p.knots(); ++n) {
                const double start = p.times[n];
                const double end = p.times[std::min(n + 1, p.knots() - 1)];
                const double later = n + 1 < p.knots() ? p.values[n + 1] : 0.0;
                const Money excess = std::max<Money>(
                    Money{p.values[n]} - highest_price(later, problem_.holding_cost[k], start, end),
                    0);
                jump = end == start ? jump + excess : 0;
                jumps[place] = std::max(jumps[place], jump);
                for (; times[place] < end; ++place) {
                    const Money share = (Money{times[place + 1]} - times[place]) /
                                        difference_down<Money>(end, start);
                    falls[place] = std::max(falls[place], excess * share);
                }
            }
        }
        return std::accumulate(jumps.begin(), jumps.end(),
                               std::accumulate(falls.begin(), falls.end(), Money{0}));
    }

    Money of_last_prices() {
        const auto last_of = [](const std::vector<Curve>& curves) {
            std::vector<double> last(curves.size());
            std::ranges::transform(curves, last.begin(),
                                   [](const Curve& curve) { return curve.values.back(); });
            return last;
        };
        return debt_for_ever(problem_, prices_.end, last_of(prices_.buffers),
                             last_of(prices_.resources), violation_);
    }

    const TimedProblem& timed_;
    const Problem& problem_;
    const OwnPrices& prices_;
    std::vector<double> noise_;
    std::string violation_;
};

}  // namespace

Finding repair_and_judge(const TimedProblem& timed, OwnPrices& prices) {
    const Repair repair = repair_prices(timed, prices);
    if (!repair.violation.empty()) {
        return {repair.violation};
    }
    const RoundUpwards upwards;
    return OwnBoundTerms(timed, prices).add_up(repair);
}

Finding judge_infeasibility(const Problem& problem, OwnPrices prices) {
    const Problem costless = problem.without_costs();
    return as_proof_of_infeasibility(repair_and_judge(TimedProblem(costless), prices),
                                     problem.overfull_storage() != nullptr);
}

}  // namespace fluidopt
