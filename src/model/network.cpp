#include "model/network.hpp"

#include <algorithm>

namespace fluidopt {

std::vector<Commodity> commodities_of(const Network& network) {
    std::vector<Commodity> commodities = network.commodities;
    if (commodities.empty()) {
        commodities.emplace_back();
    }
    for (Commodity& commodity : commodities) {
        if (commodity.sink.empty()) {
            commodity.sink = network.sink;
        }
    }
    return commodities;
}

bool has_travel_times(const Network& network) {
    return !std::ranges::all_of(network.arcs, [](const Arc& arc) {
        return holds_for_all(arc.travel_time, [](double time) { return time == 0; });
    });
}

bool has_schedules(const Network& network) {
    const auto has_arrivals = [](const Node& node) {
        return !holds_for_all(node.arrival_rate,
                              [](const Steps& rate) { return rate == Steps(0); });
    };
    return std::ranges::any_of(network.nodes, has_arrivals) ||
           std::ranges::any_of(network.arcs,
                               [](const Arc& arc) { return arc.capacity_schedule.has_value(); });
}

double copied_items(const Network& network) {
    const auto with_paths = std::ranges::count_if(
        network.commodities, [](const Commodity& commodity) { return !commodity.paths.empty(); });
    return static_cast<double>(std::max(std::ssize(network.commodities), {1}) - with_paths) *
           static_cast<double>(network.nodes.size() + network.arcs.size());
}

NetworkIndex::NetworkIndex(const Network& indexed)
    : network(indexed),
      nodes(indexed.nodes),
      arcs(indexed.arcs),
      has_travel_times(fluidopt::has_travel_times(indexed)) {
    for (const Arc& arc : network.arcs) {
        ends.emplace_back(nodes.find(arc.from), nodes.find(arc.to));
    }
}

}  // namespace fluidopt
