#include "linalg/grouping.hpp"

#include <algorithm>
#include <numeric>

#include "base/clock.hpp"

namespace fluidopt::linalg {
namespace {

/// Of the factor, by place in the order.
struct EliminationTree {
    EliminationTree(const Graph& graph, std::span<const int> order)
        : parents(order.size(), -1), below(order.size()) {
        std::vector<int> place(order.size());
        for (int i = 0; i < std::ssize(order); ++i) {
            place[order[i]] = i;
        }
        // A row has an entry in every column on the ways up from its own entries.
        std::vector<int> seen(order.size(), -1);
        for (int row = 0; row < std::ssize(order); ++row) {
            stop_point(row);
            for (const int neighbour : graph[order[row]]) {
                for (int column = place[neighbour]; column < row && seen[column] != row;
                     column = parents[column]) {
                    seen[column] = row;
                    ++below[column];
                    parents[column] = parents[column] < 0 ? row : parents[column];
                }
            }
        }
    }

    std::vector<int> parents;
    std::vector<int> below;  ///< How many entries a column has under the diagonal.
};

}  // namespace

StagedOrdering grouped(const Graph& graph, std::span<const int> order) {
    const int size = graph.size();
    const auto [parents, below] = EliminationTree(graph, order);
    std::vector<int> widths(size, 1);
    std::vector<int> top(size);  // Of each column's group.
    std::iota(top.begin(), top.end(), 0);
    for (int column = 0; column < size; ++column) {
        const int parent = parents[column];
        if (parent >= 0 && front_work(widths[column] + widths[parent], below[parent]) <=
                               front_work(widths[column], below[column]) +
                                   front_work(widths[parent], below[parent])) {
            widths[parent] += widths[column];
            top[column] = parent;
        }
    }
    for (int column = size - 1; column >= 0; --column) {
        top[column] = top[top[column]];
    }

    // Each group comes just after those below it.
    std::vector<int> sizes(size, 1);
    for (int column = 0; column < size; ++column) {
        if (parents[column] >= 0) {
            sizes[parents[column]] += sizes[column];
        }
    }
    StagedOrdering result{std::vector<int>(size)};
    std::vector<int> own_end(size);    // Of the places that a group still has for its columns,
    std::vector<int> lower_end(size);  // and for the groups below it.
    for (int column = size - 1, roots_end = size; column >= 0; --column) {
        if (top[column] == column) {
            int& end = parents[column] < 0 ? roots_end : lower_end[top[parents[column]]];
            own_end[column] = end;
            lower_end[column] = end - widths[column];
            result.group_ends.push_back(end);
            result.work += front_work(widths[column], below[column]);
            result.entries += widths[column] * (widths[column] / 2.0 + below[column]);
            end -= sizes[column];
        }
        result.order[--own_end[top[column]]] = order[column];
    }
    std::ranges::sort(result.group_ends);
    return result;
}

}  // namespace fluidopt::linalg
