// A problem item by item, as the code that works on own times needs it.
#pragma once

#include <algorithm>
#include <vector>

#include "model/own_times.hpp"
#include "model/problem.hpp"

namespace fluidopt {

/// The problem must outlive it.
struct TimedProblem {
    explicit TimedProblem(const Problem& whole);

    const Problem& problem;
    Delays delays;                ///< Filled in even if there are none.
    SparseColumns takers;         ///< Per buffer: `delays.at_start`, transposed.
    SparseColumns late_givers;    ///< Per buffer: `delays.at_end`, transposed.
    SparseColumns users;          ///< Per resource.
    std::vector<int> limit_of;    ///< Per buffer, its storage limit or -1.
    std::vector<Steps> arrivals;  ///< Per buffer.
    std::vector<Steps> capacity;  ///< Per resource.
    std::vector<Steps> costs;     ///< Per activity.
    /// Whether something is delivered at the very horizon. All that happens at that instant is then
    /// priced at the last values of the prices, and otherwise at 0.
    bool has_last_moment = false;

    /// The horizon, or infinity.
    [[nodiscard]] double end() const { return problem.horizon.value_or(unlimited); }
    /// What enters the buffer whatever is done, in no order: its arrivals until `time`, its
    /// deliveries, and all that was under way to it. The initial level is not part of that.
    [[nodiscard]] Pieces deliveries(int buffer, double time) const;
    /// When the last work that was under way at time 0 arrives, or the last delivery or order.
    [[nodiscard]] double last_delivery() const;
    /// When the arrivals end, which may be never.
    [[nodiscard]] double last_arrival() const;
    /// Of holding the work under way until it arrives, or until the horizon.
    [[nodiscard]] double cost_under_way() const;
    /// The mean time for which the piece's work is under way before the horizon.
    [[nodiscard]] double time_under_way(int activity, const Piece& piece) const;
    /// What a unit of the piece pays for the activity itself.
    [[nodiscard]] double unit_cost(int activity, const Piece& piece) const;
    /// The most that the activity's resources ever allow.
    [[nodiscard]] double highest_rate(int activity) const;
};

/// The mean of max(time - t, 0) for t from `start` to `end`.
[[nodiscard]] double mean_time_until(double time, double start, double end);

}  // namespace fluidopt
