// A product of matrices that are stored by whole columns.
#pragma once

#include <cstddef>

#include "linalg/kernels.hpp"

namespace fluidopt::linalg {

/// A stride for columns of so many rows that fills up their last slab, and keeps them off each
/// other's cache sets.
[[nodiscard]] std::ptrdiff_t padded_stride(int rows);

/// C -= A B' for A of m x k and B of n x k. Every stride must be a padded one.
void subtract_product(int m, int n, int k, Columns a, Columns b, Columns c,
                      const Kernels& set = kernels());

}  // namespace fluidopt::linalg
