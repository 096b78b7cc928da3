#include "certify/own_repair.hpp"

#include <algorithm>
#include <cmath>

#include "base/clock.hpp"
#include "certify/profits.hpp"
#include "certify/rounding.hpp"

namespace fluidopt {
namespace {

class OwnRepairer {
public:
    OwnRepairer(const TimedProblem& timed, OwnPrices& prices)
        : timed_(timed),
          problem_(timed.problem),
          prices_(prices),
          noise_(price_noise(problem_, prices)),
          is_due_(problem_.activities(), true),
          result_{.profit_left = std::vector<double>(problem_.activities())} {}

    Repair run() && {
        for (int k = 0; k < problem_.buffers(); ++k) {
            stop_point(k);
            lower_steep_prices(k);
        }
        const int count = problem_.activities();
        // A change may have to pass a whole route, whatever the order of its activities.
        const int last_sweep = most_repair_sweeps + problem_.buffers();
        bool earns = true;
        for (int sweep = 0; earns && sweep <= last_sweep; ++sweep) {
            earns = false;
            for (int i = 0; i < count; ++i) {
                const int j = sweep % 2 == 0 ? count - 1 - i : i;
                if (is_due_[j]) {
                    is_due_[j] = false;
                    earns = stop_earning(j, sweep == last_sweep) || earns;
                }
            }
        }
        return std::move(result_);
    }

private:
    void fail(std::string violation) {
        if (result_.violation.empty()) {
            result_.violation = std::move(violation);
        }
    }

    /// A storage limit lets the bound pay for a steep fall, but a large one would make rounding
    /// dear.
    void lower_steep_prices(int k) {
        Curve& p = prices_.buffers[k];
        const int last = p.knots() - 1;
        for (int n = problem_.must_empty(k) ? last - 1 : last; n >= 0; --n) {
            const double end = p.times[std::min(n + 1, last)];
            const double highest = highest_price(n < last ? p.values[n + 1] : 0.0,
                                                 problem_.holding_cost[k], p.times[n], end);
            const double excess = p.values[n] - highest;
            if (excess <= 0 ||
                (timed_.limit_of[k] >= 0 && excess > last_digits * std::abs(p.values[n]))) {
                continue;
            }
            if (excess > noise_[k]) {
                fail(n < last ? falls_too_fast(problem_, k, p.times[n], end)
                              : positive_at_horizon(problem_, k, p.values[n]));
            }
            p.values[n] = highest;
        }
    }

    /// The one that is worth most at that time, or none. Lowering a negative price would pass the
    /// profit on to whatever makes that input.
    [[nodiscard]] Entry input_of(int activity, double time) const {
        Entry input{-1};
        double most = -unlimited;
        for (const auto [k, take] : timed_.delays.at_start[activity]) {
            if (const double worth = take * prices_.buffers[k].after(time);
                take > 0 && worth > most) {
                input = {k, take};
                most = worth;
            }
        }
        return input;
    }

    /// By how much each knot of a buffer's price must come down.
    struct Cut {
        int buffer = 0;
        int knot = 0;
        double price = 0;
    };

    void add_cuts(const ProfitStretch& stretch, Entry input, std::vector<Cut>& cuts) const {
        const Curve& p = prices_.buffers[input.index];
        const auto after =
            std::ranges::lower_bound(p.times, stretch.end, {}, [](double t) { return Money{t}; });
        const int first = std::max(static_cast<int>(after - p.times.begin()) - 1, 0);
        const int second = std::min(first + 1, p.knots() - 1);
        const auto cut = [&](int knot, double profit) {
            if (profit > 0) {
                cuts.push_back(
                    {input.index, knot, difference_down(p.values[knot], profit / input.value)});
            }
        };
        cut(first,
            stretch.end == p.times[second] && second > first ? stretch.first : stretch.highest());
        cut(second, stretch.start == p.times[first] ? stretch.last : stretch.highest());
    }

    /// Tells whether it changed a price.
    bool stop_earning(int j, bool gives_up) {
        stop_point();
        const bool is_instantaneous = problem_.is_instantaneous(j);
        if (!is_instantaneous && problem_.horizon) {
            return false;
        }
        std::vector<Cut> cuts;
        for (const ProfitStretch& stretch : profits_over_time(
                 timed_, prices_, j, is_instantaneous ? Stretches::all : Stretches::lasting)) {
            const double profit = stretch.highest();
            if (profit <= 0) {
                continue;
            }
            const auto time = static_cast<double>(stretch.start);
            const Entry input = input_of(j, time);
            const bool is_left = gives_up || input.index < 0;
            // A price of 0 may have been lowered by the last digits of any other.
            const double noise =
                profit_noise(timed_, noise_, j) +
                (input.index < 0 ? last_digits / rounding_share * std::ranges::max(noise_) : 0.0);
            if (!(profit <=
                  (gives_up && input.index >= 0 ? last_digits * (stretch.terms + noise) : noise))) {
                fail(lets_earn(problem_, j, profit, time));
            }
            if (is_left) {
                result_.profit_left[j] = std::max(result_.profit_left[j], profit);
            } else {
                add_cuts(stretch, input, cuts);
            }
        }
        apply(cuts);
        return !cuts.empty();
    }

    void apply(std::vector<Cut>& cuts) {
        std::ranges::sort(cuts, {}, &Cut::buffer);
        for (auto cut = cuts.begin(); cut != cuts.end(); ++cut) {
            const int k = cut->buffer;
            double& price = prices_.buffers[k].values[cut->knot];
            price = std::min(price, cut->price);
            if (cut + 1 != cuts.end() && cut[1].buffer == k) {
                continue;
            }
            lower_steep_prices(k);
            for (const SparseColumns* touching : {&timed_.takers, &timed_.late_givers}) {
                for (const Entry& entry : (*touching)[k]) {
                    is_due_[entry.index] = true;
                }
            }
        }
    }

    const TimedProblem& timed_;
    const Problem& problem_;
    OwnPrices& prices_;
    std::vector<double> noise_;
    std::vector<bool> is_due_;  ///< Per activity: a price in it has changed since it was checked.
    Repair result_;
};

}  // namespace

std::vector<double> price_noise(const Problem& problem, const OwnPrices& prices) {
    std::vector<double> noise(problem.buffers(), rounding_share * natural_price(problem));
    for (int k = 0; k < problem.buffers(); ++k) {
        for (const double price : prices.buffers[k].values) {
            noise[k] = std::max(noise[k], rounding_share * std::abs(price));
        }
    }
    return noise;
}

double profit_noise(const TimedProblem& timed, const std::vector<double>& noise, int activity) {
    double sum = 0;
    for (const SparseColumns* columns : {&timed.delays.at_start, &timed.delays.at_end}) {
        for (const auto [k, amount] : (*columns)[activity]) {
            sum += std::abs(amount) * noise[k];
        }
    }
    return sum;
}

Repair repair_prices(const TimedProblem& timed, OwnPrices& prices) {
    const RoundUpwards upwards;
    return OwnRepairer(timed, prices).run();
}

}  // namespace fluidopt
