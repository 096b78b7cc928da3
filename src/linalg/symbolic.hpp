// The shape of a sparse Cholesky factor, as a tree of dense fronts.
#pragma once

#include <cstddef>
#include <vector>

namespace fluidopt::linalg {

/// The lower triangle of a symmetric matrix, in the order of elimination.
struct Pattern {
    struct Element {
        int row;
        int source;  ///< Where its value is found.
    };
    /// Per column. The diagonal comes first; the rest in any order.
    std::vector<std::size_t> starts{0};
    std::vector<Element> elements{};
    /// The ends of the groups of columns that are treated as dense, such as the separators of a
    /// nested dissection. Any grouping is correct.
    std::vector<int> group_ends{};

    [[nodiscard]] int size() const { return static_cast<int>(starts.size()) - 1; }
};

/// A group of columns, with the later rows that they touch.
struct Front {
    int first = 0;  ///< Its first column.
    int width = 0;
    int below = 0;  ///< How many later rows.
    /// Offset into Tree::rows. The front's own rows and then the later ones are there, each filled
    /// up to whole slabs by repeating the last.
    std::size_t rows = 0;
    int parent = -1;
    int children = 0;
    int descendants = 0;  ///< They are the fronts just before it.

    [[nodiscard]] double flops() const {
        return width * (width * (width / 3.0 + below) + 1.0 * below * below);
    }
};

struct Tree {
    std::vector<Front> fronts;
    std::vector<int> rows;
};

/// `lanes` is the height of a slab.
[[nodiscard]] Tree find_fronts(const Pattern& pattern, int lanes);

}  // namespace fluidopt::linalg
