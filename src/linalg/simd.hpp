// Vectors as wide as the including file is compiled for. Everything here has internal linkage and
// uses no library template, so that code for one instruction set can never be linked into another.
#pragma once

#ifdef __AVX2__
#include <immintrin.h>
#endif

namespace fluidopt::linalg {
namespace {

#if defined(__AVX512F__)
inline constexpr int lanes = 8;
#elif defined(__AVX2__)
inline constexpr int lanes = 4;
#else
inline constexpr int lanes = 2;
#endif

using Vector = double __attribute__((vector_size(lanes * sizeof(double))));

inline int lesser(int a, int b) { return a < b ? a : b; }

inline Vector load(const double* source) {
    Vector v;
    __builtin_memcpy(&v, source, sizeof v);
    return v;
}

inline void store(double* target, Vector v) { __builtin_memcpy(target, &v, sizeof v); }

inline double sum(Vector v) {
#if defined(__AVX512F__)
    return ((v[0] + v[4]) + (v[2] + v[6])) + ((v[1] + v[5]) + (v[3] + v[7]));
#elif defined(__AVX2__)
    return (v[0] + v[2]) + (v[1] + v[3]);
#else
    return v[0] + v[1];
#endif
}

/// The lanes from `first` up to `last`. The others are not touched, and load as zero.
class Lanes {
public:
    Lanes() = default;
#if defined(__AVX512F__)
    Lanes(int first, int last) : mask_(static_cast<__mmask8>((1U << last) - (1U << first))) {}
    [[nodiscard]] Vector load(const double* at) const { return _mm512_maskz_loadu_pd(mask_, at); }
    void store(double* at, Vector v) const { _mm512_mask_storeu_pd(at, mask_, v); }

private:
    __mmask8 mask_;
#elif defined(__AVX2__)
    Lanes(int first, int last) {
        const __m256i index = _mm256_set_epi64x(3, 2, 1, 0);
        mask_ = _mm256_andnot_si256(_mm256_cmpgt_epi64(_mm256_set1_epi64x(first), index),
                                    _mm256_cmpgt_epi64(_mm256_set1_epi64x(last), index));
    }
    [[nodiscard]] Vector load(const double* at) const { return _mm256_maskload_pd(at, mask_); }
    void store(double* at, Vector v) const { _mm256_maskstore_pd(at, mask_, v); }

private:
    __m256i mask_;
#else
    Lanes(int first, int last) : low_(first == 0 && last > 0), high_(last == 2) {}
    [[nodiscard]] Vector load(const double* at) const {
        return Vector{low_ ? at[0] : 0.0, high_ ? at[1] : 0.0};
    }
    void store(double* at, Vector v) const {
        if (low_) {
            at[0] = v[0];
        }
        if (high_) {
            at[1] = v[1];
        }
    }

private:
    bool low_;
    bool high_;
#endif
};

}  // namespace
}  // namespace fluidopt::linalg
