// The search for prices that prove that there is no plan. With all costs zero, the LP's prices grow
// along such a proof if there is one.
#pragma once

#include <memory>

#include "orders/saddle.hpp"
#include "timed/context.hpp"

namespace fluidopt::orders {

class ObstacleSearch {
public:
    /// The problem must be a plant.
    ObstacleSearch(const Problem& problem, const timed::Context& context);
    ObstacleSearch(const ObstacleSearch&) = delete;
    ObstacleSearch& operator=(const ObstacleSearch&) = delete;
    ~ObstacleSearch() = default;

    /// Goes on from the last division that it was given. Throws Stopped.
    [[nodiscard]] std::optional<OwnPrices> look(const Division& division, int rounds);

private:
    Problem costless_;
    TimedProblem timed_;
    std::optional<Plant> plant_;
    const timed::Context& context_;
    std::unique_ptr<Saddle> saddle_;
};

/// Looks at the start of the time until `end` alone, where short cells are cheap. That is where
/// orders come sooner than they can be made. The prices are 0 afterwards. Throws Stopped.
[[nodiscard]] std::optional<OwnPrices> early_obstacle(const Plant& plant, double end,
                                                      const timed::Context& context);

}  // namespace fluidopt::orders
