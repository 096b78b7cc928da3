// The inner loops, compiled for several instruction sets.
//
// Matrices are stored by columns. A kernel may read, but never depends on, up to `overread` numbers
// past the end of a matrix or vector, so their owners leave that much finite room.
#pragma once

#include <cstddef>

namespace fluidopt::linalg {

inline constexpr int overread = 8;
/// The most columns in a panel of a factor.
inline constexpr int panel_width = 64;

/// A block of a matrix.
struct Block {
    double* data;
    std::ptrdiff_t stride;
};

struct Kernels {
    const char* name;

    /// C -= A B' for A of m x k and B of n x k. With `lower`, entries of C above the diagonal may
    /// be left out.
    void (*subtract_product)(int m, int n, int k, Block a, Block b, Block c, bool lower);

    /// The same where B is the top n <= panel_width rows of A, and row or column i of the product
    /// belongs at the rising `position[i]` of C. Entries above the diagonal may be left out.
    void (*scatter_product)(int m, int n, int k, Block a, const int* position, Block c);

    /// Replaces the panel [A11; A21] by its Cholesky factor [L11; L21], with 1/L11[j][j] on the
    /// diagonal. A pivot of at most `floor[j]` is taken for infinite, which drops its row.
    void (*factor_panel)(int m, int width, Block panel, const double* floor);

    /// x = inverse(L11) x and x = inverse(L11') x.
    void (*solve_lower)(int width, Block panel, double* x);
    void (*solve_upper)(int width, Block panel, double* x);

    /// y = A x, where y has room to be overwritten as far as it may be overread.
    void (*multiply)(int m, int n, Block a, const double* x, double* y);
    /// y -= A' x.
    void (*subtract_transposed)(int m, int n, Block a, const double* x, double* y);

    /// y += U U' x for the last n columns U of an upper triangle of m rows, stored with its zeros.
    void (*add_gram_product)(int m, int n, Block u, const double* x, double* y);
};

/// The best kernels for this processor. They are constant data.
[[nodiscard]] const Kernels& kernels();

/// Each set, or null if this processor cannot run it.
[[nodiscard]] const Kernels* baseline_kernels();
[[nodiscard]] const Kernels* avx2_kernels();
[[nodiscard]] const Kernels* avx512_kernels();

/// A column stride for `rows` rows that keeps columns aligned and off each other's cache sets.
[[nodiscard]] std::ptrdiff_t padded_stride(int rows);

}  // namespace fluidopt::linalg
