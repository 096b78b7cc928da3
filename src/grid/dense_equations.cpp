// The normal equations as a block-tridiagonal matrix with dense blocks.
#include <algorithm>
#include <array>

#include "grid/normal_equations.hpp"
#include "linalg/block_tridiagonal.hpp"

namespace fluidopt::grid {
namespace {

/// The rows that each stage holds.
std::vector<std::vector<int>> held_rows(const StagedLp& lp, const Presence& present) {
    const StageBlock& block = *lp.block;
    std::vector<std::vector<int>> rows(lp.stages);
    for (int n = 0; n < lp.stages; ++n) {
        rows[n].reserve(block.nodes());
        for (int node = 0; node < block.nodes(); ++node) {
            if (node < block.buffers() || present[lp.at(node - block.buffers(), n)] != 0) {
                rows[n].push_back(block.node_rows()[node]);
            }
        }
    }
    return rows;
}

std::vector<int> sizes_of(const std::vector<std::vector<int>>& lists) {
    std::vector<int> sizes(lists.size());
    std::transform(lists.begin(), lists.end(), sizes.begin(),
                   [](const auto& list) { return static_cast<int>(list.size()); });
    return sizes;
}

class DenseEquations final : public NormalEquations {
public:
    DenseEquations(const StagedLp& lp, const Presence& present, const Context& context)
        : lp_(lp),
          block_(*lp.block),
          context_(context),
          rows_(held_rows(lp, present)),
          blocks_(sizes_of(rows_), block_.buffers(), context.team),
          stride_(linalg::padded_stride(block_.buffers())) {
        for (int column = 0; column < block_.columns(); ++column) {
            const auto entries = block_.by_column()[column];
            std::size_t done = 0;
            // A long column's product with itself is quicker done densely, as far as the balances
            // go.
            if (std::ssize(entries) > std::max(6, block_.buffers() / 6)) {
                long_columns_.push_back(column);
                plain_.resize(plain_.size() + stride_);
                for (; done < entries.size() && entries[done].index < block_.buffers(); ++done) {
                    plain_[plain_.size() - stride_ + entries[done].index] = entries[done].value;
                }
            }
            dense_entries_.push_back(done);
        }
        plain_.resize(plain_.size() + linalg::overread);
        for (int side = 0; side < std::min(2, context.team.size()); ++side) {
            sides_[side].place.assign(block_.rows(), -1);
            sides_[side].weighted.resize(
                long_columns_.empty() ? 0 : stride_ * batch + linalg::overread);
        }
    }

    bool factor(const Vector& weights, double shift) override {
        Vector coupling(lp_.at(block_.buffers()));
        for (int n = 0; n < lp_.stages; ++n) {
            for (int k = 0; k < block_.buffers(); ++k) {
                coupling[static_cast<std::size_t>(n) * block_.buffers() + k] =
                    weights[lp_.at(block_.level_column(k), n)];
            }
        }
        return blocks_.factor(
            [&](int n, int side, linalg::Block target) {
                assemble(n, weights, shift, sides_[side], target);
            },
            std::move(coupling), context_.arena, [this] { return context_.monitor.should_stop(); });
    }

    void solve(Vector& rows) override {
        stacked_.clear();
        for (int n = 0; n < lp_.stages; ++n) {
            for (const int row : rows_[n]) {
                stacked_.push_back(rows[lp_.at(row, n)]);
            }
        }
        blocks_.solve(stacked_);
        const double* next = stacked_.data();
        for (int n = 0; n < lp_.stages; ++n) {
            for (const int row : rows_[n]) {
                rows[lp_.at(row, n)] = *next++;
            }
        }
    }

    [[nodiscard]] double flops() const override {
        return blocks_.flops() +
               1.0 * lp_.stages * std::ssize(long_columns_) * block_.buffers() * block_.buffers();
    }
    [[nodiscard]] double entries() const override { return static_cast<double>(blocks_.values()); }

private:
    static constexpr int batch = 64;

    struct Side {
        std::vector<int> place;  ///< Of each row in the stage's block, or -1.
        Vector weighted;         ///< A batch of long columns, times minus their weights.
    };

    void add_long_columns(int n, const Vector& weights, Side& side, linalg::Block target) {
        const int buffers = block_.buffers();
        for (int first = 0; first < std::ssize(long_columns_); first += batch) {
            const int count = std::min<int>(batch, std::ssize(long_columns_) - first);
            double* plain = &plain_[first * stride_];
            for (int j = 0; j < count; ++j) {
                const double weight = -weights[lp_.at(long_columns_[first + j], n)];
                std::transform(plain + j * stride_, plain + j * stride_ + buffers,
                               &side.weighted[j * stride_],
                               [weight](double value) { return weight * value; });
            }
            linalg::kernels().subtract_product(buffers, buffers, count, {plain, stride_},
                                               {side.weighted.data(), stride_}, target, true);
        }
    }

    void assemble(int n, const Vector& weights, double shift, Side& side, linalg::Block target) {
        for (int i = 0; i < std::ssize(rows_[n]); ++i) {
            side.place[rows_[n][i]] = i;
            const bool is_carried = i < block_.buffers() && n > 0;
            target.data[i * target.stride + i] =
                shift + (is_carried ? weights[lp_.at(block_.level_column(i), n - 1)] : 0.0);
        }
        add_long_columns(n, weights, side, target);
        for (int column = 0; column < block_.columns(); ++column) {
            const double weight = weights[lp_.at(column, n)];
            const auto entries = block_.by_column()[column];
            for (std::size_t a = dense_entries_[column]; a < entries.size(); ++a) {
                const int row = side.place[entries[a].index];
                for (std::size_t b = 0; b <= a && row >= 0; ++b) {
                    if (const int other = side.place[entries[b].index]; other >= 0) {
                        target.data[other * target.stride + row] +=
                            weight * entries[a].value * entries[b].value;
                    }
                }
            }
        }
        for (const int row : rows_[n]) {
            side.place[row] = -1;
        }
    }

    const StagedLp& lp_;
    const StageBlock& block_;
    const Context& context_;
    std::vector<std::vector<int>> rows_;
    linalg::BlockTridiagonal blocks_;
    std::ptrdiff_t stride_;
    std::vector<int> long_columns_;
    Vector plain_;                            ///< Their balance entries, as a dense matrix.
    std::vector<std::size_t> dense_entries_;  ///< Per column, how many of its entries are in that.
    std::array<Side, 2> sides_;
    Vector stacked_;
};

}  // namespace

std::unique_ptr<NormalEquations> make_dense_equations(const StagedLp& lp, const Presence& present,
                                                      const Context& context) {
    return std::make_unique<DenseEquations>(lp, present, context);
}

}  // namespace fluidopt::grid
