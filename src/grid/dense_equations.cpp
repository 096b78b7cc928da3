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
            long_columns_ += static_cast<int>(is_long(column));
        }
        for (int side = 0; side < std::min(2, context.team.size()); ++side) {
            sides_[side].place.assign(block_.rows(), -1);
            sides_[side].gathered.resize(long_columns_ > 0 ? 2 * stride_ * batch + linalg::overread : 0);
        }
    }

    bool factor(const Vector& weights, double shift) override {
        Vector coupling(lp_.at(block_.buffers()));
        for (int n = 0; n < lp_.stages; ++n) {
            for (int k = 0; k < block_.buffers(); ++k) {
                coupling[static_cast<std::size_t>(n) * block_.buffers() + k] = weights[lp_.at(block_.level_column(k), n)];
            }
        }
        return blocks_.factor(
            [&](int n, int side, linalg::Block target) { assemble(n, weights, shift, sides_[side], target); },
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
        return blocks_.flops() + 1.0 * lp_.stages * long_columns_ * block_.buffers() * block_.buffers();
    }
    [[nodiscard]] double entries() const override { return static_cast<double>(blocks_.values()); }

private:
    static constexpr int batch = 128;

    struct Side {
        std::vector<int> place;  ///< Of each row in the stage's block, or -1.
        Vector gathered;         ///< Long columns, plain and then weighted.
    };

    /// Whether the column's product with itself is quicker done densely.
    [[nodiscard]] bool is_long(int column) const {
        return std::ssize(block_.by_column()[column]) > std::max(6, block_.buffers() / 6);
    }

    void assemble(int n, const Vector& weights, double shift, Side& side, linalg::Block target) const {
        const int buffers = block_.buffers();
        for (int i = 0; i < std::ssize(rows_[n]); ++i) {
            side.place[rows_[n][i]] = i;
            const double carried = i < buffers && n > 0 ? weights[lp_.at(block_.level_column(i), n - 1)] : 0.0;
            target.data[i * target.stride + i] = shift + carried;
        }
        const linalg::Block plain{side.gathered.data(), stride_};
        const linalg::Block weighted{plain.data + (long_columns_ > 0 ? stride_ * batch : 0), stride_};
        int count = 0;
        const auto flush = [&] {
            linalg::kernels().subtract_product(buffers, buffers, count, plain, weighted, target, true);
            count = 0;
        };
        for (int column = 0; column < block_.columns(); ++column) {
            const double weight = weights[lp_.at(column, n)];
            const auto entries = block_.by_column()[column];
            std::size_t done = 0;
            if (weight != 0 && long_columns_ > 0 && is_long(column)) {
                double* to_plain = plain.data + count * stride_;
                double* to_weighted = weighted.data + count * stride_;
                std::fill_n(to_plain, buffers, 0.0);
                for (; done < entries.size() && entries[done].index < buffers; ++done) {
                    to_plain[entries[done].index] = entries[done].value;
                }
                std::transform(to_plain, to_plain + buffers, to_weighted, [=](double v) { return -weight * v; });
                if (++count == batch) {
                    flush();
                }
            }
            for (std::size_t a = done; a < entries.size() && weight != 0; ++a) {
                const int row = side.place[entries[a].index];
                for (std::size_t b = 0; b <= a && row >= 0; ++b) {
                    if (const int other = side.place[entries[b].index]; other >= 0) {
                        target.data[other * target.stride + row] += weight * entries[a].value * entries[b].value;
                    }
                }
            }
        }
        if (count > 0) {
            flush();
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
    int long_columns_ = 0;
    std::array<Side, 2> sides_;
    Vector stacked_;
};

}  // namespace

std::unique_ptr<NormalEquations> make_dense_equations(const StagedLp& lp, const Presence& present,
                                                      const Context& context) {
    return std::make_unique<DenseEquations>(lp, present, context);
}

}  // namespace fluidopt::grid
