// From an order of elimination to one whose neighbouring columns make good dense fronts.
#pragma once

#include <span>

#include "linalg/graph.hpp"
#include "linalg/staged_ordering.hpp"

namespace fluidopt::linalg {

/// The order keeps its fill. A column joins its parent's group wherever one front is predicted to
/// be less work than two.
[[nodiscard]] StagedOrdering grouped(const Graph& graph, std::span<const int> order);

}  // namespace fluidopt::linalg
