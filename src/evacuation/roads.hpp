// A problem seen as an evacuation: one kind of work, which costs the same wherever it is, on roads
// with capacities of their own. Its best plan has as much out at every time as any plan can.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "model/timed_problem.hpp"

namespace fluidopt::evacuation {

/// One for each activity, under its number.
struct Road {
    int from = 0;
    int to = 0;  ///< The exit has the number of buffers.
    double travel = 0;
    Steps rate{};  ///< The most that may enter, which may be infinite.
};

struct Roads {
    const TimedProblem& timed;
    std::vector<Road> all{};

    [[nodiscard]] int exit() const { return timed.problem.buffers(); }
    [[nodiscard]] double holding_cost() const {
        return std::ranges::max(timed.problem.holding_cost);
    }
    /// Per node, the least sum of `lengths` on a way to the exit. Both may be infinite.
    [[nodiscard]] std::vector<double> distances(const std::vector<double>& lengths) const;
    /// The evacuation cannot be over sooner, unless the horizon ends it.
    [[nodiscard]] double least_duration() const;
};

/// Nothing if the problem is no evacuation. The roads leave out storage limits.
[[nodiscard]] std::optional<Roads> as_evacuation(const TimedProblem& timed);

}  // namespace fluidopt::evacuation
