#include "lp/stage_block.hpp"

#include <algorithm>
#include <array>

#include "base/clock.hpp"
#include "lp/tuning.hpp"

namespace fluidopt::lp {

StageBlock::StageBlock(int balances, int rows, SparseColumns controls,
                       const std::vector<int>& state_limits)
    : balances_(balances),
      controls_(controls.columns()),
      by_column_(std::move(controls)),
      node_of_(rows, -1),
      is_whole_(state_limits.empty()) {
    for (int row = 0; row < rows; ++row) {
        const bool limited = row < std::ssize(state_limits) && state_limits[row] >= 0;
        const std::array<Entry, 2> entries{{{row, 1}, {limited ? state_limits[row] : 0, 1}}};
        by_column_.append({entries.data(), limited ? 2U : 1U});
    }
    by_row_ = by_column_.transposed(rows);
    for (int row = 0; row < rows; ++row) {
        all_rows_.push_back(row);
        if (row < balances || by_row_[row].size() > 2) {
            node_of_[row] = nodes();
            node_rows_.push_back(row);
            shares_state_limit_ =
                shares_state_limit_ || (row >= balances && is_state(by_row_[row][0].index));
        }
    }
    bounds_ = entries_where([&](int row) { return node_of_[row] < 0; });
    double pairs = 0;
    for (int column = 0; column < controls_; ++column) {
        const auto entries = by_column_[column];
        const auto count = static_cast<double>(std::count_if(
            entries.begin(), entries.end(), [&](Entry e) { return node_of_[e.index] >= 0; }));
        pairs += count * (count - 1);
    }

    is_dense_ = !shares_state_limit_ && (nodes() <= tuning::always_dense ||
                                         pairs > tuning::dense_pairs * nodes() * nodes());
    if (!is_dense_) {
        build_graph();
    }
    if (!is_dense_ && !is_whole_) {
        dissection_ = linalg::dissect(graph_, balances_);
    }
}

void StageBlock::build_graph() {
    std::vector<int> seen(nodes(), -1);
    for (int node = 0; node < nodes(); ++node) {
        stop_point();
        seen[node] = node;
        for (const Entry& in_row : by_row_[node_rows_[node]]) {
            for (const Entry& in_column : by_column_[in_row.index]) {
                const int other = node_of_[in_column.index];
                if (other >= 0 && seen[other] != node) {
                    seen[other] = node;
                    graph_.neighbours.push_back(other);
                }
            }
        }
        graph_.close_node();
    }
}

}  // namespace fluidopt::lp
