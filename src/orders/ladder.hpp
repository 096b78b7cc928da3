// The divisions of time that the engine goes through.
#pragma once

#include <algorithm>
#include <vector>

#include "orders/cells.hpp"

namespace fluidopt::orders {

class Ladder {
public:
    /// They last until the horizon, or else at least until `end`.
    Ladder(const Plant& plant, double end);

    /// Each has about twice the cells of the last. There is at least one.
    [[nodiscard]] const std::vector<Division>& divisions() const { return divisions_; }
    /// How many times longer its blocks are than those that fit the model's times, or 1.
    [[nodiscard]] double coarseness(const Division& division) const {
        return std::max(1.0 * ticks_ / division.blocks, 1.0);
    }
    /// The first end of a block that fits the model's times from this time on, or else that time.
    [[nodiscard]] double block_end_from(double time) const;
    /// On which to fit a plan to the LP's answer.
    [[nodiscard]] Division for_fitting(const Division& division) const;

private:
    double most_fitted_cells_;
    int ticks_ = 0;  ///< The blocks at whose ends all schedules change and all delays end, or 0.
    bool holds_dates_ = false;  ///< Whether the orders and deliveries are at those ends too.
    std::vector<Division> divisions_;
};

}  // namespace fluidopt::orders
