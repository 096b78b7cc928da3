// A problem seen as a flow: each activity takes from one buffer, so every unit of work can choose
// its own way once the resources have tolls.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "model/timed_problem.hpp"

namespace fluidopt::tolls {

/// An activity, for each unit that it takes.
struct Way {
    int activity = 0;
    double take = 1;  ///< Per unit of the activity.
    double cost = 0;
    double holding = 0;
    double delay = 0;
    std::vector<Entry> gives{};
    std::vector<Entry> uses{};
    bool stays_open = true;  ///< Otherwise it is no one's quickest way.
};

struct Stop {
    std::vector<Way> ways{};
    /// The ways that lead here: their buffers, and their places there.
    std::vector<std::pair<int, int>> feeders{};
    bool is_supplied = false;
    /// The first of the ways with the least delay to the exit, and the buffer after it. -1 for
    /// none.
    int quickest = -1;
    int next = -1;
    int rank = 0;        ///< In the flow's order.
    double dearest = 0;  ///< The highest holding cost that work from here can come to.
    int line = -1;       ///< No work moves between two lines. They are numbered from 0.
};

struct Flow {
    const TimedProblem& timed;
    std::vector<Stop> stops{};  ///< Per buffer.
    /// The buffers, each after all that it leads to, as far as cycles allow.
    std::vector<int> order{};
    /// The same in a few lists between which no work moves, for the threads.
    std::vector<std::vector<int>> strands{};

    [[nodiscard]] bool has_delays() const { return !timed.problem.delays.empty(); }
    /// Per buffer, the cells of this length on its quickest way. Sums of them are exact.
    [[nodiscard]] std::vector<double> leads(double cell) const;
    /// Per activity, whether work can come to it by the chosen ones and the quickest ways, and it
    /// is one of those.
    [[nodiscard]] std::vector<bool> within_reach(const std::vector<bool>& is_chosen) const;
    /// Those of the buffers that have a supply, or that one of these activities leads to.
    [[nodiscard]] std::vector<int> passed(const std::vector<int>& buffers,
                                          const std::vector<bool>& is_kept) const;
    /// The fewest cells that must lie between two buffers, so that one sweep can pass both.
    [[nodiscard]] int least_cells(int from, int to) const {
        return stops[to].rank < stops[from].rank ? 0 : 1;
    }
};

/// Nothing if the problem has no resources, or has assembly, quadratic costs or endless arrivals. A
/// flow leaves out the storage limits: its bounds stand, and its plans may have to be booked anew.
[[nodiscard]] std::optional<Flow> as_flow(const TimedProblem& timed);

}  // namespace fluidopt::tolls
