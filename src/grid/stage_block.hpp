// The block that a staged LP repeats along time, and all that can be worked out from it alone.
//
// Rows: a balance for each buffer, then inequalities (resources and storage limits).
// Columns: the activities, a level for each buffer, then a slack for each inequality.
// A level has +1 in its balance row, in its storage row if it has one, and -1 in the next stage's
// balance row. Nothing else joins two stages.
#pragma once

#include <algorithm>
#include <iterator>
#include <vector>

#include "linalg/dissection.hpp"
#include "linalg/graph.hpp"
#include "model/sparse.hpp"

namespace fluidopt::grid {

class StageBlock {
public:
    /// `storage_rows` has each buffer's storage row, or -1. `units` are those of the buffers, if
    /// any.
    StageBlock(int buffers, int rows, SparseColumns activities,
               const std::vector<int>& storage_rows, std::vector<double> units);

    [[nodiscard]] int buffers() const { return buffers_; }
    [[nodiscard]] int activities() const { return activities_; }
    [[nodiscard]] int rows() const { return by_row_.columns(); }
    [[nodiscard]] int columns() const { return by_column_.columns(); }
    [[nodiscard]] int level_column(int buffer) const { return activities_ + buffer; }
    [[nodiscard]] int slack_column(int row) const { return activities_ + row; }
    [[nodiscard]] bool is_level(int column) const {
        return column >= activities_ && column < activities_ + buffers_;
    }

    [[nodiscard]] const std::vector<double>& units() const { return units_; }

    /// The entries within one stage. An inequality's slack is the last entry of its row.
    [[nodiscard]] const SparseColumns& by_column() const { return by_column_; }
    [[nodiscard]] const SparseColumns& by_row() const { return by_row_; }

    [[nodiscard]] const std::vector<int>& all_rows() const { return all_rows_; }
    /// The rows that a factorisation must hold, called nodes: the balances, then the hubs, which
    /// are inequalities on several columns. Every other inequality is a bound on one column.
    [[nodiscard]] const std::vector<int>& node_rows() const { return node_rows_; }
    [[nodiscard]] int nodes() const { return static_cast<int>(node_rows_.size()); }
    [[nodiscard]] int hubs() const { return nodes() - buffers_; }
    /// The row's node, or -1 for a bound.
    [[nodiscard]] int node_of(int row) const { return node_of_[row]; }

    /// Per activity and level, its entries in the inequalities for which `is_wanted(row)`.
    template <typename IsWanted>
    [[nodiscard]] SparseColumns entries_where(const IsWanted& is_wanted) const {
        SparseColumns result;
        std::vector<Entry> wanted;
        for (int column = 0; column < activities_ + buffers_; ++column) {
            wanted.clear();
            const auto entries = by_column_[column];
            std::copy_if(std::partition_point(entries.begin(), entries.end(),
                                              [&](Entry e) { return e.index < buffers_; }),
                         entries.end(), std::back_inserter(wanted),
                         [&](Entry e) { return is_wanted(e.index); });
            result.append(wanted);
        }
        return result;
    }
    /// Those in bounds.
    [[nodiscard]] const SparseColumns& bounds() const { return bounds_; }

    /// Whether some storage limit covers several buffers, and so ties hubs to the next stage.
    [[nodiscard]] bool shares_storage() const { return shares_storage_; }
    /// Whether no sparse factorisation is worth considering. There is then no graph.
    [[nodiscard]] bool is_dense() const { return is_dense_; }
    /// Nodes that share a column.
    [[nodiscard]] const linalg::Graph& graph() const { return graph_; }
    [[nodiscard]] const linalg::Dissection& dissection() const { return dissection_; }

private:
    void build_graph();

    int buffers_;
    int activities_;
    std::vector<double> units_;
    SparseColumns by_column_;
    SparseColumns by_row_;
    SparseColumns bounds_;
    std::vector<int> all_rows_;
    std::vector<int> node_rows_;
    std::vector<int> node_of_;
    bool shares_storage_ = false;
    bool is_dense_ = false;
    linalg::Graph graph_;
    linalg::Dissection dissection_;
};

}  // namespace fluidopt::grid
