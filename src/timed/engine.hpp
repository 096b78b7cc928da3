// The adaptive engine on own times: one LP for the plan and one for the prices, on a mesh that is
// refined where their gap lies. docs/delays.md describes it.
#pragma once

#include <optional>
#include <string>

#include "timed/context.hpp"
#include "timed/keeper.hpp"

namespace fluidopt::timed {

/// What a rough plan without the delays shows.
struct Sketch {
    double busy_until = 0;             ///< When it has emptied, or reached the horizon.
    std::vector<bool> is_used{};       ///< Per activity.
    const OwnControl* plan = nullptr;  ///< A real one whose times the first mesh is to have.
    double most_flops = unlimited;     ///< No round but the first is to take the count past that.
};

/// Why there is no plan, with its proof.
struct Obstacle {
    std::string message;
    OwnPrices proof;
};

/// Improves `best` until it is within the gap, or gains no more. A deadline that is missed by far
/// less than the gap may get neither a plan nor an obstacle. Throws Stopped and TooLarge.
[[nodiscard]] std::optional<Obstacle> solve_on_meshes(const TimedProblem& timed,
                                                      const Sketch& sketch,
                                                      const SolveOptions& options, Keeper& best,
                                                      const Context& context);

}  // namespace fluidopt::timed
