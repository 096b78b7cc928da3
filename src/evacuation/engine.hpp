// The engine for evacuations: earliest-arrival flows on ever finer lattices of time.
// docs/delays.md describes it.
#pragma once

#include "evacuation/roads.hpp"
#include "timed/context.hpp"
#include "timed/keeper.hpp"

namespace fluidopt::evacuation {

/// Improves `best` until it is within the gap, or the lattice for that would be too fine. Throws
/// Stopped.
void solve_on_lattices(const Roads& roads, double gap, timed::Keeper& best,
                       const timed::Context& context);

}  // namespace fluidopt::evacuation
