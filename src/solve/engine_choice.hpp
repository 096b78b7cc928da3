// Which of the engines on own times suit a problem, or were asked for.
#pragma once

#include "fluidopt/solve.hpp"
#include "model/timed_problem.hpp"

namespace fluidopt {

/// Of an evacuation that is left to its own engine. With fewer activities, the engine on meshes
/// takes about a second and finds the very times at which rates change.
inline constexpr int least_evacuation = 100;

/// These three do not say whether the engine covers the problem,
[[nodiscard]] bool suits_evacuation(const Problem& problem, const SolveOptions& options);
[[nodiscard]] bool suits_tolls(const Problem& problem, const SolveOptions& options);
[[nodiscard]] bool suits_trips(const Problem& problem, const SolveOptions& options);
/// but this does.
[[nodiscard]] bool suits_shops(const Problem& problem, const SolveOptions& options);
/// To the toll engine, which is better at long routes and at calendars.
[[nodiscard]] bool prefers_shops(const TimedProblem& timed);
/// That the shop engine is to aim for, before a mesh has its turn.
[[nodiscard]] double gap_for_shops(const Problem& problem, const SolveOptions& options);
/// Whether a mesh can be hoped to gain on what the shop engine has left.
[[nodiscard]] bool suits_meshes(const Problem& problem);

}  // namespace fluidopt
