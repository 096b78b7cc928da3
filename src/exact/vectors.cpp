#include "exact/vectors.hpp"

#include <array>
#include <type_traits>

namespace fluidopt::exact {
namespace {

template <typename Real>
[[gnu::always_inline]] inline void subtract_loop(Real* __restrict target, Real factor,
                                                 const Real* __restrict source, int count) {
    for (int i = 0; i < count; ++i) {
        target[i] = target[i] - factor * source[i];
    }
}

/// Keeps several sums in a fixed order, which the compiler may then put side by side.
template <typename Real>
[[gnu::always_inline]] inline Real dot_loop(const Real* a, const Real* b, int count) {
    constexpr int lanes = 8;
    std::array<Real, lanes> sums{};
    int i = 0;
    for (; i + lanes <= count; i += lanes) {
        for (int lane = 0; lane < lanes; ++lane) {
            sums[lane] += a[i + lane] * b[i + lane];
        }
    }
    Real total = 0;
    for (; i < count; ++i) {
        total += a[i] * b[i];
    }
    for (const Real& sum : sums) {
        total += sum;
    }
    return total;
}

#ifdef __x86_64__
template <typename Real>
[[gnu::target("avx2")]] void subtract_avx2(Real* target, Real factor, const Real* source,
                                           int count) {
    subtract_loop(target, factor, source, count);
}

template <typename Real>
[[gnu::target("avx2")]] Real dot_avx2(const Real* a, const Real* b, int count) {
    return dot_loop(a, b, count);
}
#endif

}  // namespace

template <typename Real>
void subtract_multiple(Real* target, Real factor, const Real* source, int count) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2")) {
        return subtract_avx2(target, factor, source, count);
    }
#endif
    subtract_loop(target, factor, source, count);
}

template <typename Real>
Real dot(const Real* a, const Real* b, int count) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2")) {
        return dot_avx2(a, b, count);
    }
#endif
    return dot_loop(a, b, count);
}

template <typename Real>
void Vectors<Real>::close() {
    const auto terms = sparse_.unclosed();
    Run run;
    if (terms.size() >= 16 && !std::is_same_v<Real, LongFloat>) {
        int first = terms[0].index;
        int last = first;
        for (const Term<Real>& term : terms) {
            first = std::min(first, term.index);
            last = std::max(last, term.index);
        }
        if (1.3 * dense_share * (last - first) < terms.size()) {
            run = {static_cast<int>(dense_.size()), first, last - first + 1};
            dense_.resize(dense_.size() + run.count);
            for (const Term<Real>& term : terms) {
                dense_[run.start + term.index - first] = term.value;
            }
            sparse_.drop_unclosed();
        }
    }
    runs_.push_back(run);
    sparse_.close();
}

template <typename Real>
void Vectors<Real>::clear() {
    sparse_.clear();
    runs_.clear();
    dense_.clear();
}

template void subtract_multiple(double*, double, const double*, int);
template double dot(const double*, const double*, int);
template void subtract_multiple(Wide*, Wide, const Wide*, int);
template Wide dot(const Wide*, const Wide*, int);
template void subtract_multiple(LongFloat*, LongFloat, const LongFloat*, int);
template LongFloat dot(const LongFloat*, const LongFloat*, int);
template class Vectors<double>;
template class Vectors<Wide>;
template class Vectors<LongFloat>;

}  // namespace fluidopt::exact
