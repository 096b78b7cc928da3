#include "support/large_flows.hpp"

#include <fmt/core.h>

#include <cmath>
#include <set>

#include "base/random.hpp"
#include "fluidopt/io.hpp"
#include "model/problem.hpp"
#include "support/flow_models.hpp"
#include "support/shops.hpp"

namespace fluidopt::test {
namespace {

class Draws {
public:
    Draws(unsigned seed, bool is_whole) : random_(seed), is_whole_(is_whole) {}

    int below(int count) { return static_cast<int>(random_.uniform() * count); }
    double between(double low, double high) { return low + (high - low) * random_.uniform(); }
    double time(double low, double high) {
        const double drawn = between(low, high);
        return is_whole_ ? std::round(drawn) : drawn;
    }

private:
    Random random_;
    bool is_whole_;
};

}  // namespace

Model evacuated_town(int side, unsigned seed) {
    Draws draw(seed, seed % 2 == 0);
    Network town{.sink = "safe"};
    const auto name = [](int node) { return fmt::format("n{}", node); };
    const auto join = [&](int from, const std::string& to) {
        town.arcs.push_back({.name = name(from) + "-" + to,
                             .from = name(from),
                             .to = to,
                             .capacity = 1.0 + draw.below(4),
                             .travel_time = draw.time(0, 4)});
    };
    for (int node = 0; node < side * side; ++node) {
        town.nodes.push_back({.name = name(node), .supply = node == 1 ? 9.0 : 3.0 * draw.below(4)});
        for (const int other : {node % side > 0 ? node - 1 : -1, node - side}) {
            if (other >= 0) {
                join(node, name(other));
                join(other, name(node));
            }
        }
    }
    join(0, town.sink);
    join(side * side - 1, town.sink);

    if (draw.below(2) == 0) {
        const double closes = draw.time(1, 5);
        town.arcs.back().capacity = unlimited;
        town.arcs.back().capacity_schedule =
            Steps({{0, 3}, {closes, 0}, {closes + draw.time(1, 6), 1.0 * draw.below(3)}});
    }
    if (draw.below(3) == 0) {
        town.nodes[side].arrival_rate = Steps({{0, 0}, {draw.time(1, 3), 2}, {draw.time(4, 9), 0}});
    }
    if (draw.below(3) == 0) {
        town.arcs[1].travel_time = 3.0;
        town.arcs[1].under_way = std::vector<UnderWay>{{1, 1, 2}, {0, draw.time(1, 3), 4}};
    }
    if (draw.below(3) == 0) {
        town.arcs[2].capacity = unlimited;
    }
    return {.horizon = draw.below(3) == 0 ? std::optional(draw.time(6, 40)) : std::nullopt,
            .system = std::move(town)};
}

Model timed_city(int side, int destinations, unsigned seed) {
    Draws draw(seed, false);
    const auto in_some_cities = [&](double share) { return draw.below(3) == 0 ? share : 0.0; };
    const auto chance = [&](double share) { return draw.between(0, 1) < share; };
    const double closures = in_some_cities(0.2);
    const double rush_hours = in_some_cities(0.5);
    const double tolls = in_some_cities(0.3);
    const double car_parks = in_some_cities(0.3);
    const double connectors = in_some_cities(0.15);
    Model model = street_grid(side, destinations, 2 * side, seed);
    auto& city = std::get<Network>(model.system);
    for (Arc& arc : city.arcs) {
        const double length = std::get<Steps>(arc.cost).at(0);
        arc.travel_time = chance(connectors) ? 0.0 : length;
        arc.cost = Steps(chance(tolls) ? 2 * length : 0.0);
        if (const double closes = draw.between(0.1, 5); chance(closures)) {
            arc.capacity_schedule = Steps({{0, std::get<double>(arc.capacity)},
                                           {closes, 0.5 * draw.below(2)},
                                           {closes + draw.between(1, 5), 2}});
        }
        arc.capacity = arc.capacity_schedule || chance(connectors) ? unlimited : arc.capacity;
    }
    for (Node& node : city.nodes) {
        node.holding_cost = chance(car_parks) ? draw.between(0.2, 1) : 1.0;
        std::map<std::string, Steps> arrivals;
        for (auto& [commodity, supply] : std::get<1>(node.supply)) {
            if (const double start = draw.between(0.1, 3); chance(rush_hours)) {
                arrivals[commodity] = Steps({{0, 0}, {start, supply / 4}, {start + 4, 0}});
                supply = 0;
            }
        }
        node.arrival_rate = std::move(arrivals);
    }
    model.horizon = draw.below(3) == 0 ? std::optional(draw.between(3, 20)) : std::nullopt;
    return model;
}

Model gate_with_room(double room) {
    return {
        .system = Network{
            .sink = "out",
            .nodes = {{.name = "home", .supply = 10.0},
                      {.name = "gate", .holding_cost = 0.1, .storage = room}},
            .arcs = {
                {.name = "road", .from = "home", .to = "gate", .capacity = 5.0, .travel_time = 1.0},
                {.name = "exit", .from = "gate", .to = "out", .capacity = 1.0}}}};
}

Model timed_lines(int lines, int steps, unsigned seed) {
    Draws draw(seed, seed % 2 == 0);
    const bool has_delays = draw.below(3) > 0;
    const bool has_shifts = !has_delays || draw.below(3) == 0;
    const bool has_arrivals = draw.below(2) == 0;
    const double rise = draw.below(2) * 0.1;
    const int machines = steps;
    Processing shop;
    for (int m = 0; m < machines; ++m) {
        const double start = draw.time(1, 4);
        const Steps shifts({{0, 1}, {start, 3}, {start + 8, 1.0 * draw.below(3)}}, 24);
        shop.resources.push_back({fmt::format("m{}", m), has_shifts ? shifts : Steps(1)});
    }
    for (int line = 0; line < lines; ++line) {
        const auto name = [&](int step) { return fmt::format("p{}/{}", line, step); };
        for (int step = 0; step < steps; ++step) {
            shop.buffers.push_back({name(step), 1.0 + draw.below(9), 1 + rise * step,
                                    has_arrivals && step == 0 ? 0.4 / lines : 0.0});
            Activity activity{.name = name(step),
                              .from = {{name(step), 1}},
                              .delay = has_delays ? draw.time(0.6, 3) : 0};
            if (step + 1 < steps) {
                activity.to = step > 0 && draw.below(6) == 0
                                  ? Amounts{{name(step + 1), 0.9}, {name(step - 1), 0.1}}
                                  : Amounts{{name(step + 1), 1}};
            }
            for (int ways = draw.below(5) == 0 ? 2 : 1; ways > 0; --ways) {
                activity.uses = {
                    {shop.resources[draw.below(machines)].name, draw.between(0.5, 1.5)}};
                shop.activities.push_back(activity);
                activity.name += " otherwise";
            }
        }
    }
    return {
        .horizon = has_arrivals || has_shifts ? std::optional(draw.time(60, 120)) : std::nullopt,
        .system = std::move(shop)};
}

Model timed_shop(int jobs, int machines, double copies, unsigned seed) {
    Model model = random_shop(jobs, machines, seed);
    auto& shop = std::get<Processing>(model.system);
    for (std::size_t n = 0; n < shop.buffers.size(); ++n) {
        shop.buffers[n].initial *= copies;
        shop.activities[n].delay = shop.activities[n].uses[0].second;
    }
    return model;
}

Model with_room(Model model, double room) {
    const Problem problem = lower(model);
    const std::vector<double> supply = problem.supply_until(problem.horizon.value_or(unlimited));
    if (auto* shop = std::get_if<Processing>(&model.system)) {
        for (int k = 0; Buffer & buffer : shop->buffers) {
            buffer.storage = supply[k++] > 0 ? buffer.storage : room;
        }
        return model;
    }
    std::set<std::string> supplied;
    for (int k = 0; k < problem.buffers(); ++k) {
        if (supply[k] > 0) {
            supplied.insert(problem.buffer_origins[k].name);
        }
    }
    for (Node& node : std::get<Network>(model.system).nodes) {
        if (!supplied.contains(node.name)) {
            node.storage = room;
        }
    }
    return model;
}

std::string check_engine(const Model& model, Method method, double gap) {
    const Solution solution =
        parse_solution(to_json(model, solve(model, {.method = method, .gap = gap, .threads = 1})));
    if (const Verdict verdict = verify(model, solution); !verdict.valid) {
        return verdict.violation;
    }
    if (solution.status != Status::solved || solution.method != method) {
        return fmt::format("{} by {}: {}", to_string(solution.status), to_string(solution.method),
                           solution.message);
    }
    const Solution other = solve(model, {.method = Method::adaptive, .gap = gap, .threads = 1});
    return solution.lower_bound <= other.cost * (1 + 1e-7) &&
                   other.lower_bound <= solution.cost * (1 + 1e-7)
               ? ""
               : fmt::format("{} to {}, beside {} to {}", solution.lower_bound, solution.cost,
                             other.lower_bound, other.cost);
}

}  // namespace fluidopt::test
