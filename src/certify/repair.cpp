#include "certify/repair.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/clock.hpp"
#include "certify/price_rules.hpp"
#include "certify/rounding.hpp"
#include "certify/takings.hpp"

namespace fluidopt {
namespace {

class Repairer {
public:
    Repairer(const Problem& problem, Prices& prices)
        : problem_(problem),
          prices_(prices),
          last_(prices.knots() - 1),
          is_limited_(problem.limited_buffers()),
          result_{.profit_left = std::vector<double>(problem.activities())} {}

    Repair run() && {
        std::vector<int> all(problem_.activities());
        std::iota(all.begin(), all.end(), 0);
        std::vector<int> instantaneous = all;
        std::erase_if(instantaneous, [&](int j) { return !problem_.is_instantaneous(j); });
        for (int knot = last_; knot >= 0 && result_.violation.empty(); --knot) {
            stop_point();
            check_signs(knot);
            if (holds_for_ever(knot)) {
                // Here a higher price on a resource would be paid for ever.
                clear_last_noise();
                lower_inputs(all, knot);
            } else {
                lower_steep_prices(knot);
                lower_inputs(instantaneous, knot);
            }
        }
        Takings takings(problem_, prices_.buffers);
        for (int knot = 0; knot <= last_ && !holds_for_ever(knot) && result_.violation.empty();
             ++knot) {
            stop_point();
            raise_resources(knot, takings);
        }
        return std::move(result_);
    }

private:
    [[nodiscard]] bool holds_for_ever(int knot) const { return knot == last_ && !problem_.horizon; }

    void fail(std::string violation) {
        if (result_.violation.empty()) {
            result_.violation = std::move(violation);
        }
    }

    /// How far rounding may have moved a price: a share of the buffer's highest one, and of the
    /// highest that the model's costs call for.
    double noise(int buffer) {
        if (noise_.empty()) {
            noise_.assign(problem_.buffers(), rounding_share * natural_price(problem_));
            for (int knot = 0; knot <= last_; ++knot) {
                for (int k = 0; k < problem_.buffers(); ++k) {
                    noise_[k] =
                        std::max(noise_[k], rounding_share * std::abs(prices_.buffers[knot][k]));
                }
            }
        }
        return noise_[buffer];
    }

    void check_profit(int activity, int knot, double profit) {
        double allowed = 0;
        for (const auto [k, take] : problem_.takes[activity]) {
            if ((allowed += std::abs(take) * noise(k)) >= profit) {
                return;
            }
        }
        fail_profit(activity, knot, profit);
    }

    void fail_profit(int activity, int knot, double profit) {
        fail(lets_earn(problem_, activity, profit, prices_.times[knot]));
    }

    void check_signs(int knot) {
        for (int i = 0; i < problem_.resources(); ++i) {
            if (const double price = prices_.resources[knot][i]; price < 0) {
                return fail(negative_price(problem_, i, price, prices_.times[knot]));
            }
        }
    }

    /// Last prices that are zero but for rounding must not cost anything for ever.
    void clear_last_noise() {
        const auto clear = [&](Table& table, int column) {
            double highest = 0;
            for (int knot = 0; knot < last_; ++knot) {
                highest = std::max(highest, std::abs(table[knot][column]));
            }
            double& price = table[last_][column];
            price = std::abs(price) <= last_digits * highest ? 0.0 : price;
        };
        for (int k = 0; k < problem_.buffers(); ++k) {
            if (prices_.buffers[last_][k] < 0) {
                clear(prices_.buffers, k);
            }
        }
        for (int i = 0; i < problem_.resources(); ++i) {
            if (prices_.resources[last_][i] > 0) {
                clear(prices_.resources, i);
            }
        }
    }

    /// After the horizon every price is 0. A storage limit lets the bound pay for a steep fall, but
    /// a large one would make rounding dear.
    void lower_steep_prices(int knot) {
        const auto p = prices_.buffers[knot];
        const double start = prices_.times[knot];
        const double end = prices_.times[std::min(knot + 1, last_)];
        for (int k = 0; k < problem_.buffers(); ++k) {
            const double later = knot < last_ ? prices_.buffers[knot + 1][k] : 0.0;
            const double highest = highest_price(later, problem_.holding_cost[k], start, end);
            const double excess = p[k] - highest;
            if (excess <= 0 || (is_limited_[k] && excess > last_digits * std::abs(p[k]))) {
                continue;
            }
            if (excess > noise(k)) {
                return fail(knot < last_ ? falls_too_fast(problem_, k, start, end)
                                         : positive_at_horizon(problem_, k, p[k]));
            }
            p[k] = highest;
        }
    }

    /// The input whose price is to give way, and the highest at which the activity does not earn.
    struct Limit {
        int buffer = -1;  ///< None if the activity takes nothing.
        double price = 0;
        double profit = 0;  ///< At the present price.
        double terms = 0;   ///< The size of the profit's terms.
    };

    [[nodiscard]] Limit limit_of(int activity, int knot) const {
        const auto p = prices_.buffers[knot];
        Limit limit;
        double taken = 0;
        for (const auto [k, take] : problem_.takes[activity]) {
            limit.terms += std::abs(take * p[k]);
            if (take > 0 &&
                (taken == 0 || std::abs(take * p[k]) > std::abs(taken * p[limit.buffer]))) {
                limit.buffer = k;
                taken = take;
            }
        }
        double others = 0;
        for (const auto [k, take] : problem_.takes[activity]) {
            others += k == limit.buffer ? 0.0 : take * p[k];
        }
        limit.profit = profit_of(problem_, activity, others, prices_.resources[knot]);
        if (taken > 0) {
            limit.price = -(limit.profit / taken);
            limit.profit = taken * (p[limit.buffer] - limit.price);
        }
        return limit;
    }

    void lower_inputs(const std::vector<int>& activities, int knot) {
        const int count = static_cast<int>(activities.size());
        bool earns = true;
        for (int sweep = 0; earns && sweep <= most_repair_sweeps && result_.violation.empty();
             ++sweep) {
            stop_point();
            earns = false;
            for (int i = 0; i < count; ++i) {
                const int j = activities[sweep % 2 == 0 ? count - 1 - i : i];
                const Limit limit = limit_of(j, knot);
                if (limit.profit <= 0) {
                    continue;
                }
                earns = true;
                result_.is_settled = result_.is_settled && sweep < most_repair_sweeps;
                check_profit(j, knot, limit.profit);
                if (sweep < most_repair_sweeps && limit.buffer >= 0) {
                    prices_.buffers[knot][limit.buffer] = limit.price;
                } else if (sweep == most_repair_sweeps &&
                           limit.profit <= last_digits * limit.terms) {
                    result_.profit_left[j] = std::max(result_.profit_left[j], limit.profit);
                } else if (sweep == most_repair_sweeps) {
                    fail_profit(j, knot, limit.profit);
                }
            }
        }
    }

    void raise_resources(int knot, Takings& takings) {
        const auto q = prices_.resources[knot];
        const Period& period = problem_.periods[problem_.period_at(prices_.times[knot])];
        for (int j = 0; j < problem_.activities(); ++j) {
            const auto uses = problem_.uses[j];
            if (uses.empty() || problem_.quadratic_cost[j] > 0) {
                continue;
            }
            if (const double profit = profit_of(problem_, j, takings.at(knot, j), q);
                !(profit <= 0)) {
                check_profit(j, knot, profit);
                const Entry& scarcest = period.scarcest(uses);
                q[scarcest.index] += profit / scarcest.value;
                // Beside far larger terms, a rise that is enough may not show in the rounded sum.
                if (profit > last_digits * q[scarcest.index] * scarcest.value &&
                    profit_of(problem_, j, takings.at(knot, j), q) > 0) {
                    result_.is_settled = false;
                }
            }
        }
    }

    const Problem& problem_;
    Prices& prices_;
    int last_;
    std::vector<bool> is_limited_;
    std::vector<double> noise_;
    Repair result_;
};

}  // namespace

Repair repair_prices(const Problem& problem, Prices& prices) {
    const RoundUpwards upwards;
    return Repairer(problem, prices).run();
}

}  // namespace fluidopt
