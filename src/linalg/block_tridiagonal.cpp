#include "linalg/block_tridiagonal.hpp"

#include <algorithm>
#include <atomic>

namespace fluidopt::linalg {
namespace {

/// U is stored in panels, each only as tall as its last column.
std::size_t triangle_offset(int column) {
    std::size_t offset = 0;
    for (int first = 0; first < column; first += panel_width) {
        const int last = std::min(column, first + panel_width);
        offset += padded_stride(last) * (last - first);
    }
    return offset;
}

Block shifted(Block block, int row, int column) {
    return {block.data + column * block.stride + row, block.stride};
}

}  // namespace

BlockTridiagonal::BlockTridiagonal(std::vector<int> sizes, int coupled, Team& team)
    : sizes_(std::move(sizes)),
      coupled_(coupled),
      team_(team),
      middle_(team.size() > 1 ? blocks() / 2 : blocks() - 1),
      largest_(*std::max_element(sizes_.begin(), sizes_.end())),
      offsets_{0},
      starts_{0} {
    for (const int size : sizes_) {
        offsets_.push_back(offsets_.back() + triangle_offset(size) + overread);
        starts_.push_back(starts_.back() + size);
    }
    for (int side = 0; side < std::min(2, team.size()); ++side) {
        offsets_.push_back(offsets_.back() + padded_stride(2 * largest_) * largest_ + overread);
    }
}

double BlockTridiagonal::flops() const {
    double total = 0;
    for (const double size : sizes_) {
        total +=
            2 * size * size * size / 3 + 1.0 * coupled_ * coupled_ * (size - 2.0 * coupled_ / 3);
    }
    return total;
}

Block BlockTridiagonal::inverse_factor(int n, int column) const {
    return {data_ + offsets_[n] + triangle_offset(column),
            padded_stride(std::min(sizes_[n], column + panel_width))};
}

const double* BlockTridiagonal::coupling(int n, int neighbour) const {
    return coupling_.data() + static_cast<std::size_t>(std::min(n, neighbour)) * coupled_;
}

Block BlockTridiagonal::workspace(int side) const {
    return {data_ + offsets_[blocks() + side], padded_stride(2 * largest_)};
}

void BlockTridiagonal::subtract_neighbour(int n, int neighbour, int side) {
    const Block matrix = workspace(side);
    const Block scaled = shifted(matrix, sizes_[n], 0);  // X U, where the identity goes later.
    const double* x = coupling(n, neighbour);
    constexpr int group = 2 * panel_width;
    for (int first = 0; first < sizes_[neighbour]; first += std::min(group, sizes_[n])) {
        const int count = std::min({group, sizes_[n], sizes_[neighbour] - first});
        const int rows = std::min(coupled_, first + count);
        for (int j = 0; j < count; ++j) {
            const int within = (first + j) % panel_width;
            const double* from =
                shifted(inverse_factor(neighbour, first + j - within), 0, within).data;
            double* to = shifted(scaled, 0, j).data;
            const int filled = std::min(rows, first + j + 1);
            for (int i = 0; i < filled; ++i) {
                to[i] = x[i] * from[i];
            }
            std::fill(to + filled, to + rows, 0.0);
        }
        kernels_.subtract_product(rows, rows, count, scaled, scaled, matrix, true);
    }
}

/// Factors [M; I] as one tall matrix, whose lower part turns into U.
bool BlockTridiagonal::eliminate(int n, int side, const Assemble& assemble, const StopCheck& stop) {
    const int size = sizes_[n];
    const Block matrix = workspace(side);
    std::fill_n(matrix.data, matrix.stride * size + overread, 0.0);
    assemble(n, side, matrix);
    double* floor = right_side_.data() + starts_[n];
    for (int j = 0; j < size; ++j) {
        floor[j] = pivot_floor * *shifted(matrix, j, j).data;
    }
    if (n > 0 && n <= middle_) {
        subtract_neighbour(n, n - 1, side);
    }
    if (n + 1 < blocks() && n >= middle_) {
        subtract_neighbour(n, n + 1, side);
    }
    for (int j = 0; j < size; ++j) {
        std::fill_n(shifted(matrix, size, j).data, size, 0.0);
        *shifted(matrix, size + j, j).data = 1;
    }
    for (int first = 0; first < size; first += panel_width) {
        const int width = std::min(panel_width, size - first);
        const Block panel = shifted(matrix, first, first);
        for (int earlier = 0; earlier < first; earlier += 2 * panel_width) {
            const int depth = std::min(2 * panel_width, first - earlier);
            const Block source = shifted(matrix, first, earlier);
            kernels_.subtract_product(size - first + earlier + depth, width, depth, source, source,
                                      panel, true);
        }
        kernels_.factor_panel(size + width, width, panel, floor + first);
        const Block kept = inverse_factor(n, first);
        for (int j = 0; j < width; ++j) {
            double* column = shifted(kept, 0, j).data;
            std::copy_n(shifted(matrix, size, first + j).data, first + width, column);
            std::fill(column + first + width, column + kept.stride, 0.0);
        }
        if (size > 4 * panel_width && stop()) {
            return false;
        }
    }
    return true;
}

template <typename Visit>
void BlockTridiagonal::sweep(bool inwards, const Visit& visit) {
    team_.run([&](int side) {
        const int count = side == 0 ? middle_ : side == 1 ? blocks() - 1 - middle_ : 0;
        const int step = side == 0 ? 1 : -1;
        for (int i = 0; i < count; ++i) {
            const int n = middle_ - step * (inwards ? count - i : i + 1);
            visit(n, n + step, side);
        }
    });
}

bool BlockTridiagonal::factor(const Assemble& assemble, std::vector<double> coupling, Arena& arena,
                              const StopCheck& stop) {
    coupling_ = std::move(coupling);
    right_side_.resize(starts_.back());
    data_ = arena.reserve(values());
    std::atomic<bool> stopped{false};
    sweep(true, [&](int n, int /*towards_middle*/, int side) {
        if (stopped || (n % 16 == 15 && stop()) || !eliminate(n, side, assemble, stop)) {
            stopped = true;
        }
    });
    const FlushSubnormals flush;
    return !stopped && eliminate(middle_, 0, assemble, stop);
}

void BlockTridiagonal::apply_inverse(int n, const double* x, double* y) const {
    for (int first = 0; first < sizes_[n]; first += panel_width) {
        const int last = std::min(sizes_[n], first + panel_width);
        kernels_.add_gram_product(last, last - first, inverse_factor(n, first), x, y);
    }
}

void BlockTridiagonal::solve(std::span<double> x) {
    std::copy(x.begin(), x.end(), right_side_.begin());
    std::fill(x.begin(), x.end(), 0.0);
    const auto add_coupled = [&](int n, int neighbour) {
        const double* weights = coupling(n, neighbour);
        for (int i = 0; i < coupled_; ++i) {
            right_side_[starts_[n] + i] += weights[i] * x[starts_[neighbour] + i];
        }
    };
    const auto add_solution = [&](int n) {
        apply_inverse(n, right_side_.data() + starts_[n], x.data() + starts_[n]);
    };
    sweep(true, [&](int n, int towards_middle, int /*side*/) {
        add_solution(n);
        if (towards_middle != middle_) {
            add_coupled(towards_middle, n);
        }
    });
    for (const int neighbour : {middle_ - 1, middle_ + 1}) {
        if (neighbour >= 0 && neighbour < blocks()) {
            add_coupled(middle_, neighbour);
        }
    }
    add_solution(middle_);
    sweep(false, [&](int n, int towards_middle, int /*side*/) {
        std::fill_n(right_side_.data() + starts_[n], sizes_[n], 0.0);
        add_coupled(n, towards_middle);
        add_solution(n);
    });
}

}  // namespace fluidopt::linalg
