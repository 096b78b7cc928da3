// The block that a staged LP repeats along time, and all that can be worked out from it alone.
//
// Rows: equations, called balances, and then inequalities.
// Columns: the controls, a state for each balance, and then a slack for each inequality.
// A state has +1 in its balance, in the inequality that limits it if there is one, and -1 in the
// next stage's balance. Nothing else joins two stages.
#pragma once

#include <algorithm>
#include <iterator>
#include <vector>

#include "base/sparse.hpp"
#include "linalg/dissection.hpp"
#include "linalg/graph.hpp"

namespace fluidopt::lp {

class StageBlock {
public:
    /// `state_limits` has the inequality that limits each state, or -1. If it is empty, the block
    /// is a whole LP: it is not repeated, and its states must be closed.
    StageBlock(int balances, int rows, SparseColumns controls,
               const std::vector<int>& state_limits);

    [[nodiscard]] int balances() const { return balances_; }
    [[nodiscard]] int controls() const { return controls_; }
    [[nodiscard]] int rows() const { return by_row_.columns(); }
    [[nodiscard]] int columns() const { return by_column_.columns(); }
    [[nodiscard]] int state_column(int balance) const { return controls_ + balance; }
    [[nodiscard]] int slack_column(int row) const { return controls_ + row; }
    [[nodiscard]] bool is_state(int column) const {
        return column >= controls_ && column < controls_ + balances_;
    }

    /// The entries within one stage. An inequality's slack is the last entry of its row.
    [[nodiscard]] const SparseColumns& by_column() const { return by_column_; }
    [[nodiscard]] const SparseColumns& by_row() const { return by_row_; }

    [[nodiscard]] const std::vector<int>& all_rows() const { return all_rows_; }
    /// The rows that a factorisation must hold, called nodes: the balances, then the linking rows,
    /// which are inequalities on several columns. Every other inequality is a bound on one column.
    [[nodiscard]] const std::vector<int>& node_rows() const { return node_rows_; }
    [[nodiscard]] int nodes() const { return static_cast<int>(node_rows_.size()); }
    [[nodiscard]] int linking_rows() const { return nodes() - balances_; }
    /// The row's node, or -1 for a bound.
    [[nodiscard]] int node_of(int row) const { return node_of_[row]; }

    /// Per control and state, its entries in the inequalities for which `is_wanted(row)`.
    template <typename IsWanted>
    [[nodiscard]] SparseColumns entries_where(const IsWanted& is_wanted) const {
        SparseColumns result;
        std::vector<Entry> wanted;
        for (int column = 0; column < controls_ + balances_; ++column) {
            wanted.clear();
            const auto entries = by_column_[column];
            std::copy_if(std::partition_point(entries.begin(), entries.end(),
                                              [&](Entry e) { return e.index < balances_; }),
                         entries.end(), std::back_inserter(wanted),
                         [&](Entry e) { return is_wanted(e.index); });
            result.append(wanted);
        }
        return result;
    }
    /// Those in bounds.
    [[nodiscard]] const SparseColumns& bounds() const { return bounds_; }

    /// Whether some inequality limits several states, and so ties linking rows to the next stage.
    [[nodiscard]] bool shares_state_limit() const { return shares_state_limit_; }
    /// Whether no sparse factorisation is worth considering. There is then no graph.
    [[nodiscard]] bool is_dense() const { return is_dense_; }
    /// Whether it is a whole LP. It then has no dissection.
    [[nodiscard]] bool is_whole() const { return is_whole_; }
    /// Nodes that share a column.
    [[nodiscard]] const linalg::Graph& graph() const { return graph_; }
    [[nodiscard]] const linalg::Dissection& dissection() const { return dissection_; }

private:
    void build_graph();

    int balances_;
    int controls_;
    SparseColumns by_column_;
    SparseColumns by_row_;
    SparseColumns bounds_;
    std::vector<int> all_rows_;
    std::vector<int> node_rows_;
    std::vector<int> node_of_;
    bool is_whole_;
    bool shares_state_limit_ = false;
    bool is_dense_ = false;
    linalg::Graph graph_;
    linalg::Dissection dissection_;
};

}  // namespace fluidopt::lp
