// Reading a network's per-commodity values, and lowering it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "fluidopt/model.hpp"
#include "model/name_index.hpp"
#include "model/problem.hpp"

namespace fluidopt {

/// The commodities with their sinks filled in: one without a name if the network lists none.
[[nodiscard]] std::vector<Commodity> commodities_of(const Network& network);

/// The commodity's value, or `otherwise` if a map leaves it out.
template <typename Value>
[[nodiscard]] const Value& value_for(const PerCommodity<Value>& values, const Commodity& commodity,
                                     const Value& otherwise) {
    if (const auto* map = std::get_if<1>(&values)) {
        const auto found = map->find(commodity.name);
        return found == map->end() ? otherwise : found->second;
    }
    return std::get<0>(values);
}

/// Whether the test holds for the one value, or for all those of the map.
template <typename Value, typename Test>
[[nodiscard]] bool holds_for_all(const PerCommodity<Value>& values, const Test& test) {
    const auto* map = std::get_if<1>(&values);
    return map == nullptr
               ? test(std::get<0>(values))
               : std::ranges::all_of(*map, [&](const auto& entry) { return test(entry.second); });
}

[[nodiscard]] bool has_travel_times(const Network& network);
/// Whether work arrives at some node, or some arc's capacity follows a schedule.
[[nodiscard]] bool has_schedules(const Network& network);

/// Nodes and arcs, counted once for each commodity that has no paths.
[[nodiscard]] double copied_items(const Network& network);

/// The network must be valid.
[[nodiscard]] Problem lower_network(const Network& network, std::optional<double> horizon,
                                    const Unrolling& unrolling);

/// Where a valid network's names lead. The network must outlive it.
struct NetworkIndex {
    explicit NetworkIndex(const Network& indexed);

    const Network& network;
    NameIndex nodes;
    NameIndex arcs;
    bool has_travel_times;
    std::vector<std::pair<int, int>> ends;  ///< Of each arc; -1 for a sink that is not a node.
};

/// A part of a lowered network. Every slice has a resource for each arc that may limit a flow.
struct Slice {
    Problem problem{};
    /// Per activity, a number that rises within its commodity and is the same in every slice: for
    /// free flow, that of its arc.
    std::vector<int> crossings{};
    std::vector<int> first_activities{};  ///< Of each commodity, and the end of the last one's.
};

/// Names take half of the time of lowering, and only files and messages need them.
enum class Naming : std::uint8_t { full, blank };

/// For each commodity, the arcs to keep, by rising index.
using ArcLists = std::vector<std::vector<int>>;

/// Lowers these commodities. With `kept`, free flow has only those arcs, and only the nodes that
/// they touch or that have a supply. All costs must be linear, and there must be no travel times or
/// schedules.
[[nodiscard]] Slice lower_slice(const NetworkIndex& index, std::span<const Commodity> commodities,
                                Naming naming, const ArcLists* kept);

}  // namespace fluidopt
