// The engine for shops with delays: a first-order method on ever finer even knots, and plans that
// are booked to follow its answer. docs/delays.md describes it.
#pragma once

#include "timed/context.hpp"
#include "timed/keeper.hpp"

namespace fluidopt::shops {

/// Whether the engine can take the problem.
[[nodiscard]] bool covers(const Problem& problem);
/// The most activities on any quickest way. News passes one of them in each step of the method.
[[nodiscard]] int longest_way(const TimedProblem& timed);

/// Improves `best` until it is within the gap, or finer knots stop helping or would be too many.
/// Throws Stopped.
void solve_shop(const TimedProblem& timed, double gap, timed::Keeper& best,
                const timed::Context& context);

}  // namespace fluidopt::shops
