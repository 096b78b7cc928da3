// A road network as a model in hours and vehicles. Waiting costs 1 an hour, and a link either
// costs its free-flow time or takes that long to cross. A zone below the first through node may be
// entered only by the trips that end there, which is what keeps through traffic out of it.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <tuple>

#include "fluidopt/error.hpp"
#include "import/readers.hpp"

namespace fluidopt::io {
namespace {

using NodeSet = std::set<std::size_t>;

constexpr std::string_view safe_node = "safe";

std::string commodity_to(std::size_t zone) { return fmt::format("to{}", zone); }

/// What turns the file's figures into hours and vehicles an hour.
struct RoadUnits {
    double hours_per_time = 0;
    double hours_per_capacity = 0;
    bool per_lane = false;
};

RoadUnits choose_units(const RoadLinks& roads, const TntpOptions& options) {
    const RoadHeading& heading = roads.heading;
    std::string assumed;
    std::string flags;
    const auto choose = [&](std::string_view what, std::optional<double> given,
                            std::optional<double> headed, double usual, std::string_view remark) {
        if (given && !(*given > 0 && std::isfinite(*given))) {
            throw InputError(
                fmt::format("the {} unit is {} hours but must be positive", what, *given));
        }
        if (!given && !headed) {
            assumed += fmt::format("{}{}", assumed.empty() ? "" : ", and ", remark);
            flags += fmt::format(" --{}-unit", what);
        }
        return given.value_or(headed.value_or(usual));
    };
    const RoadUnits units{
        choose("time", options.hours_per_time_unit, heading.hours_per_time_unit, 1.0 / 60,
               "free-flow times are taken as minutes"),
        choose("capacity", options.hours_per_capacity_unit, heading.hours_per_capacity_unit, 1,
               "capacities are taken as vehicles an hour"),
        options.capacity_per_lane.value_or(heading.capacity_per_lane.value_or(false))};
    if (!assumed.empty()) {
        roads.source.note(fmt::format("{}; see 'import tntp{}'", assumed, flags));
    }
    if (!options.capacity_per_lane && units.per_lane) {
        roads.source.note("capacities are per lane, and were multiplied by the lanes");
    } else if (!options.capacity_per_lane && !heading.capacity_per_lane && heading.lanes) {
        roads.source.note(
            "capacities are taken as those of whole links; 'import tntp --capacity-per lane' "
            "multiplies them by the lanes");
    }
    return units;
}

double hourly_capacity(const RoadLinks::Link& link, const RoadUnits& units, const Source& source) {
    const double lanes = units.per_lane ? link.lanes.value_or(-1) : 1;
    if (!(lanes >= 0 && std::isfinite(lanes))) {
        source.fail(fmt::format(
            "capacities are per lane, but link {}-{} has no number in a column headed lanes; "
            "'import tntp --capacity-per link' takes them for the whole link",
            link.from, link.to));
    }
    return lanes > 0 ? link.capacity * lanes / units.hours_per_capacity : 0.0;
}

void warn_of_placeholder_capacity(const RoadLinks& roads) {
    std::map<double, std::size_t> links_with;
    for (const RoadLinks::Link& link : roads.links) {
        ++links_with[link.capacity];
    }
    const auto [capacity, count] =
        *std::max_element(links_with.begin(), links_with.end(),
                          [](const auto& a, const auto& b) { return a.second < b.second; });
    const bool unlikely = capacity <= 1 || capacity == 9999 || capacity >= 99'999;
    if ((unlikely && 2 * count > roads.links.size()) || (links_with.size() == 1 && count >= 10)) {
        roads.source.note(fmt::format(
            "warning: {} of {} links have capacity {}, which looks like a placeholder and not "
            "vehicles an hour; the plan and its cost depend on it",
            count, roads.links.size(), capacity));
    }
}

void check_trips(RoadTrips& table, const NodeSet& nodes, const RoadLinks& roads) {
    using Trip = RoadTrips::Trip;
    std::stable_sort(table.trips.begin(), table.trips.end(), [](const Trip& a, const Trip& b) {
        return std::tie(a.from, a.to) < std::tie(b.from, b.to);
    });
    const Trip* previous = nullptr;
    for (const Trip& trip : table.trips) {
        if (previous != nullptr && previous->from == trip.from && previous->to == trip.to) {
            table.source.fail(trip.line,
                              fmt::format("duplicate trips from {} to {}, first given on line {}",
                                          trip.from, trip.to, previous->line));
        }
        for (const std::size_t zone : {trip.from, trip.to}) {
            if (trip.from != trip.to && !nodes.contains(zone)) {
                table.source.fail(trip.line, fmt::format("zone {} has trips, but no link in {}",
                                                         zone, roads.source.name));
            }
        }
        previous = &trip;
    }
    double within_zones = 0;
    std::erase_if(table.trips, [&](const Trip& trip) {
        within_zones += trip.from == trip.to ? trip.amount : 0;
        return trip.from == trip.to;
    });
    if (within_zones > 0) {
        table.source.note(
            fmt::format("left out {:.8g} trips that stay in their zone", within_zones));
    }
}

/// Adds the nodes, with supplies by destination, and returns the destinations.
NodeSet add_trips_by_destination(Network& network, const NodeSet& nodes, const RoadTrips& table) {
    NodeSet destinations;
    auto trip = table.trips.begin();
    for (const std::size_t number : nodes) {
        std::map<std::string, double> supply;
        for (; trip != table.trips.end() && trip->from == number; ++trip) {
            supply.emplace(commodity_to(trip->to), trip->amount);
            destinations.insert(trip->to);
        }
        Node& node = network.nodes.emplace_back(Node{std::to_string(number)});
        if (!supply.empty()) {
            node.supply = std::move(supply);
        }
    }
    if (destinations.empty()) {
        table.source.fail("the file lists no trips between zones");
    }
    for (const std::size_t zone : destinations) {
        network.commodities.push_back({commodity_to(zone), std::to_string(zone)});
    }
    return destinations;
}

/// Adds the nodes but the exits, each with all the trips that start there, and returns the exits.
NodeSet add_evacuees(Network& network, const NodeSet& nodes, const RoadTrips& table,
                     const std::vector<int>& exit_list, const Source& source) {
    NodeSet exits;
    for (const int exit : exit_list) {
        if (!nodes.contains(exit)) {
            source.fail(fmt::format("the exit {} is not a node of this network", exit));
        }
        exits.insert(exit);
    }
    network.sink = safe_node;
    auto trip = table.trips.begin();
    for (const std::size_t number : nodes) {
        double supply = 0;
        for (; trip != table.trips.end() && trip->from == number; ++trip) {
            supply += trip->amount;
        }
        if (!exits.contains(number)) {
            network.nodes.push_back({std::to_string(number), supply});
        }
    }
    return exits;
}

void add_links(Network& network, const RoadLinks& roads, const NodeSet& sinks,
               const RoadUnits& units, bool travel_times) {
    const bool evacuation = network.commodities.empty();
    std::map<std::pair<std::size_t, std::size_t>, int> parallel;
    std::size_t closed = 0;
    for (const RoadLinks::Link& link : roads.links) {
        const std::size_t from = link.from;
        const std::size_t to = link.to;
        const double capacity = hourly_capacity(link, units, roads.source);
        const int copy = ++parallel[{from, to}];
        const bool to_zone = to < roads.first_through_node.value_or(0);
        if (capacity == 0 || std::isinf(link.time)) {
            ++closed;
            continue;
        }
        if (from == to || (to_zone && !sinks.contains(to)) ||
            (evacuation && sinks.contains(from))) {
            continue;
        }
        Arc arc{.name = copy == 1 ? fmt::format("{}-{}", from, to)
                                  : fmt::format("{}-{}#{}", from, to, copy),
                .from = std::to_string(from),
                .to = evacuation && sinks.contains(to) ? network.sink : std::to_string(to),
                .capacity = capacity};
        const double hours = link.time * units.hours_per_time;
        if (travel_times) {
            arc.travel_time = hours;
        } else {
            arc.cost = Steps(hours);
        }
        if (to_zone && !evacuation) {
            arc.capacity = std::map<std::string, double>{{commodity_to(to), capacity}};
        }
        network.arcs.push_back(std::move(arc));
    }
    if (closed > 0) {
        roads.source.note(fmt::format(
            "left out {} of the links as closed, for their zero capacity or infinite time",
            closed));
    }
}

}  // namespace

Model road_model(const RoadLinks& roads, RoadTrips trips, const TntpOptions& options) {
    const RoadUnits units = choose_units(roads, options);
    if (roads.tolled > 0) {
        roads.source.note(
            fmt::format("left out the tolls on {} of the links; a link costs only {}", roads.tolled,
                        options.travel_times ? "the time spent on it" : "its free-flow time"));
    }
    warn_of_placeholder_capacity(roads);
    if (!roads.first_through_node) {
        roads.source.note("there is no <FIRST THRU NODE>, so traffic may pass through every zone");
    }
    NodeSet nodes;
    for (const RoadLinks::Link& link : roads.links) {
        nodes.insert({link.from, link.to});
    }
    check_trips(trips, nodes, roads);
    Network network;
    const NodeSet sinks = options.exits.empty()
                              ? add_trips_by_destination(network, nodes, trips)
                              : add_evacuees(network, nodes, trips, options.exits, roads.source);
    add_links(network, roads, sinks, units, options.travel_times);
    if (!options.travel_times) {
        roads.source.note(
            "a link costs its free-flow time but takes no time to cross; 'import tntp "
            "--travel-times' makes it take that time");
    }
    // Without travel times the model keeps to the keys that release 0.1 reads.
    const auto unit = options.travel_times ? std::optional(TimeUnit::hours) : std::nullopt;
    return validated({.system = std::move(network), .time_unit = unit}, roads.source);
}

}  // namespace fluidopt::io
