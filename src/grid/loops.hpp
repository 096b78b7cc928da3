// Loops over long vectors: shared among threads, and compiled for wide vectors where they exist.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>

#include "linalg/team.hpp"
#include "model/sparse.hpp"

// The loader picks among these versions before a sanitizer's run-time is ready, hence the
// exception.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && \
    !defined(__SANITIZE_THREAD__) && !defined(__SANITIZE_ADDRESS__)
#define FLUIDOPT_WIDE \
    __attribute__((flatten, target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define FLUIDOPT_WIDE
#endif

namespace fluidopt::grid {

/// out = start + sign * (sum of entry.value * rows[entry.index]), for rows of `length` numbers.
/// A null `start` is zero.
void combine(std::span<const Entry> entries, double sign, const double* rows, int length,
             const double* start, double* out);

template <typename Body>
FLUIDOPT_WIDE void wide_loop(std::ptrdiff_t begin, std::ptrdiff_t end, const Body body) {
#pragma omp simd
    for (std::ptrdiff_t i = begin; i < end; ++i) {
        body(i);
    }
}

/// Calls `body(i)` for all i below `count`. The calls must be independent.
template <typename Body>
void for_all(linalg::Team& team, std::size_t count, const Body& body) {
    const auto size = static_cast<std::ptrdiff_t>(count);
    team.split(size, size, [&](std::ptrdiff_t begin, std::ptrdiff_t end, int /*member*/) {
        wide_loop(begin, end, body);
    });
}

/// What `reduce` gathers. A body gives one of these for each index.
struct Totals {
    double sum = 0;
    double first_max = 0;
    double second_max = 0;
};

template <typename Body>
FLUIDOPT_WIDE Totals wide_reduce(std::ptrdiff_t begin, std::ptrdiff_t end, const Body body) {
    double sum = 0;
    double first = 0;
    double second = 0;
#pragma omp simd reduction(+ : sum) reduction(max : first, second)
    for (std::ptrdiff_t i = begin; i < end; ++i) {
        const auto [term, first_value, second_value] = body(i);
        sum += term;
        first = first_value > first ? first_value : first;
        second = second_value > second ? second_value : second;
    }
    return {sum, first, second};
}

template <typename Body>
Totals reduce(linalg::Team& team, std::size_t count, const Body& body) {
    std::array<Totals, linalg::most_threads> parts;
    const auto size = static_cast<std::ptrdiff_t>(count);
    team.split(size, size, [&](std::ptrdiff_t begin, std::ptrdiff_t end, int member) {
        parts[member] = wide_reduce(begin, end, body);
    });
    for (int member = 1; member < team.size(); ++member) {
        parts[0].sum += parts[member].sum;
        parts[0].first_max = std::max(parts[0].first_max, parts[member].first_max);
        parts[0].second_max = std::max(parts[0].second_max, parts[member].second_max);
    }
    return parts[0];
}

}  // namespace fluidopt::grid
