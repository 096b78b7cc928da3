// Routes with waiting: the links that some work crosses, and the stage at which it crosses each.
#pragma once

#include <algorithm>
#include <vector>

#include "base/team.hpp"
#include "routes/graph.hpp"
#include "routes/sharing.hpp"

namespace fluidopt::routes {

struct Step {
    int link = 0;
    int stage = 0;
    bool operator==(const Step&) const = default;
};

struct Route {
    std::vector<Step> steps{};  ///< If they do not lead outside, the work stays until the horizon.
    double amount = 0;
    int idle_rounds = 0;
};

/// The work that one node holds at first, and the routes that share it.
struct Supply {
    int node = 0;
    double amount = 0;
    std::vector<Route> routes{};
};

/// In the order of their nodes.
using Supplies = std::vector<Supply>;

template <typename AllSupplies>
[[nodiscard]] auto supplies_of(const Commodity& commodity, AllSupplies& supplies) {
    const auto from = [&](int node) {
        return std::ranges::lower_bound(supplies, node, {}, &Supply::node);
    };
    return std::span(from(commodity.first_node), from(commodity.end_node));
}

/// Calls `move(link, stage)` and `wait(node, from_stage, to_stage)` along a route, in order.
template <typename Move, typename Wait>
void walk(const Graph& graph, int origin, const Route& route, int last_stage, const Move& move,
          const Wait& wait) {
    int node = origin;
    int now = 0;
    for (const auto [index, stage] : route.steps) {
        if (stage > now) {
            wait(graph.nodes[node], now, stage);
        }
        const Link& link = graph.links[index];
        move(link, stage);
        node = link.to;
        now = stage;
    }
    if (node != outside) {
        wait(graph.nodes[node], now, last_stage);
    }
}

/// Calls `work(index)` for each index below `count`, sharing runs of them among the team.
template <typename Work>
void in_batches(Team& team, std::size_t count, const Work& work) {
    team.for_each(static_cast<int>((count + supplies_at_once - 1) / supplies_at_once),
                  [&](int index, bool) {
                      for (std::size_t i = index * supplies_at_once;
                           i < std::min(count, (index + 1) * supplies_at_once); ++i) {
                          work(i);
                      }
                  });
}

/// Adds the amount to the supply's route with the same steps, or else adds the route.
inline void add_route(Supply& supply, Route route) {
    for (Route& known : supply.routes) {
        if (known.steps == route.steps) {
            known.amount += route.amount;
            return;
        }
    }
    supply.routes.push_back(std::move(route));
}

}  // namespace fluidopt::routes
