// A stretch of time with constant rates: one basis of the rates LP, and its solution.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "exact/numbers.hpp"

namespace fluidopt::exact {

/// One flag for each variable of the rates LP.
using Flags = std::vector<std::uint8_t>;

template <typename Real>
struct Piece {
    /// Whether each variable's state may be positive: a basic x', or an s or u that is not basic.
    Flags open{};
    /// A basic variable's value, and another's reduced cost. For an open variable this is the rate
    /// of its state, in that state's direction of time. For the others it is never negative.
    std::vector<Real> value{};
    double error = 1;  ///< An estimate, relative to that of values solved for afresh.

    [[nodiscard]] Real state_rate(int variable) const {
        return open[variable] != 0 ? value[variable] : Real(0);
    }
};

template <typename Real>
using PiecePtr = std::shared_ptr<const Piece<Real>>;

/// The point left + first * (middle - left) + second * (right - middle) in the plane of three
/// pieces.
template <typename Real>
struct Blend {
    Real first{};
    Real second{};
    [[nodiscard]] double size() const { return std::max(magnitude(first), magnitude(second)); }
};

struct Pivot {
    int leaving = -1;
    int entering = -1;
};

/// A sequence of pieces without their numbers, which any precision can take up.
struct Outline {
    Flags first{};
    std::vector<Pivot> pivots{};
    double horizon = 0;  ///< One for which it is optimal.
};

/// Whether the variable is basic in a piece with these open variables.
[[nodiscard]] inline bool is_basic(const Flags& open, int variable, int buffers) {
    return (open[variable] != 0) == (variable < buffers);
}

/// The fewest pivots that lead from one basis to the other.
[[nodiscard]] inline int pivots_between(const Flags& a, const Flags& b) {
    int differences = 0;
    for (std::size_t variable = 0; variable < a.size(); ++variable) {
        differences += a[variable] ^ b[variable];
    }
    return differences / 2;
}

}  // namespace fluidopt::exact
