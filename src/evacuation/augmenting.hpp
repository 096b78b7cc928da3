// The earliest-arrival flow on a lattice, by augmenting paths, one cell of arrival after another.
//
// Flow may wait anywhere, so the cells from which a node can still reach the exit are all those up
// to some last one. A search therefore has one label for each node, and no node is ever copied.
// The labels that are left when no path is found are a minimum cut.
#pragma once

#include <vector>

#include "base/clock.hpp"
#include "evacuation/lattice.hpp"

namespace fluidopt::evacuation {

/// At `first`, `first` + 2, ... `last`, the node was cut off from the exit in so many ticks each.
struct CutRun {
    int first = 0;
    int last = 0;
    int ticks = 0;
};

struct LatticeFlow {
    bool is_complete = false;     ///< All is out, or the horizon has come.
    int cells = 0;                ///< That were filled. An even number, unless the horizon is odd.
    std::vector<Series> flows{};  ///< Per link, by the cell in which it enters.
    /// Per node, rising: its first cell on the supplies' side of the minimum cut for the middle of
    /// each tick.
    std::vector<std::vector<CutRun>> cuts{};
};

/// Gives up after `most_cells`, and once nothing more can ever get out. Throws Stopped.
[[nodiscard]] LatticeFlow earliest_arrivals(const Lattice& lattice, int most_cells,
                                            const Clock& clock);

}  // namespace fluidopt::evacuation
