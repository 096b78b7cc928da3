// The trip engine: column generation in continuous time, for networks with travel times.
// docs/delays.md describes it.
#pragma once

#include "timed/context.hpp"
#include "timed/keeper.hpp"
#include "trips/network.hpp"

namespace fluidopt::trips {

/// Improves `best` until it is within the gap, or gains no more. Throws Stopped.
void solve_by_trips(const Network& network, double gap, timed::Keeper& best,
                    const timed::Context& context);

}  // namespace fluidopt::trips
