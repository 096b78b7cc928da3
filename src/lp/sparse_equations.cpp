// The normal equations as a sparse matrix. Its values are kept entry by entry of the block, all
// stages side by side: first each node's diagonal, then each edge, then each state's own weight,
// negated, which is what joins a stage to the next.
#include <algorithm>
#include <utility>

#include "base/clock.hpp"
#include "linalg/sparse_cholesky.hpp"
#include "lp/loops.hpp"
#include "lp/normal_equations.hpp"
#include "lp/tuning.hpp"

namespace fluidopt::lp {
namespace {

/// Numbers the edges of the graph from `first` on, and gives the number at each of their two ends.
std::vector<int> number_edges(const linalg::Graph& graph, int first) {
    std::vector<int> numbers(graph.neighbours.size());
    std::vector<std::vector<std::pair<int, int>>> from_below(graph.size());
    std::vector<int> number_to(graph.size());
    for (int node = 0; node < graph.size(); ++node) {
        stop_point(node);
        for (const auto& [lower, number] : from_below[node]) {
            number_to[lower] = number;
        }
        for (int i = graph.starts[node]; i < graph.starts[node + 1]; ++i) {
            const int other = graph.neighbours[i];
            numbers[i] = other < node ? number_to[other] : first++;
            if (other > node) {
                from_below[other].emplace_back(node, numbers[i]);
            }
        }
    }
    return numbers;
}

class SparseEquations final : public NormalEquations {
public:
    SparseEquations(const StagedLp& lp, linalg::StagedOrdering ordering, const Context& context)
        : lp_(lp),
          block_(*lp.block),
          context_(context),
          edges_(number_edges(block_.graph(), block_.nodes())),
          first_carry_(block_.nodes() + static_cast<int>(edges_.size() / 2)),
          values_(lp.at(first_carry_ + block_.balances())),
          slots_(context.team.size(), std::vector<int>(block_.nodes())),
          cholesky_(pattern(ordering), context.team),
          rows_(std::move(ordering.order)),
          permuted_(rows_.size()) {
        require_memory(static_cast<double>(cholesky_.values()) + lp.working_numbers(), lp.stages);
        for (int& row : rows_) {
            row = static_cast<int>(lp.at(block_.node_rows()[row / lp.stages], row % lp.stages));
        }
    }

    bool factor(const Vector& weights, double shift) override {
        const auto fill = [&](int first, int count, std::ptrdiff_t work) {
            context_.team.split(count, work, [&](int begin, int end, int member) {
                run_widest([&] {
                    block_.is_whole()
                        ? assemble_whole(first + begin, first + end, weights, shift)
                        : assemble(first + begin, first + end, weights, shift, slots_[member]);
                });
            });
        };
        fill(0, block_.balances(), std::ssize(values_));
        fill(block_.balances(), block_.linking_rows(), std::ssize(values_) / 8);
        return cholesky_.factor(values_.data(), context_.arena,
                                [this] { return context_.clock.should_stop(); });
    }

    void solve(const Vector& rows, Vector& solution) override {
        const int* index = rows_.data();
        const double* given = rows.data();
        double* all = solution.data();
        double* held = permuted_.data();
        for_all(context_.team, rows_.size(), [=](std::ptrdiff_t i) { held[i] = given[index[i]]; });
        cholesky_.solve(permuted_);
        for_all(context_.team, rows_.size(), [=](std::ptrdiff_t i) { all[index[i]] = held[i]; });
    }

    [[nodiscard]] double flops() const override { return cholesky_.flops(); }
    [[nodiscard]] double entries() const override {
        return static_cast<double>(cholesky_.entries());
    }

private:
    linalg::Pattern pattern(linalg::StagedOrdering& ordering) const {
        const int stages = lp_.stages;
        std::vector<int> position(lp_.at(block_.nodes()), -1);
        for (int i = 0; i < std::ssize(ordering.order); ++i) {
            position[ordering.order[i]] = i;
        }
        linalg::Pattern result{.group_ends = std::move(ordering.group_ends)};
        result.starts.reserve(ordering.order.size() + 1);
        result.elements.reserve(values_.size());
        const linalg::Graph& graph = block_.graph();
        for (int column = 0; column < std::ssize(ordering.order); ++column) {
            stop_point(column);
            const int node = ordering.order[column] / stages;
            const int n = ordering.order[column] % stages;
            const auto add = [&](int other, int stage, int entry, int entry_stage) {
                if (stage >= 0 && stage < stages && position[other * stages + stage] >= column) {
                    result.elements.push_back(
                        {position[other * stages + stage], entry * stages + entry_stage});
                }
            };
            add(node, n, node, n);
            for (int i = graph.starts[node]; i < graph.starts[node + 1]; ++i) {
                add(graph.neighbours[i], n, edges_[i], n);
            }
            if (node < block_.balances()) {
                add(node, n + 1, first_carry_ + node, n);
                for (const Entry& entry : block_.by_column()[block_.state_column(node)]) {
                    if (const int other = block_.node_of(entry.index); other >= 0) {
                        add(other, n - 1, first_carry_ + node, n - 1);
                    }
                }
            } else if (block_.shares_state_limit()) {
                for (const Entry& entry : block_.by_row()[block_.node_rows()[node]]) {
                    if (block_.is_state(entry.index)) {
                        const int balance = entry.index - block_.controls();
                        add(balance, n + 1, first_carry_ + balance, n);
                    }
                }
            }
            result.starts.push_back(result.elements.size());
        }
        return result;
    }

    /// Fills the diagonal of these nodes, and their edges to later ones.
    void assemble(int begin, int end, const Vector& weights, double shift, std::vector<int>& slot) {
        const int stages = lp_.stages;
        const linalg::Graph& graph = block_.graph();
        for (int node = begin; node < end; ++node) {
            slot[node] = node;
            double* diagonal = &values_[lp_.at(node)];
            std::fill_n(diagonal, stages, shift);
            for (int i = graph.starts[node]; i < graph.starts[node + 1]; ++i) {
                if (graph.neighbours[i] > node) {
                    slot[graph.neighbours[i]] = edges_[i];
                    std::fill_n(&values_[lp_.at(edges_[i])], stages, 0.0);
                }
            }
            for (const Entry& in_row : block_.by_row()[block_.node_rows()[node]]) {
                const double* weight = &weights[lp_.at(in_row.index)];
                for (const Entry& in_column : block_.by_column()[in_row.index]) {
                    if (const int other = block_.node_of(in_column.index); other >= node) {
                        double* value = &values_[lp_.at(slot[other])];
                        const double product = in_row.value * in_column.value;
#pragma omp simd
                        for (int n = 0; n < stages; ++n) {
                            value[n] += product * weight[n];
                        }
                    }
                }
            }

            if (node < block_.balances()) {
                const double* state = &weights[lp_.at(block_.state_column(node))];
                double* carry = &values_[lp_.at(first_carry_ + node)];
#pragma omp simd
                for (int n = 1; n < stages; ++n) {
                    diagonal[n] += state[n - 1];
                    carry[n - 1] = -state[n - 1];
                }
            }
        }
    }

    /// The same for a single stage, which has no loop over stages to hide the look-ups behind.
    void assemble_whole(int begin, int end, const Vector& weights, double shift) {
        const linalg::Graph& graph = block_.graph();
        const std::vector<int>& rows = block_.node_rows();
        Vector sums(block_.rows());
        for (int node = begin; node < end; ++node) {
            const int row = rows[node];
            for (const auto [column, value] : block_.by_row()[row]) {
                const double factor = value * weights[column];
                const std::span<const Entry> entries = block_.by_column()[column];
                for (auto entry = entries.rbegin(); entry != entries.rend() && entry->index >= row;
                     ++entry) {
                    sums[entry->index] += factor * entry->value;
                }
            }
            values_[node] = (shift + sums[row]) * (1 + tuning::whole_lp_shift);
            for (int i = graph.starts[node]; i < graph.starts[node + 1]; ++i) {
                if (graph.neighbours[i] > node) {
                    values_[edges_[i]] = std::exchange(sums[rows[graph.neighbours[i]]], 0.0);
                }
            }
        }
    }

    const StagedLp& lp_;
    const StageBlock& block_;
    const Context& context_;
    std::vector<int> edges_;
    int first_carry_;
    Vector values_;
    std::vector<std::vector<int>>
        slots_;  ///< Per thread: the entry that joins a node to each other.
    linalg::SparseCholesky cholesky_;
    std::vector<int> rows_;  ///< The LP's row at each place in the order of elimination.
    Vector permuted_;
};

}  // namespace

std::unique_ptr<NormalEquations> make_sparse_equations(const StagedLp& lp,
                                                       linalg::StagedOrdering ordering,
                                                       const Context& context) {
    return std::make_unique<SparseEquations>(lp, std::move(ordering), context);
}

}  // namespace fluidopt::lp
