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
inline int greater(int a, int b) { return a > b ? a : b; }

inline Vector load(const double* source) {
    Vector v;
    __builtin_memcpy(&v, source, sizeof v);
    return v;
}

inline void store(double* target, Vector v) { __builtin_memcpy(target, &v, sizeof v); }

/// Lane i is the sum of the lanes of v[i].
inline Vector sums(const Vector* v) {
#if defined(__AVX512F__)
    const auto pairs = [](Vector a, Vector b) {
        return __builtin_shufflevector(a, b, 0, 8, 2, 10, 4, 12, 6, 14) +
               __builtin_shufflevector(a, b, 1, 9, 3, 11, 5, 13, 7, 15);
    };
    const auto halves = [](Vector a, Vector b) {
        return __builtin_shufflevector(a, b, 0, 1, 4, 5, 8, 9, 12, 13) +
               __builtin_shufflevector(a, b, 2, 3, 6, 7, 10, 11, 14, 15);
    };
    return halves(halves(pairs(v[0], v[1]), pairs(v[2], v[3])),
                  halves(pairs(v[4], v[5]), pairs(v[6], v[7])));
#elif defined(__AVX2__)
    const Vector low = _mm256_hadd_pd(v[0], v[1]);
    const Vector high = _mm256_hadd_pd(v[2], v[3]);
    return __builtin_shufflevector(low, high, 0, 1, 4, 5) +
           __builtin_shufflevector(low, high, 2, 3, 6, 7);
#else
    return Vector{v[0][0] + v[0][1], v[1][0] + v[1][1]};
#endif
}

/// The lanes from `first` up to `last`. The others are not touched, and load as zero.
class Lanes {
public:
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
    Lanes(int first, int last) : low_(first == 0 && last > 0), high_(first < 2 && last == 2) {}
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

/// Loads neighbouring numbers into the lanes whose bits are set, and zeros into the others. It may
/// read a whole vector.
class Spreader {
public:
    Spreader() = default;
#if defined(__AVX512F__)
    explicit Spreader(unsigned bits)
        : index_(_mm512_maskz_expand_epi64(static_cast<__mmask8>(bits),
                                           _mm512_set_epi64(7, 6, 5, 4, 3, 2, 1, 0))),
          mask_(static_cast<__mmask8>(bits)) {}
    [[nodiscard]] Vector load(const double* at) const {
        return _mm512_maskz_permutexvar_pd(mask_, index_, _mm512_loadu_pd(at));
    }

private:
    __m512i index_;
    __mmask8 mask_;
#elif defined(__AVX2__)
    explicit Spreader(unsigned bits) {
        const __m256i all = _mm256_set1_epi32(static_cast<int>(bits));
        // Each half of a lane counts the bits below the lane's own, by a table of eight entries.
        const __m256i below = _mm256_and_si256(all, _mm256_set_epi32(7, 7, 3, 3, 1, 1, 0, 0));
        index_ = _mm256_add_epi32(
            _mm256_permutevar8x32_epi32(_mm256_set_epi32(6, 4, 4, 2, 4, 2, 2, 0), below),
            _mm256_set_epi32(1, 0, 1, 0, 1, 0, 1, 0));
        const __m256i own = _mm256_set_epi32(8, 8, 4, 4, 2, 2, 1, 1);
        mask_ = _mm256_cmpeq_epi32(_mm256_and_si256(all, own), own);
    }
    [[nodiscard]] Vector load(const double* at) const {
        const __m256i halves = _mm256_castpd_si256(_mm256_loadu_pd(at));
        return _mm256_castsi256_pd(
            _mm256_and_si256(mask_, _mm256_permutevar8x32_epi32(halves, index_)));
    }

private:
    __m256i index_;
    __m256i mask_;
#else
    explicit Spreader(unsigned bits) : bits_(bits) {}
    [[nodiscard]] Vector load(const double* at) const {
        return Vector{(bits_ & 1U) != 0 ? at[0] : 0.0, (bits_ & 2U) != 0 ? at[bits_ & 1U] : 0.0};
    }

private:
    unsigned bits_;
#endif
};

}  // namespace
}  // namespace fluidopt::linalg
