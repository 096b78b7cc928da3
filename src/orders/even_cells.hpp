// A plant's data on even cells of time. Point n is the end of cell n, and point 0 is time 0.
#pragma once

#include <cstdint>
#include <vector>

#include "orders/plant.hpp"

namespace fluidopt::orders {

/// One value for each point.
using Series = std::vector<double>;

/// How a time between two points counts.
enum class Placing : std::uint8_t {
    shared,  ///< In part at each of them. That is right on average, and is for the LP.
    safe,    ///< At the one that is harder for a plan.
};

struct EvenCells {
    const Plant& plant;
    double end = 0;
    int count = 0;
    Placing placing = Placing::shared;

    [[nodiscard]] double length() const { return end / count; }
    /// A whole number if rounding alone parts it from one.
    [[nodiscard]] double position(double time) const;
    /// Of the points, with the very times at which schedules change.
    [[nodiscard]] Series times() const;

    /// All that the item has been given from outside and can use by each point,
    [[nodiscard]] Series supply(int item) const;
    /// and all that has fallen due.
    [[nodiscard]] Series demand(int item) const;
    /// What a resource has in each cell.
    [[nodiscard]] Series capacity(int resource) const;
};

/// On the line between the two points around a position, or the last value past them.
[[nodiscard]] double value_at(const Series& series, double position);

}  // namespace fluidopt::orders
