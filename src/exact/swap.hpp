// The commonest collision: one piece vanishes, and the pivots on its two sides change places. The
// new piece is then a corner of the same two-dimensional face as the three old ones, and so a
// combination of them, which needs no factorisation.
#pragma once

#include "exact/piece.hpp"

namespace fluidopt::exact {

template <typename Real>
struct Swap {
    PiecePtr<Real> piece{};    ///< Null if no such corner is optimal, or if it would be inexact.
    bool independent = false;  ///< Whether neither pivot affects the other.
    Blend<Real> blend{};       ///< Gives the values of its basic variables.
};

/// Pivot `first` leads from `left` to `middle`, and `second` from there to `right`. In the new
/// piece the variable that left second leaves first.
template <typename Real>
[[nodiscard]] Swap<Real> swap_pivots(const Piece<Real>& left, const Piece<Real>& middle,
                                     const Piece<Real>& right, Pivot first, Pivot second,
                                     const Flags& held, int buffers);

}  // namespace fluidopt::exact
