// From a lattice's flow and cuts to a plan and prices.
#pragma once

#include "evacuation/augmenting.hpp"

namespace fluidopt::evacuation {

/// Rates are evened out over `stride` cells, of which all the lattice's times must be multiples.
[[nodiscard]] OwnControl plan_of(const Roads& roads, const Lattice& lattice,
                                 const LatticeFlow& flow, int stride);

/// A unit costs for as long as it lies on the supplies' side of the cut. The cut for the middle of
/// a tick stands for the whole tick: where it falls in the middle of one too, it moves along with
/// the time. That is the midpoint rule, so its error falls with the square of the cell.
[[nodiscard]] OwnPrices prices_of(const Roads& roads, const Lattice& lattice,
                                  const LatticeFlow& flow);

}  // namespace fluidopt::evacuation
