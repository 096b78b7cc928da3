// Undirected graphs, and small sets of nodes that cut them in two.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace fluidopt::linalg {

struct Graph {
    std::vector<int> starts{0};
    std::vector<int> neighbours{};

    [[nodiscard]] int size() const { return static_cast<int>(starts.size()) - 1; }
    [[nodiscard]] std::span<const int> operator[](int node) const {
        return {neighbours.data() + starts[node], neighbours.data() + starts[node + 1]};
    }
    /// Ends the list of the node whose neighbours were just added.
    void close_node() { starts.push_back(static_cast<int>(neighbours.size())); }
};

/// The nodes in breadth-first order from `root`, then those of each further component.
[[nodiscard]] std::vector<int> breadth_first(const Graph& graph, int root,
                                             std::vector<int>* component = nullptr);

enum class Side : std::uint8_t { left, right, cut };

/// Splits a connected graph so that no edge joins left and right. One side is empty if the graph is
/// too dense to be cut.
[[nodiscard]] std::vector<Side> bisect(const Graph& graph);

}  // namespace fluidopt::linalg
