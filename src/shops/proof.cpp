#include "shops/proof.hpp"

#include <algorithm>

#include "base/clock.hpp"
#include "certify/own_repair.hpp"
#include "certify/profits.hpp"
#include "model/calendar.hpp"
#include "timed/price_mending.hpp"

namespace fluidopt::shops {
namespace {

/// A toll on an activity that could do so many times its work would cost more than a lower price.
constexpr double ample_capacity = 30;
/// Of a toll: knots that lie on a line so well are dropped.
constexpr double same_toll = 1e-12;

/// The same problem, in which such activities need no resource. The judge's repair then lowers the
/// prices of their inputs.
Problem without_ample_resources(const Lattice& lattice) {
    const TimedProblem& timed = lattice.timed();
    Problem problem = timed.problem;
    const double all = problem.inflow_until(lattice.end());
    std::vector<bool> is_ample;
    for (int i = 0; i < problem.resources(); ++i) {
        const double capacity = highest_value(timed.capacity[i]) * lattice.end();
        is_ample.push_back(std::ranges::all_of(timed.users[i], [&](const Entry& user) {
            return std::ranges::any_of(timed.delays.at_start[user.index], [&](const Entry& input) {
                return input.value * capacity / user.value >= ample_capacity * all;
            });
        }));
    }
    problem.uses = {};
    for (int j = 0; j < problem.activities(); ++j) {
        std::vector<Entry> uses;
        std::ranges::copy_if(timed.problem.uses[j], std::back_inserter(uses),
                             [&](const Entry& use) { return !is_ample[use.index]; });
        problem.uses.append(uses);
    }
    return problem;
}

/// What a unit of the activity earns at each time, or 0.
Curve profit_of(const TimedProblem& timed, const OwnPrices& prices, int activity) {
    Curve profit{{}, {}};
    for (const ProfitStretch& stretch : profits_over_time(timed, prices, activity)) {
        if (stretch.start < prices.end) {
            profit.add(static_cast<double>(stretch.start), stretch.first);
            profit.add(std::min(static_cast<double>(stretch.end), prices.end), stretch.last);
        }
    }
    profit.add(profit.knots() > 0 ? profit.times.back() : 0.0, 0);
    profit = higher_of(profit, {});
    profit.drop_needless_knots(same_toll);
    return profit;
}

}  // namespace

OwnPrices prices_of(const Lattice& lattice) {
    const TimedProblem& timed = lattice.timed();
    const Problem& problem = timed.problem;
    OwnPrices prices = OwnPrices::zeros(problem.buffers(), problem.resources(),
                                        problem.horizon.value_or(lattice.end()));
    const auto extended = [&](Curve curve) {
        if (lattice.end() < timed.end()) {
            curve.add(lattice.end(), 0);
        }
        return until(std::move(curve), prices.end);
    };
    for (int k = 0; k < problem.buffers(); ++k) {
        stop_point();
        prices.buffers[k] = extended(lattice.buffer_price(k));
    }
    const Problem freer = without_ample_resources(lattice);
    // Where an activity needs several resources, only the LP knows how they share its profit.
    for (int i = 0; i < problem.resources(); ++i) {
        if (std::ranges::any_of(timed.users[i], [&](const Entry& user) {
                return freer.uses[user.index].size() > 1;
            })) {
            prices.resources[i] = extended(lattice.resource_price(i));
        }
    }
    std::ignore = repair_prices(TimedProblem(freer), prices);
    std::vector<Curve> rises(problem.resources());
    for (int j = 0; j < problem.activities(); ++j) {
        stop_point();
        if (!freer.uses[j].empty()) {
            const auto [i, time] = problem.periods[0].scarcest(freer.uses[j]);
            rises[i] = higher_of(rises[i], scaled(profit_of(timed, prices, j), 1 / time));
            rises[i].drop_needless_knots(same_toll);
        }
    }
    for (int i = 0; i < problem.resources(); ++i) {
        prices.resources[i] = sum_of(prices.resources[i], 1, rises[i]);
    }
    return timed::mended(timed, std::move(prices));
}

}  // namespace fluidopt::shops
