#include "grid/loops.hpp"

namespace fluidopt::grid {
namespace {

template <int Width>
void combine_at(std::span<const Entry> entries, double sign, const double* rows, int length,
                const double* start, double* out, int offset) {
    std::array<double, Width> sum{};
    for (const Entry& entry : entries) {
        const double* row = rows + static_cast<std::ptrdiff_t>(entry.index) * length + offset;
#pragma omp simd
        for (int n = 0; n < Width; ++n) {
            sum[n] += entry.value * row[n];
        }
    }
#pragma omp simd
    for (int n = 0; n < Width; ++n) {
        out[offset + n] = (start == nullptr ? 0.0 : start[offset + n]) + sign * sum[n];
    }
}

}  // namespace

FLUIDOPT_WIDE void combine(std::span<const Entry> entries, double sign, const double* rows,
                           int length, const double* start, double* out) {
    if (length < 8) {
        for (int offset = 0; offset < length; ++offset) {
            combine_at<1>(entries, sign, rows, length, start, out, offset);
        }
        return;
    }
    // The last group overlaps the one before it, so `out` must not be `start`.
    int offset = 0;
    for (; entries.size() > 8 && offset + 32 <= length; offset += 32) {
        combine_at<32>(entries, sign, rows, length, start, out, offset);
    }
    for (; offset < length; offset += 8) {
        combine_at<8>(entries, sign, rows, length, start, out, std::min(offset, length - 8));
    }
}

}  // namespace fluidopt::grid
