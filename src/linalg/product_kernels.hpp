// Matrix products, for the files that compile the kernels.
//
// A product is worked out in tiles of three vectors by `tile_columns`, which stay in registers
// along the inner dimension. A tile is then subtracted from its target in runs of neighbouring
// rows, so that a sparse update needs no buffer in between.
#pragma once

#include "linalg/kernels.hpp"
#include "linalg/simd.hpp"

namespace fluidopt::linalg {
namespace {

inline constexpr int tile_columns = lanes == 8 ? 8 : 4;
inline constexpr int tile_rows = 3 * lanes;
inline constexpr int deepest =
    128;  ///< The longest inner dimension whose rows stay in the first cache.

/// Where the rows of a tile go.
struct TileRows {
    struct Run {
        int offset;  ///< The target row of lane 0.
        Lanes active;
    };
    Run runs[3][lanes];
    int counts[3];

    /// Rows from `first` on, `count` of them, in their own places or at `position`.
    TileRows(int first, int count, const int* position) {
        for (int v = 0; v * lanes < count; ++v) {
            const int used = lesser(lanes, count - v * lanes);
            const int row = first + v * lanes;
            if (position == nullptr || position[row + used - 1] - position[row] == used - 1) {
                runs[v][0] = {position == nullptr ? row : position[row], Lanes(0, used)};
                counts[v] = 1;
                continue;
            }
            counts[v] = 0;
            for (int start = 0, lane = 1; lane <= used; ++lane) {
                if (lane == used || position[row + lane] != position[row + lane - 1] + 1) {
                    runs[v][counts[v]++] = {position[row + start] - start, Lanes(start, lane)};
                    start = lane;
                }
            }
        }
    }
};

template <int Vectors, int Columns>
void subtract_tile(int k, Block a, Block b, const TileRows& rows, double* const* targets, int n) {
    Vector tile[Vectors][Columns] = {};
    for (int i = 0; i < k; ++i, a.data += a.stride, b.data += b.stride) {
        Vector column[Vectors];
#pragma GCC unroll 3
        for (int v = 0; v < Vectors; ++v) {
            column[v] = load(a.data + v * lanes);
        }
#pragma GCC unroll 8
        for (int c = 0; c < Columns; ++c) {
#pragma GCC unroll 3
            for (int v = 0; v < Vectors; ++v) {
                tile[v][c] += column[v] * b.data[c];
            }
        }
    }
#pragma GCC unroll 3
    for (int v = 0; v < Vectors; ++v) {
        for (int r = 0; r < rows.counts[v]; ++r) {
            const TileRows::Run run = rows.runs[v][r];
#pragma GCC unroll 8
            for (int c = 0; c < Columns; ++c) {
                if (c < n) {
                    double* target = targets[c] + run.offset;
                    run.active.store(target, run.active.load(target) - tile[v][c]);
                }
            }
        }
    }
}

template <int Columns>
void subtract_tile(int m, int k, Block a, Block b, const TileRows& rows, double* const* targets,
                   int n) {
    if (m > 2 * lanes) {
        subtract_tile<3, Columns>(k, a, b, rows, targets, n);
    } else if (m > lanes) {
        subtract_tile<2, Columns>(k, a, b, rows, targets, n);
    } else {
        subtract_tile<1, Columns>(k, a, b, rows, targets, n);
    }
}

/// Copies a full tile's rows of A side by side.
inline Block pack_rows(int k, Block a, double* packed) {
    for (int i = 0; i < k; ++i) {
        for (int v = 0; v < 3; ++v) {
            store(packed + i * tile_rows + v * lanes, load(a.data + i * a.stride + v * lanes));
        }
    }
    return {packed, tile_rows};
}

/// Asks for some columns of the next tile's rows, which no hardware prefetcher would guess.
inline void prefetch_rows(Block a, int first, int last) {
    for (int i = first; i < last; ++i) {
        for (int offset = 0; offset < tile_rows; offset += 8) {
            __builtin_prefetch(a.data + i * a.stride + tile_rows + offset + 7, 0, 2);
        }
    }
}

/// C -= A B' for n <= panel_width and k <= deepest. Row i is needed in columns up to i + `above`.
inline void subtract_panel(int m, int n, int k, Block a, Block b, Block c, const int* position,
                           int above) {
    double* targets[panel_width];
    for (int j = 0; j < n; ++j) {
        targets[j] = c.data + (position == nullptr ? j : position[j]) * c.stride;
    }
    alignas(64) double packed_a[tile_rows * deepest];
    alignas(64) double packed_b[panel_width * deepest];
    const bool pack_a = n > 2 * tile_columns;
    const bool pack_b = m > 4 * tile_rows && k > 8;
    for (int j = 0; pack_b && j < n; j += tile_columns) {
        for (int i = 0; i < k; ++i) {
            __builtin_memcpy(packed_b + j * k + i * tile_columns, b.data + i * b.stride + j,
                             tile_columns * sizeof(double));
        }
    }
    const int prefetch_step = pack_b ? k * tile_columns / n + 1 : 0;
    for (int row = 0; row < m; row += tile_rows) {
        const int height = lesser(tile_rows, m - row);
        const TileRows rows(row, height, position);
        const Block source{a.data + row, a.stride};
        const Block left = pack_a && height == tile_rows ? pack_rows(k, source, packed_a) : source;
        const int width = lesser(n, row + height + above);
        for (int j = 0, fetched = 0; j < width; j += tile_columns, fetched += prefetch_step) {
            prefetch_rows(source, fetched, lesser(k, fetched + prefetch_step));
            const Block right =
                pack_b ? Block{packed_b + j * k, tile_columns} : Block{b.data + j, b.stride};
            if (width - j > tile_columns / 2) {
                subtract_tile<tile_columns>(height, k, left, right, rows, targets + j, width - j);
            } else {
                subtract_tile<tile_columns / 2>(height, k, left, right, rows, targets + j,
                                                width - j);
            }
        }
    }
}

inline void subtract_product(int m, int n, int k, Block a, Block b, Block c, bool lower) {
    for (int j = 0; j < n; j += panel_width) {
        const int row = lower ? j : 0;
        for (int i = 0; i < k; i += deepest) {
            subtract_panel(m - row, lesser(panel_width, n - j), lesser(deepest, k - i),
                           {a.data + i * a.stride + row, a.stride},
                           {b.data + i * b.stride + j, b.stride},
                           {c.data + j * c.stride + row, c.stride}, nullptr, lower ? 0 : n);
        }
    }
}

inline void scatter_product(int m, int n, int k, Block a, const int* position, Block c) {
    subtract_panel(m, n, k, a, a, c, position, 0);
}

}  // namespace
}  // namespace fluidopt::linalg
