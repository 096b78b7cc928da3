// A nested dissection of a large, irregular graph.
//
// Each cut is found on a much coarser copy of the graph, in which matched neighbours are one node,
// and is improved on every finer copy by moving nodes out of it (Fiduccia and Mattheyses).
#pragma once

#include <vector>

#include "linalg/graph.hpp"

namespace fluidopt::linalg {

/// The nodes in an order of elimination.
[[nodiscard]] std::vector<int> multilevel_order(const Graph& graph);

}  // namespace fluidopt::linalg
