// Where everything lies during a multifrontal factorisation, worked out once for a pattern.
//
// Eliminating a front leaves a complement on its later rows, which its parent adds up. Complements
// live on two stacks for each thread, one for the fronts at even depths and one for the odd, so
// that a front never writes where it reads. The children of a front that has many do not keep a
// complement each, but add theirs to a common one.
#pragma once

#include <cstddef>
#include <vector>

#include "linalg/kernels.hpp"
#include "linalg/sharing.hpp"
#include "linalg/symbolic.hpp"

namespace fluidopt::linalg {

/// Some columns of a front, from their diagonal down.
struct Panel {
    int first = 0;  ///< Its first column.
    int width = 0;
    int slabs = 0;
    int diagonal_slabs = 0;  ///< How many of them hold the rows of its own columns.
    std::size_t rows = 0;    ///< Offset into Tree::rows.
    std::size_t values = 0;  ///< Offset into the memory.
};

struct Layout {
    /// A complement, and how it spreads over the front that reads it.
    struct Store {
        std::size_t values = 0;
        int slabs = 0;
        std::size_t spreads = 0;
        int next = -1;  ///< Another that the same front reads.
    };
    struct Step {
        int first_panel = 0;
        int last_panel = 0;
        int first_input = -1;  ///< A store.
        int output = -1;
        bool is_added = false;      ///< Whether the output is a common one,
        bool is_first = false;      ///< which this front is then the first to use,
        std::size_t positions = 0;  ///< and where its rows are in it.
    };

    /// Replaces each element's row by its offset in its panel.
    Layout(Pattern& pattern, int lanes, int threads);

    Tree tree;
    Sharing sharing;
    std::vector<Step> steps;  ///< Per front.
    std::vector<Panel> panels;
    std::vector<Store> stores;
    std::vector<Spread> spreads;
    std::vector<int> positions;
    std::size_t factor_values = 0;
    std::size_t values = 0;  ///< The factor and the stacks.
    int tallest = 0;         ///< In rows.
    double flops = 0;
};

/// How many numbers a Triangle holds.
[[nodiscard]] inline std::size_t triangle_size(int slabs, int lanes) {
    return static_cast<std::size_t>(slabs) * (slabs + 1) / 2 * lanes * lanes;
}

}  // namespace fluidopt::linalg
