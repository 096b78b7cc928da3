// Collects routes as the legs that users see.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "fluidopt/timeline.hpp"
#include "model/problem.hpp"

namespace fluidopt {

class RouteTable {
public:
    explicit RouteTable(const Problem& problem) : problem_(problem) {}

    /// Not a buffer that only meters a network's arc.
    [[nodiscard]] bool is_place(int buffer) const {
        return !problem_.from_network || !problem_.buffer_origins[buffer].name.empty();
    }

    void begin_route() { found_.emplace_back(); }

    void begin_leg(int origin, double start, double end, double amount) {
        const Origin from = problem_.from_network ? problem_.buffer_origins[origin]
                                                  : Origin{problem_.buffer_names[origin]};
        found_.back().push_back({0, from.name, from.commodity, {}, start, end, amount});
    }

    void add_step(int activity) {
        found_.back().back().arcs.push_back(problem_.from_network
                                                ? problem_.activity_origins[activity].name
                                                : problem_.activity_names[activity]);
    }

    /// Numbers the routes that were added since the last call, in order of departure.
    void end_origin() {
        std::erase_if(found_, [](const auto& legs) { return legs.empty(); });
        std::ranges::stable_sort(found_, {}, [](const auto& legs) { return legs[0].start; });
        for (std::vector<RouteLeg>& legs : std::exchange(found_, {})) {
            const int route = legs_.empty() ? 0 : legs_.back().route + 1;
            for (RouteLeg& leg : legs) {
                leg.route = route;
                legs_.push_back(std::move(leg));
            }
        }
    }

    [[nodiscard]] std::vector<RouteLeg> legs() && { return std::move(legs_); }

private:
    const Problem& problem_;
    std::vector<std::vector<RouteLeg>> found_;  ///< The present origin's routes.
    std::vector<RouteLeg> legs_;
};

}  // namespace fluidopt
