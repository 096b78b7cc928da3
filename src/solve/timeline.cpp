// Lays a solution out over time, and gathers a network's lowered items back into nodes and arcs.
#include "solve/timeline.hpp"

#include <algorithm>
#include <unordered_map>

#include "certify/replay.hpp"
#include "model/parts.hpp"
#include "solve/layout.hpp"

namespace fluidopt {
namespace {

/// Adds one series for each name the user knows, and returns each lowered item's series, or -1.
template <typename Series>
std::vector<int> gather(const Problem& problem, const std::vector<std::string>& names,
                        const std::vector<Origin>& origins, int named, const Table& table,
                        std::vector<Series>& all, std::vector<double> Series::*values) {
    std::vector<int> places(names.size(), -1);
    std::unordered_map<std::string_view, int> known;  // A commodity's items lie side by side.
    all.reserve(names.size());
    for (int item = 0; item < named; ++item) {
        int place = static_cast<int>(all.size());
        if (!problem.from_network) {
            all.push_back({names[item]});
        } else if (const Origin& origin = origins[item]; origin.name.empty()) {
            continue;
        } else {
            if (!all.empty() && all.back().commodity != origin.commodity) {
                known.clear();
            }
            place = known.emplace(origin.name, place).first->second;
            if (place == std::ssize(all)) {
                all.push_back({origin.name, origin.commodity});
            }
        }
        std::vector<double>& series = all[place].*values;
        series.resize(table.rows());
        for (int row = 0; row < table.rows(); ++row) {
            series[row] += table[row][item];
        }
        places[item] = place;
    }
    return places;
}

/// Per resource, the cost of the part of the problem that it belongs to. Parts are solved apart, so
/// the error in a price goes with its own part's cost.
std::vector<double> costs_of_parts(const Problem& problem, const Layout& layout) {
    const Control& control = layout.control;
    const auto held = [&](const Table& levels, int n, int item) {
        return (control.times[n + 1] - control.times[n]) * (levels[n][item] + levels[n + 1][item]) /
               2;
    };
    std::vector<double> costs(problem.resources());
    for (const Selection& part :
         independent_parts(problem, IdleItems(problem), problem.buffers())) {
        double cost = 0;
        for (int n = 0; n < control.intervals(); ++n) {
            const double length = control.times[n + 1] - control.times[n];
            for (const int k : part.buffers) {
                cost += problem.holding_cost[k] * held(layout.levels, n, k);
            }
            for (const int j : part.activities) {
                const double amount = control.amounts[n][j];
                cost += amount * (problem.cost[j] +
                                  (length > 0 ? problem.quadratic_cost[j] * amount / length : 0.0));
                if (!problem.delays.empty()) {
                    cost += problem.delays.holding[j] * held(layout.under_way, n, j);
                }
            }
        }
        for (const int i : part.resources) {
            costs[i] = cost;
        }
    }
    return costs;
}

void add_loads(const Problem& problem, const Layout& layout, const std::vector<int>& flow_of,
               Timeline& result) {
    constexpr double least_stake = 1e-5;  // A hundredth of the default gap.
    const Control& control = layout.control;
    const Prices& prices = layout.prices;
    const std::vector<double> part_costs = costs_of_parts(problem, layout);
    const SparseColumns users = problem.uses.transposed(problem.resources());
    for (int i = 0; i < problem.resources(); ++i) {
        const Origin origin =
            problem.from_network ? problem.resource_origins[i] : Origin{problem.resource_names[i]};
        if (origin.name.empty() || problem.is_unlimited(i)) {
            continue;
        }
        Timeline::Load& load = result.loads.emplace_back(Timeline::Load{origin.name});
        for (const Entry& user : users[i]) {
            if (load.uses.empty() || load.uses.back().flow != flow_of[user.index]) {
                load.uses.push_back({flow_of[user.index], user.value * origin.scale});
            }
        }
        for (int n = 0; n < control.intervals(); ++n) {
            const double capacity =
                problem.periods[problem.period_at(control.times[n])].capacity[i];
            const double available = capacity * (control.times[n + 1] - control.times[n]);
            double time = 0;
            for (const Entry& user : users[i]) {
                time += user.value * control.amounts[n][user.index];
            }
            load.capacity.push_back(capacity * origin.scale);
            load.utilisation.push_back(available > 0 ? std::min(1.0, time / available) : 0.0);
        }
        for (int knot = 0; knot < prices.knots(); ++knot) {
            load.prices.push_back(prices.resources[knot][i] / origin.scale);
        }
        load.worth = layout.worth[i] / origin.scale;
        // Worth times capacity is a cost, whatever the resource's units.
        const double capacity = load.capacity.empty() ? 0.0 : std::ranges::max(load.capacity);
        load.is_bottleneck = part_costs[i] > 0 && load.worth * (capacity > 0 ? capacity : 1) >
                                                      least_stake * part_costs[i];
    }
}

std::optional<double> time_of_emptying(const Problem& problem, const Layout& layout) {
    Table leaving = problem.may_stay.empty() ? Table() : layout.levels;
    for (int n = 0; n < leaving.rows(); ++n) {
        for (int k = 0; k < problem.buffers(); ++k) {
            leaving[n][k] = problem.may_stay[k] ? 0.0 : leaving[n][k];
        }
    }
    const int empty = std::max(first_empty_row(problem.may_stay.empty() ? layout.levels : leaving),
                               first_empty_row(layout.under_way));
    return empty < layout.levels.rows()
               ? std::optional(std::max(layout.control.times[empty], problem.last_date()))
               : std::nullopt;
}

void add_stocks(const Problem& problem, const Table& levels, Timeline& result) {
    const std::vector<int> stock_of =
        gather(problem, problem.buffer_names, problem.buffer_origins, problem.named_buffers(),
               levels, result.stocks, &Timeline::Stock::levels);
    for (int k = 0; k < std::ssize(problem.may_stay); ++k) {
        if (problem.may_stay[k]) {
            result.stocks[stock_of[k]].may_stay = true;
        }
    }
    for (const Demand& demand : problem.demands) {
        for (int n = 0; n < levels.rows(); ++n) {
            result.stocks[demand.stock].backlog.push_back(levels[n][demand.backlog]);
        }
    }
}

}  // namespace

Timeline timeline(const Model& model, const Solution& solution) {
    return timeline(lower_to_show(model, solution), solution);
}

Timeline timeline(const Problem& problem, const Solution& solution) {
    const Layout layout = lay_out(problem, solution);
    const auto& [control, levels, under_way, prices, worth, is_sampled] = layout;
    Timeline result{.times = control.times, .price_times = prices.times, .is_sampled = is_sampled};
    result.empty_at = time_of_emptying(problem, layout);
    add_stocks(problem, levels, result);
    const std::vector<int> flow_of =
        gather(problem, problem.activity_names, problem.activity_origins,
               problem.named_activities(), control.amounts, result.flows, &Timeline::Flow::amounts);
    for (int j = 0; j < under_way.columns(); ++j) {
        if (problem.delays.length[j] > 0) {
            std::vector<double>& series = result.flows[flow_of[j]].under_way;
            series.resize(under_way.rows());
            for (int n = 0; n < under_way.rows(); ++n) {
                series[n] += under_way[n][j];
            }
        }
    }
    add_loads(problem, layout, flow_of, result);
    return result;
}

}  // namespace fluidopt
