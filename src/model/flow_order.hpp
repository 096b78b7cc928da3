// The buffers in the order in which a plan's work passes them.
#pragma once

#include <vector>

#include "model/problem.hpp"
#include "model/trajectory.hpp"

namespace fluidopt {

struct FlowOrder {
    /// By a depth-first search upstream, through the activities that have an amount.
    FlowOrder(const Problem& problem, const Table& amounts);

    SparseColumns by_buffer;     ///< G, transposed.
    std::vector<bool> is_used;   ///< Per activity.
    std::vector<int> buffers{};  ///< Each after its feeders, where no cycle prevents it.
    bool has_cycle = false;
};

}  // namespace fluidopt
