// The toll engine: for large flows with delays or long calendars. It factorises nothing.
// docs/delays.md describes it.
#pragma once

#include "timed/context.hpp"
#include "timed/keeper.hpp"
#include "tolls/flow.hpp"

namespace fluidopt::tolls {

/// Improves `best` until it is within the gap, or gains no more. Throws Stopped.
void solve_by_tolls(const Flow& flow, double gap, timed::Keeper& best,
                    const timed::Context& context);

}  // namespace fluidopt::tolls
