// The kernels of a factorisation, for the files that compile them.
//
// All of them work on tiles of up to three slabs by one strip. A tile gathers its summands and its
// product in registers, and is finished there too, so a result is written once and never cleared.
#pragma once

#include "linalg/kernels.hpp"
#include "linalg/simd.hpp"

namespace fluidopt::linalg {
namespace {

inline constexpr int tile_slabs = 3;

/// The column's row 0, were it stored.
inline double* column_of(Triangle triangle, std::ptrdiff_t column) {
    const std::ptrdiff_t start = column & -lanes;
    return triangle.data + column * triangle.slabs * lanes -
           start * (column + 1 - (start + lanes) / 2);
}

/// What the tiles of one strip are made of.
struct Strip {
    Strip(int index, Slabs left, Slabs right, int inner, Summands summands)
        : a(left), b(right.data + index * right.stride), depth(inner) {
        for (int i = 0; i < summands.count; ++i) {
            const Spread* spreads = summands.items[i].spreads + summands.first_slab;
            if (spreads[index].lanes == 0) {
                continue;
            }
            Input& input = inputs[count++];
            input.spreads = spreads;
            input.present = spreads[index].lanes;
            int column = spreads[index].first;
            for (unsigned bits = input.present; bits != 0; bits &= bits - 1) {
                input.columns[__builtin_ctz(bits)] = column_of(summands.items[i].source, column++);
            }
        }
    }

    struct Input {
        const Spread* spreads;
        unsigned present;  ///< A bit for each column that the summand has.
        const double* columns[lanes];
    };
    Slabs a;
    const double* b;
    int depth;
    int count = 0;
    Input inputs[most_summands];
};

/// Calls `finish(tile, slab)` with the summands less the product.
template <int Height, int Width, typename Finish>
void work_tile(const Strip& strip, int slab, const Finish& finish) {
    Vector tile[Height][Width] = {};
    for (int i = 0; i < strip.count; ++i) {
        const Strip::Input& input = strip.inputs[i];
        const Spread* spreads = input.spreads + slab;
        Spreader spreaders[Height];
#pragma GCC unroll 3
        for (int v = 0; v < Height; ++v) {
            spreaders[v] = Spreader(spreads[v].lanes);
        }
#pragma GCC unroll 8
        for (int c = 0; c < Width; ++c) {
            if ((input.present >> c & 1U) != 0) {
#pragma GCC unroll 3
                for (int v = 0; v < Height; ++v) {
                    const double* source = input.columns[c] + spreads[v].first;
                    __builtin_prefetch(source + tile_slabs * lanes);
                    tile[v][c] += spreaders[v].load(source);
                }
            }
        }
    }
    const double* a = strip.a.data + slab * strip.a.stride;
    const std::ptrdiff_t stride = strip.a.stride;
    // The next tile, unless that would push this one out of the first cache.
    const std::ptrdiff_t ahead = strip.depth <= 32 ? Height * stride : 8 * lanes;
    for (const double *b = strip.b, *end = b + strip.depth * lanes; b < end;
         a += lanes, b += lanes) {
        Vector column[Height];
#pragma GCC unroll 3
        for (int v = 0; v < Height; ++v) {
            __builtin_prefetch(a + v * stride + ahead);
            column[v] = load(a + v * stride);
        }
#pragma GCC unroll 8
        for (int c = 0; c < Width; ++c) {
#pragma GCC unroll 3
            for (int v = 0; v < Height; ++v) {
                tile[v][c] -= column[v] * b[c];
            }
        }
    }
    finish(tile, slab);
}

template <int Width, typename Finish>
void work_tiles(const Strip& strip, int slab, int end, const Finish& finish) {
    for (; slab + tile_slabs <= end; slab += tile_slabs) {
        work_tile<tile_slabs, Width>(strip, slab, finish);
    }
    if (end - slab == 2) {
        work_tile<2, Width>(strip, slab, finish);
    } else if (end - slab == 1) {
        work_tile<1, Width>(strip, slab, finish);
    }
}

/// How many slabs of so many columns stay in the second cache, in whole tiles.
inline int cached_slabs(int depth) { return 32768 / (tile_slabs * lanes * depth) * tile_slabs; }

/// Calls `visit(strip, first slab, end slab)` for the strips [first, last) from their diagonals
/// down, in blocks of rows that stay in the second cache.
template <typename Visit>
void sweep_strips(int first, int last, int slabs, int depth, const Visit& visit) {
    const int block = cached_slabs(depth);
    for (int top = first; top < slabs; top += block) {
        const int bottom = lesser(slabs, top + block);
        for (int strip = first; strip < lesser(last, bottom); ++strip) {
            visit(strip, greater(strip, top), bottom);
        }
    }
}

/// One strip of a panel.
struct PanelStrip {
    PanelStrip(Slabs panel, int strip)
        : data(panel.data + strip * lanes * lanes),
          stride(panel.stride),
          width(lesser(lanes, panel.width - strip * lanes)) {}

    [[nodiscard]] double* at(int slab, int column) const {
        return data + slab * stride + column * lanes;
    }

    double* data;
    std::ptrdiff_t stride;
    int width;
};

/// Adds to a strip whose slabs and columns are so far apart.
struct AddToStrip {
    template <int Height>
    [[gnu::always_inline]] void operator()(Vector (&tile)[Height][lanes], int slab) const {
        const AddToStrip strip = *this;
        double* column = strip.data + slab * strip.slab_step;
#pragma GCC unroll 8
        for (int c = 0; c < lanes; ++c, column += strip.column_step) {
#pragma GCC unroll 3
            for (int v = 0; v < Height; ++v) {
                if (double* place = column + v * strip.slab_step; c < strip.width) {
                    store(place, load(place) + tile[v][c]);
                }
            }
        }
    }

    double* data;
    std::ptrdiff_t slab_step;
    std::ptrdiff_t column_step;
    int width;
};

/// Leaves N for the factor N diag(L) below the diagonal, 1 / diag(L) on it, and N' above it.
struct FactorDiagonal {
    template <int Width>
    [[gnu::always_inline]] void operator()(Vector (&tile)[1][Width], int slab) const {
        double* block = target.at(slab, 0);
        const int width = target.width;
#pragma GCC unroll 8
        for (int c = 0; c < Width; ++c) {
            if (c < width) {
                tile[0][c] += load(block + c * lanes);
            }
        }
#pragma GCC unroll 8
        for (int j = 0; j < Width; ++j) {
            if (j < width) {
                const Vector column = tile[0][j];
                const double inverse = column[j] > floor[j] ? 1 / column[j] : 0.0;
#pragma GCC unroll 8
                for (int c = j + 1; c < Width; ++c) {
                    tile[0][c] -= column * inverse * column[c];
                }
                store(block + j * lanes, column * inverse);
                block[j * lanes + j] = __builtin_sqrt(inverse);
#pragma GCC unroll 8
                for (int i = 0; i < j; ++i) {
                    block[j * lanes + i] = block[i * lanes + j];
                }
            }
        }
    }

    PanelStrip target;
    const double* floor;
};

struct DivideByDiagonal {
    template <int Height, int Width>
    [[gnu::always_inline]] void operator()(Vector (&tile)[Height][Width], int slab) const {
        const PanelStrip strip = target;
        const double* block = diagonal;
#pragma GCC unroll 8
        for (int c = 0; c < Width; ++c) {
            if (c < strip.width) {
#pragma GCC unroll 3
                for (int v = 0; v < Height; ++v) {
                    tile[v][c] += load(strip.at(slab + v, c));
#pragma GCC unroll 8
                    for (int j = 0; j < c; ++j) {
                        tile[v][c] -= tile[v][j] * block[c * lanes + j];
                    }
                }
                const double scale = block[c * lanes + c];
#pragma GCC unroll 3
                for (int v = 0; v < Height; ++v) {
                    store(strip.at(slab + v, c), tile[v][c] * scale);
                }
            }
        }
    }

    PanelStrip target;
    const double* diagonal;
};

struct StoreInTriangle {
    template <int Height>
    [[gnu::always_inline]] void operator()(Vector (&tile)[Height][lanes], int slab) const {
        double* column = first_column + slab * lanes;
        const std::ptrdiff_t step = stride;
#pragma GCC unroll 8
        for (int c = 0; c < lanes; ++c, column += step) {
#pragma GCC unroll 3
            for (int v = 0; v < Height; ++v) {
                store(column + v * lanes, tile[v][c]);
            }
        }
    }

    double* first_column;
    std::ptrdiff_t stride;
};

class AddToTriangle {
public:
    AddToTriangle(int strip, int rows, const int* position, Triangle target)
        : strip_(strip), rows_(rows), position_(position) {
        for (int c = 0; c < lanes; ++c) {
            columns_[c] = column_of(target, place(lesser(strip * lanes + c, rows - 1)));
        }
    }

    template <int Height>
    [[gnu::always_inline]] void operator()(Vector (&tile)[Height][lanes], int slab) const {
#pragma GCC unroll 3
        for (int v = 0; v < Height; ++v) {
            const int row = (slab + v) * lanes;
            if (slab + v > strip_ && row + lanes <= rows_ &&
                place(row + lanes - 1) - place(row) == lanes - 1) {
                const int start = place(row);
#pragma GCC unroll 8
                for (int c = 0; c < lanes; ++c) {
                    store(columns_[c] + start, load(columns_[c] + start) + tile[v][c]);
                }
            } else {
                Vector copy[lanes];
#pragma GCC unroll 8
                for (int c = 0; c < lanes; ++c) {
                    copy[c] = tile[v][c];
                }
                add_in_runs(copy, slab + v);
            }
        }
    }

private:
    [[nodiscard]] int place(int row) const { return position_ == nullptr ? row : position_[row]; }

    [[gnu::always_inline]] void add_in_runs(const Vector* values, int slab) const {
        const int row = slab * lanes;
        const int used = lesser(lanes, rows_ - row);
        for (int first = 0, last = 1; first < used; first = last++) {
            const int start = place(row + first) - first;
            while (last < used && place(row + last) == start + last) {
                ++last;
            }
            for (int c = 0; c < (slab == strip_ ? last : lanes); ++c) {
                const Lanes run(slab == strip_ ? greater(first, c) : first, last);
                run.store(columns_[c] + start, run.load(columns_[c] + start) + values[c]);
            }
        }
    }

    int strip_;
    int rows_;
    const int* position_;
    double* columns_[lanes];
};

inline void scale_rows(int slabs, Slabs a, const double* x, Slabs b) {
    for (int slab = 0; slab < slabs; ++slab, a.data += a.stride, b.data += b.stride) {
        const Vector factors = load(x + slab * lanes);
        for (int j = 0; j < a.width; ++j) {
            store(b.data + j * lanes, factors * load(a.data + j * lanes));
        }
    }
}

inline int strips_of(int columns) { return (columns + lanes - 1) / lanes; }

inline void subtract_product(int slabs, Slabs a, Slabs b, Slabs c) {
    sweep_strips(0, strips_of(c.width), slabs, a.width, [&](int strip, int first, int end) {
        work_tiles<lanes>(
            Strip(strip, a, b, a.width, {}), first, end,
            AddToStrip{PanelStrip(c, strip).data, c.stride, lanes, c.width - strip * lanes});
    });
}

inline void subtract_from_columns(int slabs, int columns, Slabs a, Slabs b, Columns c) {
    for (int top = 0; top < slabs; top += cached_slabs(a.width)) {
        for (int first = 0; first < columns; first += lanes) {
            work_tiles<lanes>(
                Strip(first / lanes, a, b, a.width, {}), top,
                lesser(slabs, top + cached_slabs(a.width)),
                AddToStrip{c.data + first * c.stride, lanes, c.stride, columns - first});
        }
    }
}

template <int Width>
void factor_strip(const Strip& strip, int index, int first, int end, PanelStrip target,
                  const double* floor) {
    if (first == index) {
        work_tile<1, Width>(strip, first++, FactorDiagonal{target, floor + index * lanes});
    }
    work_tiles<Width>(strip, first, end, DivideByDiagonal{target, target.at(index, 0)});
}

inline void factor_panel(int slabs, Slabs panel, const double* floor, Summands summands) {
    sweep_strips(0, strips_of(panel.width), slabs, panel.width, [&](int index, int first, int end) {
        const Strip strip(index, panel, panel, index * lanes, summands);
        const PanelStrip target(panel, index);
        if (lanes == most_lanes && target.width <= most_lanes / 2) {
            factor_strip<lanes == most_lanes ? lanes / 2 : lanes>(strip, index, first, end, target,
                                                                  floor);
        } else {
            factor_strip<lanes>(strip, index, first, end, target, floor);
        }
    });
}

/// `finish_for(strip)` gives what is done with the tiles of that strip.
template <typename FinishFor>
void work_complement(const Complement& part, const FinishFor& finish_for) {
    sweep_strips(part.first, part.last, strips_of(part.rows), part.a.width,
                 [&](int strip, int first, int end) {
                     work_tiles<lanes>(Strip(strip, part.a, part.a, part.a.width, part.summands),
                                       first, end, finish_for(strip));
                 });
}

inline void store_complement(const Complement& complement, Triangle target) {
    work_complement(complement, [&](int strip) {
        return StoreInTriangle{column_of(target, strip * lanes), (target.slabs - strip) * lanes};
    });
}

inline void add_complement(const Complement& complement, const int* position, Triangle target) {
    work_complement(complement, [&](int strip) {
        return AddToTriangle(strip, complement.rows, position, target);
    });
}

}  // namespace
}  // namespace fluidopt::linalg
