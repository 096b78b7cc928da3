// Flow that goes round in circles.
#pragma once

#include <span>
#include <vector>

#include "model/problem.hpp"

namespace fluidopt::grid {

/// The activities that lie on a cycle of buffers, or on one that no resource limits.
[[nodiscard]] std::vector<int> cyclic_activities(const Problem& problem, bool unlimited_only);

/// The cyclic activities without a cost. An interior point sends flow round
/// these unless they are given a small one.
[[nodiscard]] std::vector<int> free_cyclic_activities(const Problem& problem);

/// Removes cycles of plain transfers from one stage's amounts, by depth-first search. No level
/// changes.
class CycleCanceller {
public:
    /// Of the first `activities` columns, whose rows start with the buffers. `units` are those of
    /// Problem::buffer_units.
    CycleCanceller(const SparseColumns& columns, int activities, int buffers,
                   const std::vector<double>& units);

    void cancel(std::span<double> amounts);

    /// All buffers, each after those that it still transfers to.
    [[nodiscard]] const std::vector<int>& downstream_first() const { return finished_; }

private:
    /// An activity that gives one buffer exactly what it takes from another.
    struct Transfer {
        int activity;
        int to;
        double size;  ///< What one unit of the activity moves.
    };

    [[nodiscard]] bool is_finished(int node) const { return next_[node] > leaving_[node].size(); }
    [[nodiscard]] const Transfer& current(int node) const { return leaving_[node][next_[node]]; }
    void enter(int node);
    void leave();
    void finish(int node);
    void drain_cycle(int start, std::span<double> amounts);

    std::vector<std::vector<Transfer>> leaving_;
    std::vector<std::size_t> next_;  ///< Per buffer, its first transfer that may be on a cycle.
    std::vector<bool> on_path_;
    std::vector<int> path_;
    std::vector<int> finished_;
};

}  // namespace fluidopt::grid
