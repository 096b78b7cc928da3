// For piecewise-linear prices p and q, integrating d(p.x)/dt along any valid plan gives
//
//     cost = p(0).x0 + int (p.a - q.b)                                        the bound
//          + int (h + p').x + int (c - G'p + H'q).u + int q.(b - H u) - p(T).x(T)
//
// The second line is not negative if no price falls faster than its holding cost, q >= 0,
// G'p - H'q <= c and p(T) <= 0. Where a storage limit or a quadratic cost bounds a term from below
// all the same, the prices may break the rule and the bound pays for it.
//
// The prices are repaired until they keep the rules exactly. Then the bound's negative, called the
// debt, is added up with every result rounded upwards. So the bound is never too high.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "base/clock.hpp"
#include "certify/extent.hpp"
#include "certify/judge.hpp"
#include "certify/price_rules.hpp"
#include "certify/repair.hpp"
#include "certify/rounding.hpp"
#include "certify/shape.hpp"

namespace fluidopt {
namespace {

/// sign x prices . amounts
Money worth(double sign, std::span<const double> prices, const std::vector<double>& amounts) {
    Money sum = 0;
    for (std::size_t i = 0; i < amounts.size(); ++i) {
        if (amounts[i] != 0) {
            sum += static_cast<Money>(prices[i]) * (sign * amounts[i]);
        }
    }
    return sum;
}

/// The terms of the bound for repaired prices, each as a debt. Needs RoundUpwards.
class BoundTerms {
public:
    BoundTerms(const Problem& problem, const Prices& prices)
        : problem_(problem), prices_(prices), last_(prices.knots() - 1) {
        for (int j = 0; j < problem.activities(); ++j) {
            if (problem.quadratic_cost[j] > 0) {
                quadratic_.push_back(j);
            }
        }
    }

    /// -p(0).x0
    [[nodiscard]] Money initial_stock() const {
        return worth(-1, prices_.buffers[0], problem_.initial);
    }

    /// int (q.b - p.a) from this knot to the next.
    [[nodiscard]] Money capacity_less_arrivals(int knot) const {
        const double start = prices_.times[knot];
        const double end = prices_.times[knot + 1];
        Money debt = 0;
        for (int i = problem_.period_at(start); i <= problem_.period_at(end); ++i) {
            const Period& period = problem_.periods[i];
            const double from = std::max(start, period.start);
            const double to = std::min(end, problem_.period_end(i));
            if (to > from) {
                debt += ramp_integral(deficit(knot, period), -to, -from, -end, -start) +
                        ramp_integral(deficit(knot + 1, period), from, to, start, end);
            }
        }
        return debt;
    }

    /// limit x excess, for prices that fall too fast from this knot to the next, or to 0 after the
    /// horizon. Buffers that share a limit pay for the worst of them.
    [[nodiscard]] Money steep_falls(int knot) const {
        const double start = prices_.times[knot];
        const double end = prices_.times[std::min(knot + 1, last_)];
        Money debt = 0;
        for (const StorageLimit& storage : problem_.storage) {
            Money worst = 0;
            for (const int k : storage.buffers) {
                const double later = knot < last_ ? prices_.buffers[knot + 1][k] : 0.0;
                const Money highest = highest_price(later, problem_.holding_cost[k], start, end);
                worst = std::max(worst, prices_.buffers[knot][k] - highest);
            }
            debt += storage.limit * worst;
        }
        return debt;
    }

    /// int v^2 / (4 w) from this knot to the next, for activities that earn v at a quadratic cost.
    [[nodiscard]] Money quadratic_profits(int knot) const {
        const Money length = prices_.times[knot + 1] - prices_.times[knot];
        Money debt = 0;
        for (const int j : quadratic_) {
            debt += length * mean_positive_square(profit(knot, j), profit(knot + 1, j)) / 4 /
                    problem_.quadratic_cost[j];
        }
        return debt;
    }

    [[nodiscard]] Money last_prices(std::string& violation) const {
        return debt_for_ever(problem_, prices_.times.back(), prices_.buffers[last_],
                             prices_.resources[last_], violation);
    }

private:
    /// q.b - p.a
    [[nodiscard]] Money deficit(int knot, const Period& period) const {
        const Money capacity = worth(1, prices_.resources[knot], period.capacity);
        return capacity + capacity * problem_.capacity_doubt +
               worth(-1, prices_.buffers[knot], period.arrivals);
    }

    [[nodiscard]] double profit(int knot, int activity) const {
        return profit_of(problem_, activity, dot(problem_.takes[activity], prices_.buffers[knot]),
                         prices_.resources[knot]);
    }

    const Problem& problem_;
    const Prices& prices_;
    int last_;
    std::vector<int> quadratic_;
};

Finding evaluate(const Problem& problem, const Prices& prices, const Repair& repair,
                 std::vector<double>* bound_so_far) {
    if (!repair.violation.empty()) {
        return {repair.violation};
    }
    const RoundUpwards upwards;
    const BoundTerms terms(problem, prices);
    Finding finding;
    Money debt = terms.initial_stock();
    for (int knot = 0; knot < prices.knots(); ++knot) {
        stop_point();
        if (bound_so_far != nullptr) {
            bound_so_far->push_back(-static_cast<double>(debt));
        }
        if (knot + 1 < prices.knots()) {
            debt += terms.capacity_less_arrivals(knot) + terms.steep_falls(knot) +
                    terms.quadratic_profits(knot);
        } else {
            debt +=
                problem.horizon ? terms.steep_falls(knot) : terms.last_prices(finding.violation);
        }
    }
    debt += debt_for_profits(problem, repair.profit_left);
    const double bound = 0 - static_cast<double>(debt);
    if (!std::isfinite(bound) ||
        !is_finite_table(prices.buffers, prices.knots(), problem.buffers()) ||
        !is_finite_table(prices.resources, prices.knots(), problem.resources())) {
        finding.violation = prices_too_large;
    }
    finding.value = finding.valid() ? bound : 0.0;
    return finding;
}

Repair check_and_repair(const Problem& problem, Prices& prices) {
    if (std::string violation = check_times(problem, prices.times, "certificate");
        !violation.empty()) {
        return {std::move(violation)};
    }
    if (!is_finite_table(prices.buffers, prices.knots(), problem.buffers()) ||
        !is_finite_table(prices.resources, prices.knots(), problem.resources())) {
        return {"the certificate needs one finite price for each buffer, resource and time"};
    }
    return repair_prices(problem, prices);
}

}  // namespace

Finding repair_and_judge(const Problem& problem, Prices& prices,
                         std::vector<double>* bound_so_far) {
    const Repair repair = check_and_repair(problem, prices);
    if (repair.is_settled || !repair.violation.empty()) {
        return evaluate(problem, prices, repair, bound_so_far);
    }
    // Whoever judges these prices next will move them once more.
    Prices next = prices;
    return evaluate(problem, next, check_and_repair(problem, next), bound_so_far);
}

Finding judge_prices(const Problem& problem, Prices prices) {
    return evaluate(problem, prices, check_and_repair(problem, prices), nullptr);
}

Finding judge_share(const Problem& problem, Prices& prices) {
    const Repair repair = check_and_repair(problem, prices);
    Table resources = std::exchange(prices.resources, Table(prices.knots(), problem.resources()));
    Finding finding = evaluate(problem, prices, repair, nullptr);
    prices.resources = std::move(resources);
    return finding;
}

Finding judge_shares(const Problem& resources, const Prices& highest,
                     std::span<const double> shares) {
    Finding finding = evaluate(resources, highest, {}, nullptr);
    const RoundUpwards upwards;
    Money debt = -finding.value;
    for (const double share : shares) {
        debt += -share;
    }
    finding.value = 0 - static_cast<double>(debt);
    return std::isfinite(finding.value) ? finding : Finding{prices_too_large};
}

Finding as_proof_of_infeasibility(Finding costless, bool starts_overfull) {
    if (costless.valid() && !(costless.value > 0) && !starts_overfull) {
        costless.violation = fmt::format(
            "the prices do not prove the model infeasible: with all costs zero their bound is "
            "{:.9g}, and it must be above 0",
            costless.value);
    }
    return costless;
}

Finding judge_infeasibility(const Problem& problem, Prices prices) {
    return as_proof_of_infeasibility(judge_prices(problem.without_costs(), std::move(prices)),
                                     problem.overfull_storage() != nullptr);
}

}  // namespace fluidopt
