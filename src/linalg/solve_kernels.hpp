// The kernels of a triangular solve, for the files that compile them. They wait for memory, so each
// reads a factor in one direction and asks for what comes next.
#pragma once

#include "linalg/kernels.hpp"
#include "linalg/simd.hpp"
#include "linalg/tile_kernels.hpp"

namespace fluidopt::linalg {
namespace {

/// How many numbers ahead a solve fetches.
inline constexpr int lookahead = 1024;

inline Vector slab_product(const double* slab, int width, const double* x) {
    Vector even = {};
    Vector odd = {};
    int j = 0;
    for (; j + 2 <= width; j += 2) {
        __builtin_prefetch(slab + j * lanes + lookahead);
        __builtin_prefetch(slab + (j + 1) * lanes + lookahead);
        even += load(slab + j * lanes) * x[j];
        odd += load(slab + (j + 1) * lanes) * x[j + 1];
    }
    if (j < width) {
        __builtin_prefetch(slab + j * lanes + lookahead);
        even += load(slab + j * lanes) * x[j];
    }
    return even + odd;
}

inline void multiply(int slabs, Slabs a, const double* x, double* y) {
    for (int slab = 0; slab < slabs; ++slab) {
        store(y + slab * lanes, slab_product(a.data + slab * a.stride, a.width, x));
    }
}

/// The products of a strip's columns with x, over the slabs [first, end).
inline Vector strip_products(PanelStrip strip, int first, int end, const double* x) {
    const std::ptrdiff_t ahead = (lookahead / strip.stride + 1) * strip.stride;
    Vector dots[lanes] = {};
    for (int slab = end - 1; slab >= first; --slab) {
        const Vector values = load(x + slab * lanes);
#pragma GCC unroll 8
        for (int c = 0; c < lanes; ++c) {
            if (c < strip.width) {
                __builtin_prefetch(strip.at(slab, c) - ahead);
                dots[c] += load(strip.at(slab, c)) * values;
            }
        }
    }
    return sums(dots);
}

inline void subtract_transposed(int slabs, Slabs a, const double* x, double* y) {
    // A few slabs at a time, so that the strips of a wide panel share the pages that they read.
    constexpr int block = 12;
    for (int end = slabs; end > 0; end -= block) {
        for (int index = strips_of(a.width) - 1; index >= 0; --index) {
            const PanelStrip strip(a, index);
            const Lanes used(0, strip.width);
            used.store(y + index * lanes,
                       used.load(y + index * lanes) -
                           strip_products(strip, greater(0, end - block), end, x));
        }
    }
}

/// 1 / diag(L), from a block that FactorDiagonal left.
inline Vector inverse_diagonal(const double* block, int width) {
    Vector inverse = {};
#pragma GCC unroll 8
    for (int j = 0; j < lanes; ++j) {
        if (j < width) {
            inverse += Lanes(j, j + 1).load(block + j * lanes);
        }
    }
    return inverse;
}

inline void solve_lower(Slabs panel, double* x) {
    for (int index = 0; index < strips_of(panel.width); ++index) {
        const PanelStrip strip(panel, index);
        const double* block = strip.at(index, 0);
        const Lanes used(0, strip.width);
        Vector v = used.load(x + index * lanes) -
                   slab_product(panel.data + index * panel.stride, index * lanes, x);
#pragma GCC unroll 8
        for (int j = 0; j < lanes; ++j) {
            __builtin_prefetch(block + j * lanes + lookahead);
            if (j + 1 < strip.width) {
                v -= Lanes(j + 1, lanes).load(block + j * lanes) * v[j];
            }
        }
        used.store(x + index * lanes, v * inverse_diagonal(block, strip.width));
    }
}

inline void solve_upper(Slabs panel, double* x) {
    const int strips = strips_of(panel.width);
    double solved[panel_width];
    for (int index = strips - 1; index >= 0; --index) {
        const PanelStrip strip(panel, index);
        const double* block = strip.at(index, 0);
        const Lanes used(0, strip.width);
        Vector v = used.load(x + index * lanes);
        if (index + 1 < strips) {
            v -= strip_products(strip, index + 1, strips, solved);
        }
        v *= inverse_diagonal(block, strip.width);
#pragma GCC unroll 8
        for (int j = lanes - 1; j >= 0; --j) {
            __builtin_prefetch(block + j * lanes - lookahead);
            if (j > 0 && j < strip.width) {
                v -= Lanes(0, j).load(block + j * lanes) * v[j];
            }
        }
        store(solved + index * lanes, v);
        used.store(x + index * lanes, v);
    }
}

inline constexpr Kernels all_kernels{
    lanes,       subtract_product, subtract_from_columns, factor_panel,
    solve_lower, solve_upper,      store_complement,      add_complement,
    scale_rows,  multiply,         subtract_transposed};

}  // namespace
}  // namespace fluidopt::linalg
