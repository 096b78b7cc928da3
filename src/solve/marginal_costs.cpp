#include "solve/marginal_costs.hpp"

#include <algorithm>
#include <cmath>

#include "certify/completion.hpp"
#include "certify/extent.hpp"
#include "certify/price_rules.hpp"
#include "orders/worth.hpp"

namespace fluidopt {
namespace {

/// Of the highest price that the model calls for. It stands for what cannot be had at all, and
/// still leaves digits for the others.
constexpr double out_of_reach = 1e7;
/// Of that: a cost from here on has some of it in it.
constexpr double near_out_of_reach = 1e-4;
/// A worth that depends on itself, round a cycle, is raised so many times.
constexpr int cycle_sweeps = 8;

/// All that demand is made of, each after its own inputs. A cycle is listed several times.
std::vector<int> inputs_first(const TimedProblem& timed, const orders::Worth& worth) {
    enum class Visit : std::uint8_t { none, begun, done };
    std::vector<Visit> visits(timed.problem.buffers());
    std::vector<int> order;
    std::vector<std::pair<int, bool>> due;
    for (const Demand& demand : timed.problem.demands) {
        due.emplace_back(demand.stock, false);
    }
    bool has_cycle = false;
    while (!due.empty()) {
        const auto [k, is_ready] = due.back();
        due.pop_back();
        if (is_ready) {
            visits[k] = Visit::done;
            order.push_back(k);
        } else if (visits[k] == Visit::none) {
            visits[k] = Visit::begun;
            due.emplace_back(k, true);
            worth.for_each_maker(k, [&](int j, double, double) {
                for (const auto [input, take] : timed.delays.at_start[j]) {
                    due.insert(due.end(), take > 0 ? 1 : 0, {input, false});
                }
            });
        } else {
            has_cycle = has_cycle || visits[k] == Visit::begun;
        }
    }
    std::vector<int> sweeps;
    for (int sweep = 0; sweep < (has_cycle ? cycle_sweeps : 1); ++sweep) {
        sweeps.insert(sweeps.end(), order.begin(), order.end());
    }
    return sweeps;
}

}  // namespace

std::vector<Curve> marginal_costs(const TimedProblem& timed, OwnPrices prices) {
    const Problem& problem = timed.problem;
    double highest = natural_price(problem);
    for (const Demand& demand : problem.demands) {
        highest = std::max(highest, std::ranges::max(prices.buffers[demand.backlog].values));
    }
    const double never = out_of_reach * (highest > 0 ? highest : 1);
    const double end = problem.horizon.value_or(prices.end + time_span(problem));
    for (int i = 0; i < problem.resources(); ++i) {
        if (!timed.users[i].empty()) {
            const double quickest = std::ranges::min(timed.users[i], {}, &Entry::value).value;
            prices.resources[i] = sum_of(prices.resources[i], never / quickest,
                                         orders::while_closed(timed.capacity[i], 1, end));
        }
    }
    orders::Worth worth(timed, prices, end, never);
    for (const int k : inputs_first(timed, worth)) {
        // A full store or a quadratic cost can make a unit dearer than that, and the prices know.
        worth[k] = higher_of(worth.cheapest(k), scaled(prices.buffers[k], -1));
    }
    std::vector<Curve> costs;
    for (const Demand& demand : problem.demands) {
        Curve& cost =
            costs.emplace_back(price_of_backlog(problem, demand, scaled(worth[demand.stock], -1)));
        for (double& value : cost.values) {
            value = value > near_out_of_reach * never ? unlimited : value + 0.0;
        }
    }
    return costs;
}

}  // namespace fluidopt
