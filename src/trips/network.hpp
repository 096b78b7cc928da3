// A flow in which each way leads to one buffer or out, and uses at most one resource.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "tolls/flow.hpp"

namespace fluidopt::trips {

inline constexpr int outside = -1;

/// An activity, for each unit that it takes.
struct Link {
    int from = 0;
    int to = outside;
    int resource = 0;  ///< One past the model's last, if it needs none.
    int activity = 0;
    double use = 0;
    double delay = 0;
    double cost = 0;
    double holding = 0;
    double take = 1;
};

struct Network {
    const tolls::Flow& flow;
    std::vector<Link> links{};      ///< In the order of the buffers that they leave.
    std::vector<int> first_link{};  ///< Per buffer, and one more.
    /// The buffers in lists between which no work moves, each with those near the exit first.
    std::vector<std::vector<int>> commodities{};
    /// Per resource, the most that it can cost to put off a unit of its time by a unit of time.
    std::vector<double> urgency{};

    [[nodiscard]] std::span<const Link> links_from(int buffer) const {
        return {links.data() + first_link[buffer], links.data() + first_link[buffer + 1]};
    }
    [[nodiscard]] const TimedProblem& timed() const { return flow.timed; }
    [[nodiscard]] const Problem& problem() const { return flow.timed.problem; }
    [[nodiscard]] double holding_at(int buffer) const {
        return buffer == outside ? 0.0 : problem().holding_cost[buffer];
    }
};

/// Nothing if some way gains or loses work, splits it, or uses several resources.
[[nodiscard]] std::optional<Network> as_network(const tolls::Flow& flow);

}  // namespace fluidopt::trips
