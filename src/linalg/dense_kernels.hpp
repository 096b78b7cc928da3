// Cholesky factors of panels and products with vectors, for the files that compile the kernels.
#pragma once

#include "linalg/kernels.hpp"
#include "linalg/product_kernels.hpp"
#include "linalg/simd.hpp"

namespace fluidopt::linalg {
namespace {

inline constexpr int strip = 8;  ///< Columns that are eliminated together.

inline void factor_triangle(int n, Block block, const double* floor) {
    for (int j = 0; j < n; ++j) {
        double* column = block.data + j * block.stride;
        const double pivot = column[j];
        // Later columns wait for one division only; the square root runs beside them.
        const double inverse = pivot > floor[j] ? 1 / pivot : 0.0;
        for (int c = j + 1; c < n; ++c) {
            double* later = block.data + c * block.stride;
            const double factor = column[c] * inverse;
            for (int i = c; i < n; ++i) {
                later[i] -= column[i] * factor;
            }
        }
        column[j] = __builtin_sqrt(inverse);
        for (int i = j + 1; i < n; ++i) {
            column[i] *= column[j];
        }
    }
}

/// rows = rows * inverse(triangle') for a strip of n columns.
inline void divide_rows(int m, int n, Block triangle, double* rows) {
    for (int row = 0; row < m; row += lanes) {
        const Lanes active(0, lesser(lanes, m - row));
        Vector solved[strip] = {};
#pragma GCC unroll 8
        for (int j = 0; j < strip; ++j) {
            if (j < n) {
                solved[j] = active.load(rows + j * triangle.stride + row);
            }
        }
#pragma GCC unroll 8
        for (int j = 0; j < strip; ++j) {
            if (j < n) {
#pragma GCC unroll 8
                for (int c = 0; c < j; ++c) {
                    solved[j] -= solved[c] * triangle.data[c * triangle.stride + j];
                }
                solved[j] *= triangle.data[j * triangle.stride + j];
                active.store(rows + j * triangle.stride + row, solved[j]);
            }
        }
    }
}

inline void factor_panel(int m, int width, Block panel, const double* floor) {
    constexpr int cached_rows = 8 * tile_rows;
    const auto at = [&](int row, int column) {
        return Block{panel.data + column * panel.stride + row, panel.stride};
    };
    for (int top = 0, bottom = 0; top < m; top = bottom) {
        bottom = lesser(m, top + (top == 0 ? panel_width : 0) + cached_rows);
        for (int j = 0; j < width; j += strip) {
            const int n = lesser(strip, width - j);
            int row = top == 0 ? j : top;
            if (j > 0) {
                subtract_panel(bottom - row, n, j, at(row, 0), at(j, 0), at(row, j), nullptr, n);
            }
            if (top == 0) {
                factor_triangle(n, at(j, j), floor + j);
                row += n;
            }
            divide_rows(bottom - row, n, at(j, j), at(row, j).data);
        }
    }
}

inline void solve_lower(int width, Block panel, double* x) {
    for (int i = 0; i < width; i += strip) {
        const int end = lesser(width, i + strip);
        for (int row = i; row < end && i > 0; row += lanes) {
            const Lanes active(0, lesser(lanes, end - row));
            Vector even = active.load(x + row);
            Vector odd = {};
            for (int j = 0; j < i; j += 2) {
                even -= load(panel.data + j * panel.stride + row) * x[j];
                odd -= load(panel.data + (j + 1) * panel.stride + row) * x[j + 1];
            }
            active.store(x + row, even + odd);
        }
        for (int row = i; row < end; ++row) {
            double value = x[row];
            for (int j = i; j < row; ++j) {
                value -= panel.data[j * panel.stride + row] * x[j];
            }
            x[row] = value * panel.data[row * panel.stride + row];
        }
    }
}

template <int Columns>
void subtract_dots(int m, Block a, const double* x, double* y) {
    Vector dots[Columns] = {};
    int row = 0;
    for (; row + lanes <= m; row += lanes) {
        const Vector values = load(x + row);
        for (int c = 0; c < Columns; ++c) {
            dots[c] += load(a.data + c * a.stride + row) * values;
        }
    }
    const Lanes rest(0, m - row);
    const Vector values = rest.load(x + row);
    for (int c = 0; c < Columns; ++c) {
        y[c] -= sum(dots[c] + rest.load(a.data + c * a.stride + row) * values);
    }
}

inline void subtract_transposed(int m, int n, Block a, const double* x, double* y) {
    int j = 0;
    for (; j + 4 <= n; j += 4) {
        subtract_dots<4>(m, {a.data + j * a.stride, a.stride}, x, y + j);
    }
    for (; j < n; ++j) {
        subtract_dots<1>(m, {a.data + j * a.stride, a.stride}, x, y + j);
    }
}

inline void solve_upper(int width, Block panel, double* x) {
    for (int i = (width - 1) / strip * strip; i >= 0; i -= strip) {
        const int end = lesser(width, i + strip);
        if (end < width) {
            subtract_transposed(width - end, strip,
                                {panel.data + i * panel.stride + end, panel.stride}, x + end,
                                x + i);
        }
        for (int j = end - 1; j >= i; --j) {
            const double* column = panel.data + j * panel.stride;
            double value = x[j];
            for (int row = end - 1; row > j; --row) {
                value -= column[row] * x[row];
            }
            x[j] = value * column[j];
        }
    }
}

inline void multiply(int m, int n, Block a, const double* x, double* y) {
    // Few columns at a time, since the processor prefetches only so many streams.
    const int group = m > 128 ? 8 : n;
    for (int first = 0; first < n; first += group) {
        const int last = lesser(n, first + group);
        for (int row = 0; row < m; row += lanes) {
            Vector value = first == 0 ? Vector{} : load(y + row);
            for (int j = first; j < last; ++j) {
                value += load(a.data + j * a.stride + row) * x[j];
            }
            store(y + row, value);
        }
    }
}

inline void add_gram_product(int rows, int n, Block u, const double* x, double* y) {
    for (int j = 0; j < n; j += 4) {
        const int count = lesser(4, n - j);
        const int m = rows - n + j + count;
        const Block columns{u.data + j * u.stride, u.stride};
        double dots[4] = {};
        subtract_transposed(m, count, columns, x, dots);
        for (int row = 0; row < m; row += lanes) {
            const Lanes active(0, lesser(lanes, m - row));
            Vector value = active.load(y + row);
            for (int c = 0; c < count; ++c) {
                value -= load(columns.data + c * u.stride + row) * dots[c];
            }
            active.store(y + row, value);
        }
    }
}

constexpr Kernels make_kernels(const char* name) {
    return {name,        subtract_product, scatter_product,     factor_panel,    solve_lower,
            solve_upper, multiply,         subtract_transposed, add_gram_product};
}

}  // namespace
}  // namespace fluidopt::linalg
