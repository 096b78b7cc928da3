#include "linalg/column_product.hpp"

#include <algorithm>

#include "linalg/arena.hpp"

namespace fluidopt::linalg {
namespace {

Slabs pack(Columns from, int rows, int first, int width, int lanes, AlignedVector& memory) {
    const std::ptrdiff_t stride = std::ptrdiff_t{width} * lanes;
    memory.assign(slabs_for(rows, lanes) * stride, 0.0);
    for (int j = 0; j < width; ++j) {
        const double* column = from.data + (first + j) * from.stride;
        for (int row = 0; row < rows; row += lanes) {
            std::copy_n(column + row, std::min(lanes, rows - row),
                        &memory[row / lanes * stride + j * lanes]);
        }
    }
    return {memory.data(), stride, width};
}

}  // namespace

std::ptrdiff_t padded_stride(int rows) {
    return std::ptrdiff_t{slabs_for(rows, most_lanes) | 1} * most_lanes;
}

void subtract_product(int m, int n, int k, Columns a, Columns b, Columns c, const Kernels& set) {
    AlignedVector left;
    AlignedVector right;
    for (int first = 0; first < k; first += panel_width) {
        const int width = std::min(panel_width, k - first);
        set.subtract_from_columns(slabs_for(m, set.lanes), n,
                                  pack(a, m, first, width, set.lanes, left),
                                  pack(b, n, first, width, set.lanes, right), c);
    }
}

}  // namespace fluidopt::linalg
