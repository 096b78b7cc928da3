#include "trips/network.hpp"

#include <algorithm>

#include "base/clock.hpp"

namespace fluidopt::trips {

std::optional<Network> as_network(const tolls::Flow& flow) {
    Network network{flow};
    network.urgency.resize(network.problem().resources());
    for (int k = 0; k < std::ssize(flow.stops); ++k) {
        stop_point(k);
        network.first_link.push_back(static_cast<int>(network.links.size()));
        for (const tolls::Way& way : flow.stops[k].ways) {
            if (way.uses.size() > 1 || way.gives.size() > 1 ||
                (!way.gives.empty() && way.gives[0].value != 1)) {
                return std::nullopt;
            }
            const Entry use = way.uses.empty() ? Entry{network.problem().resources()} : way.uses[0];
            network.links.push_back({k, way.gives.empty() ? outside : way.gives[0].index, use.index,
                                     way.activity, use.value, way.delay, way.cost, way.holding,
                                     way.take});
            if (use.value > 0) {
                double& urgency = network.urgency[use.index];
                urgency = std::max(urgency, flow.stops[k].dearest / use.value);
            }
        }
    }
    network.first_link.push_back(static_cast<int>(network.links.size()));
    for (const int k : flow.order) {
        const auto line = static_cast<std::size_t>(flow.stops[k].line);
        network.commodities.resize(std::max(network.commodities.size(), line + 1));
        network.commodities[line].push_back(k);
    }
    return network.links.empty() ? std::nullopt : std::optional(std::move(network));
}

}  // namespace fluidopt::trips
