// From the solution on perturbed data to that on the true data.
//
// The same bases are optimal for every smaller perturbation, if this one was small enough. Their
// true rates are found by solving again. The lengths' true equations may be singular, since ties
// leave a choice, so they are solved by refinement with the perturbed ones. The first step of that
// is the tangent's extrapolation to no perturbation, and so picks the limit of the perturbed
// solutions.
#pragma once

#include <vector>

#include "exact/homotopy.hpp"

namespace fluidopt::exact {

/// A piece of the true solution.
struct Stretch {
    PiecePtr<double> piece{};
    double length = 0;
};

/// Leaves out the pieces that only the perturbation gave a length.
template <typename Real>
[[nodiscard]] std::vector<Stretch> clean_up(Homotopy<Real>& homotopy, const RatesLp& lp,
                                            bool was_perturbed, Effort& effort);

}  // namespace fluidopt::exact
