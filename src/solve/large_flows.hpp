// Gives large flows to the two engines that need no LP: the one for evacuations, and the toll
// engine.
#pragma once

#include <optional>

#include "fluidopt/solve.hpp"
#include "grid/context.hpp"
#include "solve/answer.hpp"
#include "timed/context.hpp"
#include "timed/keeper.hpp"

namespace fluidopt {

/// Of an evacuation that is left to its own engine.
/// With fewer activities, the engine on meshes takes about a second and finds the very times at
/// which rates change.
inline constexpr int least_evacuation = 100;

/// Improves `best` with those of the engines that cover the problem, and suit it or were asked for.
/// Throws Stopped.
void solve_large_flow(const TimedProblem& timed, const SolveOptions& options, timed::Keeper& best,
                      const timed::Context& context);

/// For a problem without delays. Nothing unless one of the engines has solved it or was stopped.
[[nodiscard]] std::optional<Answer> solve_large_flow(const Problem& problem,
                                                     const SolveOptions& options,
                                                     const grid::Context& context);

/// Says so in the solution's message if the engine that was asked for did not give its plan.
void note_other_engine(Method asked, Solution& solution);

}  // namespace fluidopt
