// Gives large models to the engines that factorise nothing: for evacuations, trips, tolls and
// shops.
#pragma once

#include <optional>

#include "fluidopt/solve.hpp"
#include "grid/context.hpp"
#include "solve/answer.hpp"
#include "timed/context.hpp"
#include "timed/keeper.hpp"

namespace fluidopt {

/// Improves `best` with those of the engines that cover the problem, and suit it or were asked for.
/// Tells whether they have left nothing that a mesh could gain. Throws Stopped.
bool solve_large_flow(const TimedProblem& timed, const SolveOptions& options, timed::Keeper& best,
                      const timed::Context& context);

/// For a problem without delays. Nothing unless one of the engines has solved it or was stopped.
[[nodiscard]] std::optional<Answer> solve_large_flow(const Problem& problem,
                                                     const SolveOptions& options,
                                                     const grid::Context& context);

/// Says so in the solution's message if the engine that was asked for did not give its plan.
void note_other_engine(Method asked, Solution& solution);

}  // namespace fluidopt
