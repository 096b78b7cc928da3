#include "linalg/block_tridiagonal.hpp"

#include <algorithm>
#include <array>
#include <atomic>

namespace fluidopt::linalg {
namespace {

/// U is kept in pieces so narrow that one stays in the second cache between its two uses.
constexpr int piece_width = 64;
static_assert(panel_width % piece_width == 0);

}  // namespace

DenseBlock::DenseBlock(const Kernels& set, int size, double* data)
    : kernels_(set),
      lanes_(set.lanes),
      size_(size),
      width_(std::min(size, panel_width)),
      panel_step_(std::ptrdiff_t{slabs_for(size, lanes_) + slabs_for(width_, lanes_)} * lanes_ *
                  width_),
      data_(data) {}

std::size_t DenseBlock::values(const Kernels& set, int size) {
    return DenseBlock(set, size, nullptr).panel_step_ * ((size + panel_width - 1) / panel_width);
}

Slabs DenseBlock::panel(int first) const {
    return {data_ + first / panel_width * panel_step_, std::ptrdiff_t{width_} * lanes_,
            std::min(panel_width, size_ - first)};
}

void DenseBlock::subtract(int slabs, Slabs a, Slabs b) const {
    for (int first = 0; first < slabs * lanes_; first += panel_width) {
        const int slab = first / lanes_;
        kernels_.subtract_product(slabs - slab, from_slab(a, slab), from_slab(b, slab),
                                  panel(first));
    }
}

BlockTridiagonal::BlockTridiagonal(std::vector<int> sizes, int coupled, Team& team)
    : sizes_(std::move(sizes)),
      coupled_(coupled),
      team_(team),
      middle_(team.size() > 1 ? blocks() / 2 : blocks() - 1),
      offsets_{0},
      starts_{0} {
    for (const int size : sizes_) {
        offsets_.push_back(offsets_.back() + inverse_offset(size));
        starts_.push_back(starts_.back() + size);
    }
    const int largest = *std::max_element(sizes_.begin(), sizes_.end());
    const std::size_t rows = std::size_t{1} * slabs_for(largest, kernels_.lanes) * kernels_.lanes;
    for (int side = 0; side < std::min(2, team.size()); ++side) {
        offsets_.push_back(offsets_.back() + DenseBlock::values(kernels_, largest));
        offsets_.push_back(offsets_.back() + rows * std::min(largest, panel_width));
        sides_.push_back({std::vector<double>(rows), std::vector<double>(rows)});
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

/// How many numbers U has before this column.
std::size_t BlockTridiagonal::inverse_offset(int column) const {
    const std::size_t whole = column / piece_width;
    return whole * (whole + 1) / 2 * piece_width * piece_width +
           std::size_t{1} * slabs_for(column, kernels_.lanes) * kernels_.lanes *
               (column % piece_width);
}

BlockTridiagonal::Piece BlockTridiagonal::inverse_factor(int n, int column) const {
    const int width = std::min(piece_width, sizes_[n] - column);
    return {{data_ + offsets_[n] + inverse_offset(column), std::ptrdiff_t{width} * kernels_.lanes,
             width},
            slabs_for(column + width, kernels_.lanes)};
}

const double* BlockTridiagonal::coupling(int n, int neighbour) const {
    return coupling_.data() + static_cast<std::size_t>(std::min(n, neighbour)) * coupled_;
}

void BlockTridiagonal::subtract_neighbour(int n, int neighbour, int side,
                                          const DenseBlock& matrix) {
    const int lanes = kernels_.lanes;
    std::vector<double>& x = sides_[side].in;
    std::fill(std::copy_n(coupling(n, neighbour), coupled_, x.begin()), x.end(), 0.0);
    for (int first = 0; first < sizes_[neighbour]; first += panel_width) {
        const int width = std::min(panel_width, sizes_[neighbour] - first);
        const int slabs = slabs_for(std::min(coupled_, first + width), lanes);
        const Slabs scaled{data_ + offsets_[blocks() + 2 * side + 1], std::ptrdiff_t{width} * lanes,
                           width};
        for (int column = 0; column < width; column += piece_width) {
            const Piece piece = inverse_factor(neighbour, first + column);
            const Slabs part{scaled.data + column * lanes, scaled.stride, piece.columns.width};
            kernels_.scale_rows(std::min(slabs, piece.slabs), piece.columns, x.data(), part);
            for (int slab = piece.slabs; slab < slabs; ++slab) {
                std::fill_n(from_slab(part, slab).data, piece.columns.stride, 0.0);
            }
        }
        matrix.subtract(slabs, scaled, scaled);
    }
}

/// Factors [M; I] as one tall matrix, whose lower part turns into U.
bool BlockTridiagonal::eliminate(int n, int side, const Assemble& assemble, const StopCheck& stop) {
    const int size = sizes_[n];
    const int lanes = kernels_.lanes;
    const int slabs = slabs_for(size, lanes);
    double* workspace = data_ + offsets_[blocks() + 2 * side];
    std::fill_n(workspace, DenseBlock::values(kernels_, size), 0.0);
    const DenseBlock matrix(kernels_, size, workspace);
    assemble(n, side, matrix);
    double* floor = right_side_.data() + starts_[n];
    for (int j = 0; j < size; ++j) {
        floor[j] = pivot_floor * matrix(j, j);
        matrix(slabs * lanes + j, j) = 1;
    }
    if (n > 0 && n <= middle_) {
        subtract_neighbour(n, n - 1, side, matrix);
    }
    if (n + 1 < blocks() && n >= middle_) {
        subtract_neighbour(n, n + 1, side, matrix);
    }
    for (int first = 0; first < size; first += panel_width) {
        const Slabs panel = matrix.panel(first);
        for (int earlier = 0; earlier < first; earlier += panel_width) {
            const int skipped = (first - earlier) / lanes;
            const Slabs rows = from_slab(matrix.panel(earlier), skipped);
            kernels_.subtract_product(slabs + panel_width / lanes - skipped, rows, rows, panel);
        }
        kernels_.factor_panel(slabs + slabs_for(panel.width, lanes), panel, floor + first, {});
        for (int column = 0; column < panel.width; column += piece_width) {
            const Piece piece = inverse_factor(n, first + column);
            for (int slab = 0; slab < piece.slabs; ++slab) {
                std::copy_n(from_slab(panel, slabs - first / lanes + slab).data + column * lanes,
                            piece.columns.stride, from_slab(piece.columns, slab).data);
            }
        }
        if (size > 2 * panel_width && stop()) {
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

void BlockTridiagonal::add_solution(int n, int side, std::span<double> x) {
    auto& [in, out] = sides_[side];
    std::copy_n(&right_side_[starts_[n]], sizes_[n], in.begin());
    for (int first = 0; first < sizes_[n]; first += piece_width) {
        const Piece piece = inverse_factor(n, first);
        std::array<double, piece_width> dots{};
        kernels_.subtract_transposed(piece.slabs, piece.columns, in.data(), dots.data());
        kernels_.multiply(piece.slabs, piece.columns, dots.data(), out.data());
        double* own = &x[starts_[n]];
        std::transform(own, own + first + piece.columns.width, out.begin(), own, std::minus<>());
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
    sweep(true, [&](int n, int towards_middle, int side) {
        add_solution(n, side, x);
        if (towards_middle != middle_) {
            add_coupled(towards_middle, n);
        }
    });
    for (const int neighbour : {middle_ - 1, middle_ + 1}) {
        if (neighbour >= 0 && neighbour < blocks()) {
            add_coupled(middle_, neighbour);
        }
    }
    add_solution(middle_, 0, x);
    sweep(false, [&](int n, int towards_middle, int side) {
        std::fill_n(right_side_.data() + starts_[n], sizes_[n], 0.0);
        add_coupled(n, towards_middle);
        add_solution(n, side, x);
    });
}

}  // namespace fluidopt::linalg
