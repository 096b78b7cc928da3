// The shape of a sparse Cholesky factor, as dense panels of neighbouring columns.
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
    std::vector<std::size_t> starts{
        0};  ///< Per column. The diagonal comes first; the rest in any order.
    std::vector<Element> elements{};
    /// The ends of the groups of columns that are treated as dense, such as the separators of a
    /// nested dissection. Any grouping is correct.
    std::vector<int> group_ends{};

    [[nodiscard]] int size() const { return static_cast<int>(starts.size()) - 1; }
};

struct Panel {
    int first = 0;  ///< Its first column.
    int width = 0;
    int height = 0;  ///< Rows, those of its own columns included.
    int stride = 0;
    std::size_t rows = 0;    ///< Offset into Symbolic::rows.
    std::size_t values = 0;  ///< Offset into the factor.
};

/// Rows of an earlier panel that are columns of a later one.
struct Update {
    int source = 0;
    int first_row = 0;
    int rows = 0;
};

/// Consecutive panels that need no panel outside them.
struct Subtree {
    int first = 0;
    int last = 0;
    double work = 0;
};

struct Symbolic {
    std::vector<Panel> panels;
    std::vector<int> rows;
    std::vector<std::size_t> update_starts;  ///< Per panel, into `updates`.
    std::vector<Update> updates;
    std::vector<std::vector<Subtree>> shares;  ///< Per thread, of about equal work.
    std::vector<int> top;                      ///< The panels in no subtree.
    std::size_t values = 0;
    int tallest = 0;
    double flops = 0;  ///< Of one factorisation.
};

[[nodiscard]] Symbolic analyse(const Pattern& pattern, int threads);

}  // namespace fluidopt::linalg
