#include "linalg/sparse_cholesky.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace fluidopt::linalg {

SparseCholesky::SparseCholesky(Pattern pattern, Team& team)
    : pattern_(std::move(pattern)),
      team_(team),
      symbolic_(analyse(pattern_, team.size())),
      scratch_(team.size()),
      done_in_(symbolic_.panels.size()) {
    for (Scratch& scratch : scratch_) {
        scratch.position.resize(pattern_.size());
        scratch.relative.resize(symbolic_.tallest);
        scratch.column.resize(symbolic_.tallest + panel_width + overread);
        scratch.spill.resize(team.size() > 1 ? pattern_.size() : 0);
    }
}

bool SparseCholesky::compute(int index, const double* matrix, Scratch& scratch,
                             const StopCheck& stop) {
    const Panel& panel = symbolic_.panels[index];
    const int* rows = symbolic_.rows.data() + panel.rows;
    int* position = scratch.position.data();
    for (int i = 0; i < panel.height; ++i) {
        position[rows[i]] = i;
    }
    const Block target = block(panel);
    std::fill_n(target.data, target.stride * panel.width + overread, 0.0);
    std::array<double, panel_width> floor;
    for (int j = 0; j < panel.width; ++j) {
        double* column = target.data + j * target.stride;
        const std::size_t* starts = &pattern_.starts[panel.first + j];
        for (std::size_t i = starts[0]; i < starts[1]; ++i) {
            column[position[pattern_.elements[i].row]] = matrix[pattern_.elements[i].source];
        }
        floor[j] = pivot_floor * column[j];
    }
    for (auto u = symbolic_.update_starts[index]; u < symbolic_.update_starts[index + 1]; ++u) {
        const Update& update = symbolic_.updates[u];
        for (int spins = 0; done_in_[update.source].load(std::memory_order_acquire) != round_;) {
            if (stopped_.load(std::memory_order_relaxed)) {
                return false;
            }
            relax(spins);
        }
        const Panel& source = symbolic_.panels[update.source];
        const int height = source.height - update.first_row;
        const int* source_rows = symbolic_.rows.data() + source.rows + update.first_row;
        for (int i = 0; i < height; ++i) {
            scratch.relative[i] = position[source_rows[i]];
        }
        kernels_.scatter_product(height, update.rows, source.width, block(source, update.first_row),
                                 scratch.relative.data(), target);
        scratch.unchecked_work += 2000 + 1.0 * height * update.rows * source.width;
        if (constexpr double between_checks = 2e7; scratch.unchecked_work > between_checks) {
            scratch.unchecked_work = 0;
            if (stop()) {
                stopped_ = true;
                return false;
            }
        }
    }
    kernels_.factor_panel(panel.height, panel.width, target, floor.data());
    done_in_[index].store(round_, std::memory_order_release);
    return true;
}

bool SparseCholesky::factor(const double* matrix, Arena& arena, const StopCheck& stop) {
    factor_ = arena.reserve(symbolic_.values);
    ++round_;
    stopped_ = false;
    std::atomic<std::size_t> next_top{0};
    team_.run([&](int member) {
        Scratch& scratch = scratch_[member];
        for (const Subtree& subtree : symbolic_.shares[member]) {
            for (int index = subtree.first; index < subtree.last; ++index) {
                if (!compute(index, matrix, scratch, stop)) {
                    return;
                }
            }
        }
        for (std::size_t i = next_top++; i < symbolic_.top.size(); i = next_top++) {
            if (!compute(symbolic_.top[i], matrix, scratch, stop)) {
                return;
            }
        }
    });
    return !stopped_;
}

/// Subtracts the panel's rows [begin, end) times its part of x: from x before `own_end`, and from
/// the thread's spill after it.
void SparseCholesky::push_down(const Panel& panel, int begin, int end, double* x, int own_end,
                               Scratch& scratch) {
    const int* rows = symbolic_.rows.data() + panel.rows + begin;
    double* column = scratch.column.data();
    const int count = end - begin;
    kernels_.multiply(count, panel.width, block(panel, begin), x + panel.first, column);
    int i = 0;
    for (; i < count && rows[i] < own_end; ++i) {
        x[rows[i]] -= column[i];
    }
    for (; i < count; ++i) {
        scratch.spill[rows[i]] -= column[i];
    }
}

/// Subtracts from y the transpose of the panel's rows [begin, end) times x.
void SparseCholesky::pull_up(const Panel& panel, int begin, int end, const double* x, double* y,
                             Scratch& scratch) {
    const int* rows = symbolic_.rows.data() + panel.rows + begin;
    double* column = scratch.column.data();
    for (int i = 0; i < end - begin; ++i) {
        column[i] = x[rows[i]];
    }
    kernels_.subtract_transposed(end - begin, panel.width, block(panel, begin), column, y);
}

void SparseCholesky::forward(double* x) {
    const int size = pattern_.size();
    team_.run([&](int member) {
        for (const Subtree& subtree : symbolic_.shares[member]) {
            const Panel& root = symbolic_.panels[subtree.last - 1];
            const int own_end = member == 0 ? size : root.first + root.width;
            for (int index = subtree.first; index < subtree.last; ++index) {
                const Panel& panel = symbolic_.panels[index];
                kernels_.solve_lower(panel.width, block(panel), x + panel.first);
                push_down(panel, panel.width, panel.height, x, own_end, scratch_[member]);
            }
        }
    });
    for (const int index : symbolic_.top) {
        const Panel& panel = symbolic_.panels[index];
        for (int member = 1; member < team_.size(); ++member) {
            for (int j = panel.first; j < panel.first + panel.width; ++j) {
                x[j] += std::exchange(scratch_[member].spill[j], 0.0);
            }
        }
        kernels_.solve_lower(panel.width, block(panel), x + panel.first);
        const int below = panel.height - panel.width;
        team_.split(below, below * panel.width, [&](int begin, int end, int member) {
            push_down(panel, panel.width + begin, panel.width + end, x, size, scratch_[member]);
        });
    }
}

void SparseCholesky::backward(double* x) {
    for (std::size_t i = symbolic_.top.size(); i > 0; --i) {
        const Panel& panel = symbolic_.panels[symbolic_.top[i - 1]];
        const int below = panel.height - panel.width;
        const auto partial = [&](int member) {
            return scratch_[member].column.data() + symbolic_.tallest + overread;
        };
        for (int member = 0; member < team_.size(); ++member) {
            std::fill_n(partial(member), panel.width, 0.0);
        }
        team_.split(below, below * panel.width, [&](int begin, int end, int member) {
            pull_up(panel, panel.width + begin, panel.width + end, x, partial(member),
                    scratch_[member]);
        });
        for (int member = 0; member < team_.size(); ++member) {
            for (int j = 0; j < panel.width; ++j) {
                x[panel.first + j] += partial(member)[j];
            }
        }
        kernels_.solve_upper(panel.width, block(panel), x + panel.first);
    }
    team_.run([&](int member) {
        for (const Subtree& subtree : symbolic_.shares[member]) {
            for (int index = subtree.last - 1; index >= subtree.first; --index) {
                const Panel& panel = symbolic_.panels[index];
                pull_up(panel, panel.width, panel.height, x, x + panel.first, scratch_[member]);
                kernels_.solve_upper(panel.width, block(panel), x + panel.first);
            }
        }
    });
}

void SparseCholesky::solve(std::span<double> x) {
    forward(x.data());
    backward(x.data());
}

}  // namespace fluidopt::linalg
