#include "support/mixed_models.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "model/network.hpp"

namespace fluidopt::test {
namespace {

/// Draws the same numbers with every standard library.
class Dice {
public:
    explicit Dice(unsigned seed) : random_(seed), whole_(chance(0.6)) {}

    int below(int count) { return static_cast<int>(random_() % count); }
    bool chance(double share) { return below(1000) < share * 1000; }
    /// From 1 to `most`: whole numbers in a model with ties, any others in one without.
    double size(int most) {
        return whole_ ? 1 + below(most) : 1 + (most - 1) * below(100000) / 1e5;
    }
    double size_or_zero(int most, double zeros) { return chance(zeros) ? 0 : size(most); }
    /// How often a feature occurs in this model: half of the models lack it.
    double frequency(double share) { return chance(0.5) ? share : 0; }

private:
    std::mt19937 random_;
    bool whole_;
};

std::string numbered(const char* prefix, int number) { return prefix + std::to_string(number); }

Steps schedule(Dice& dice, double unit, double last) {
    const double first_change = dice.size(3);
    return Steps({{0, unit * dice.size_or_zero(3, 0.3)},
                  {first_change, unit * dice.size_or_zero(3, 0.4)},
                  {first_change + dice.size(3), last}});
}

struct ActivityMix {
    double instant, costly, quadratic, split, assembly, crew;
};

Activity random_activity(Dice& dice, const ActivityMix& mix, int from, int buffers, int resources,
                         bool forwards) {
    Activity activity{.name = "",
                      .from = {{numbered("b", from), dice.chance(mix.assembly) ? 2 : 1}}};
    const int to = forwards ? from + 1 + dice.below(buffers - from) : dice.below(buffers + 1);
    const bool splits = dice.chance(mix.split);
    if (to < buffers) {
        activity.to.emplace_back(numbered("b", to), splits ? 0.5 : 1);
    }
    if (const int other = dice.below(buffers); splits && other != to) {
        activity.to.emplace_back(numbered("b", other), dice.chance(0.5) ? 0.5 : 0.25);
    }
    if (const int other = dice.below(buffers); dice.chance(mix.assembly) && other != from) {
        activity.from.emplace_back(numbered("b", other), 1);
    }
    if (const int resource = dice.below(resources); !dice.chance(mix.instant)) {
        activity.uses.emplace_back(numbered("m", resource), dice.size(4) / 4);
        if (resources > 1 && dice.chance(mix.crew)) {
            activity.uses.emplace_back(numbered("m", (resource + 1) % resources), dice.size(4) / 4);
        }
    }
    activity.cost = dice.size_or_zero(5, 1 - mix.costly);
    activity.quadratic_cost = dice.size_or_zero(2, 1 - mix.quadratic);
    return activity;
}

template <typename Value, typename Draw>
PerCommodity<Value> per_commodity(Dice& dice, const Network& network, Draw draw) {
    if (network.commodities.empty() || dice.chance(0.5)) {
        return draw();
    }
    std::map<std::string, Value> values;
    for (const Commodity& commodity : network.commodities) {
        values[commodity.name] = draw();
    }
    return values;
}

/// A walk to the sink that may repeat nodes and arcs. Each node's first arc leads towards the sink.
std::vector<std::string> random_path(Dice& dice, const Network& network, std::string at) {
    std::vector<std::string> path;
    while (at != network.sink) {
        std::vector<const Arc*> leaving;
        for (const Arc& arc : network.arcs) {
            if (arc.from == at) {
                leaving.push_back(&arc);
            }
        }
        const Arc& arc =
            *leaving[path.size() < 4 ? dice.below(static_cast<int>(leaving.size())) : 0];
        path.push_back(arc.name);
        at = arc.to;
    }
    return path;
}

void scale(double& value, double factor) { value *= factor; }

void scale(Steps& function, double position, double value) {
    for (Steps::Step& step : function.steps) {
        step = {step.from * position, step.value * value};
    }
}

template <typename Value, typename... Factors>
void scale(PerCommodity<Value>& values, Factors... factors) {
    if (values.index() == 0) {
        return scale(std::get<0>(values), factors...);
    }
    for (auto& [commodity, value] : std::get<1>(values)) {
        scale(value, factors...);
    }
}

}  // namespace

Model mixed_processing(unsigned seed) {
    Dice dice(seed);
    const int buffers = 1 + dice.below(dice.chance(0.1) ? 30 : 7);
    const int resources = 1 + dice.below(3);
    const double arrivals = dice.frequency(0.4);
    const double schedules = dice.frequency(0.4);
    const double storage = dice.frequency(0.4);
    const double free_holding = dice.frequency(0.25);
    const ActivityMix mix{dice.frequency(0.25),
                          dice.frequency(0.4),
                          dice.frequency(dice.frequency(0.3)),
                          dice.frequency(0.4),
                          dice.frequency(dice.frequency(0.3)),
                          dice.frequency(0.4)};
    Processing system;
    for (int i = 0; i < resources; ++i) {
        const double capacity = dice.size(2);
        system.resources.push_back(
            {numbered("m", i), dice.chance(schedules) ? schedule(dice, 1, capacity) : capacity});
    }
    for (int k = 0; k < buffers; ++k) {
        Buffer buffer{numbered("b", k), dice.size_or_zero(9, 0.4),
                      dice.size_or_zero(4, free_holding)};
        if (dice.chance(arrivals)) {
            const double rate = dice.size(4) / (2 * buffers);
            buffer.arrival_rate = dice.chance(2 * schedules)
                                      ? schedule(dice, 0.5, dice.chance(0.5) ? rate : 0)
                                      : rate;
        }
        if (dice.chance(storage)) {
            buffer.storage = buffer.initial + dice.size_or_zero(4, 0.4);
        }
        system.buffers.push_back(buffer);
    }
    for (int j = 0, count = buffers + dice.below(buffers + 1); j < count; ++j) {
        if (j >= buffers || dice.chance(0.98)) {
            system.activities.push_back(random_activity(
                dice, mix, j < buffers ? j : dice.below(buffers), buffers, resources, j < buffers));
            system.activities.back().name = numbered("a", j);
        }
    }
    return {.horizon = dice.chance(0.5) ? std::optional(dice.size(20)) : std::nullopt,
            .system = system};
}

Model mixed_network(unsigned seed) {
    Dice dice(seed);
    Network network{.sink = "s"};
    const int nodes = 1 + dice.below(6);
    for (int c = 0, count = dice.below(4); c < count; ++c) {
        network.commodities.push_back({numbered("c", c)});
    }
    const double storage = dice.frequency(0.4);
    const double free_holding = dice.frequency(0.25);
    for (int v = 0; v < nodes; ++v) {
        const bool limited = dice.chance(storage);
        const double room = dice.size_or_zero(5, 0.3);
        network.nodes.push_back(
            {numbered("v", v),
             per_commodity<double>(
                 dice, network,
                 [&] { return std::min(limited ? room : 9, dice.size_or_zero(9, 0.4)); }),
             per_commodity<double>(dice, network,
                                   [&] { return dice.size_or_zero(4, free_holding); }),
             limited ? room : unlimited});
    }
    const double open = dice.frequency(0.3);
    const double costly = dice.frequency(0.5);
    const double tiers = dice.frequency(0.3);
    const double quadratic = dice.frequency(dice.frequency(0.3));
    for (int e = 0, count = nodes + dice.below(2 * nodes); e < count; ++e) {
        const int from = e < nodes ? e : dice.below(nodes);
        const int to = e < nodes ? from + 1 + dice.below(nodes - from) : dice.below(nodes + 1);
        network.arcs.push_back(
            {numbered("e", e), numbered("v", from), to == nodes ? "s" : numbered("v", to),
             per_commodity<double>(dice, network,
                                   [&] { return dice.chance(open) ? unlimited : dice.size(4); }),
             per_commodity<Steps>(dice, network,
                                  [&] {
                                      const double cost = dice.size_or_zero(4, 1 - costly);
                                      return dice.chance(tiers)
                                                 ? Steps({{0, cost},
                                                          {dice.size(2), cost + dice.size(4)}})
                                                 : Steps(cost);
                                  }),
             dice.size_or_zero(2, 1 - quadratic)});
    }
    const double on_paths = dice.frequency(0.6);
    for (Commodity& commodity : network.commodities) {
        if (dice.chance(on_paths)) {
            for (int v = 0; v < nodes + 1; ++v) {
                commodity.paths.push_back(random_path(dice, network, numbered("v", v % nodes)));
            }
        } else if (nodes > 1 && dice.chance(0.1)) {
            commodity.sink = numbered("v", nodes - 1);
        }
    }
    return {.horizon = dice.chance(0.25) ? std::optional(dice.size(20)) : std::nullopt,
            .system = network};
}

Model in_units(Model model, double amount, double time, double money) {
    if (model.horizon) {
        *model.horizon *= time;
    }
    const double rate = amount / time;
    if (auto* network = std::get_if<Network>(&model.system)) {
        for (Node& node : network->nodes) {
            scale(node.supply, amount);
            scale(node.storage, amount);
            scale(node.holding_cost, money / amount / time);
        }
        for (Arc& arc : network->arcs) {
            scale(arc.capacity, rate);
            scale(arc.cost, rate, money / amount);
            scale(arc.quadratic_cost, money / amount / rate);
        }
        return model;
    }
    auto& system = std::get<Processing>(model.system);
    for (Resource& resource : system.resources) {
        scale(resource.capacity, time, 1);
    }
    for (Buffer& buffer : system.buffers) {
        buffer.initial *= amount;
        buffer.storage *= amount;
        buffer.holding_cost *= money / amount / time;
        scale(buffer.arrival_rate, time, rate);
    }
    for (Activity& activity : system.activities) {
        activity.cost *= money / amount;
        activity.quadratic_cost *= money / amount / rate;
        for (auto& [resource, duration] : activity.uses) {
            duration /= rate;
        }
    }
    return model;
}

Model in_units_of_their_own(Model model, unsigned seed) {
    Dice dice(seed);
    const auto draw = [&] { return std::pow(10.0, dice.below(19) - 9); };
    auto& system = std::get<Processing>(model.system);
    std::map<std::string, double> factors;
    for (Resource& resource : system.resources) {
        scale(resource.capacity, 1, factors[resource.name] = draw());
    }
    for (Buffer& buffer : system.buffers) {
        const double factor = factors[buffer.name] = draw();
        buffer.initial *= factor;
        buffer.storage *= factor;
        buffer.holding_cost /= factor;
        scale(buffer.arrival_rate, 1, factor);
    }
    for (Activity& activity : system.activities) {
        const double size = dice.chance(0.5) ? draw() : 1.0;
        activity.cost *= size;
        activity.quadratic_cost *= size * size;
        for (Amounts* amounts : {&activity.from, &activity.to, &activity.uses}) {
            for (auto& [name, amount] : *amounts) {
                amount *= size * factors.at(name);
            }
        }
    }
    return model;
}

Model mixed_scales(unsigned seed) {
    Dice dice(seed);
    Model model = mixed_processing(2 * seed + 1000000);
    const double amount = std::pow(10.0, -dice.below(13));
    const double time = dice.chance(0.7) ? 1.0 : std::pow(10.0, -dice.below(4));
    const double money = amount * time * (dice.chance(0.7) ? 1.0 : 1 / amount);
    auto small = std::get<Processing>(
        in_units(mixed_processing(2 * seed + 1000001), amount, time, money).system);
    auto& system = std::get<Processing>(model.system);
    model.name = "mixed scales";
    enum Bond { none, resource, products, material };
    const int bond = dice.below(model.horizon ? 4 : 3);
    const auto rename = [](std::string& name) { name = "small " + name; };
    for (Activity& activity : small.activities) {
        rename(activity.name);
        for (Amounts* amounts : {&activity.from, &activity.to, &activity.uses}) {
            for (auto& entry : *amounts) {
                rename(entry.first);
            }
        }
        if (bond == resource && !activity.uses.empty() && dice.chance(0.5)) {
            activity.uses.emplace_back("m0", dice.size(4) / 4);
        } else if (bond == products && activity.to.empty()) {
            activity.to.emplace_back("b0", 1);
        } else if (bond == material && dice.chance(0.5)) {
            activity.from.emplace_back("material", 1);
        }
        system.activities.push_back(activity);
    }
    if (bond == material) {
        system.buffers.push_back({"material", std::pow(10.0, 3 + dice.below(18)), 0});
    }
    for (Resource& own : small.resources) {
        rename(own.name);
        system.resources.push_back(own);
    }
    for (Buffer& own : small.buffers) {
        rename(own.name);
        system.buffers.push_back(own);
    }
    const auto any_of = [&](auto& list) -> auto& {
        return list[dice.below(static_cast<int>(list.size()))];
    };
    const auto huge = [&] { return std::pow(10.0, 3 + dice.below(10)); };
    if (dice.chance(0.15)) {
        scale(any_of(system.resources).capacity, 1, huge());
    }
    if (dice.chance(0.15)) {
        any_of(system.buffers).storage = 1e21;
    }
    if (dice.chance(0.15)) {
        system.activities.push_back(
            {"penalty", {{any_of(system.buffers).name, 1}}, {}, {}, huge()});
    }
    if (dice.chance(0.15)) {
        system.activities.push_back(
            {"by hand", {{any_of(system.buffers).name, 1}}, {}, {{"m0", huge()}}});
    }
    return model;
}

Model reversed(Model model) {
    const auto reverse = [](auto&... lists) { (std::reverse(lists.begin(), lists.end()), ...); };
    if (auto* network = std::get_if<Network>(&model.system)) {
        reverse(network->commodities, network->nodes, network->arcs);
    } else {
        auto& system = std::get<Processing>(model.system);
        reverse(system.resources, system.buffers, system.activities);
    }
    return model;
}

Model as_processing(const Model& model) {
    const auto& network = std::get<Network>(model.system);
    Processing system;
    for (const Arc& arc : network.arcs) {
        system.resources.push_back({arc.name});
    }
    for (const Commodity& commodity : commodities_of(network)) {
        for (const Node& node : network.nodes) {
            if (node.name != commodity.sink) {
                system.buffers.push_back({node.name + commodity.name,
                                          value_for(node.supply, commodity, 0.0),
                                          value_for(node.holding_cost, commodity, 1.0), 0,
                                          value_for(node.storage, commodity, unlimited)});
            }
        }
        for (const Arc& arc : network.arcs) {
            if (arc.from == commodity.sink ||
                (arc.to == network.sink && arc.to != commodity.sink)) {
                continue;
            }
            system.activities.push_back(
                {arc.name + commodity.name,
                 {{arc.from + commodity.name, 1}},
                 arc.to == commodity.sink ? Amounts{} : Amounts{{arc.to + commodity.name, 1}},
                 {{arc.name, 1 / value_for(arc.capacity, commodity, 0.0)}},
                 value_for(arc.cost, commodity, Steps(0)).at(0),
                 value_for(arc.quadratic_cost, commodity, 0.0)});
        }
    }
    return {.horizon = model.horizon, .system = system};
}

}  // namespace fluidopt::test
