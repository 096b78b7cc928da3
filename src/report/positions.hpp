// Where the nodes of a network are drawn.
#pragma once

#include <optional>
#include <vector>

#include "fluidopt/model.hpp"

namespace fluidopt::report {

struct Point {
    double x = 0;
    double y = 0;  ///< Upwards.
};

/// For each node of a network, or nothing for one that lies nowhere.
using Positions = std::vector<std::optional<Point>>;

/// The nodes' own. Those that look like longitudes and latitudes get the same scale on both axes.
[[nodiscard]] Positions given_positions(const Network& network);

/// Positions whose distances resemble those along the arcs, in time or else in cost. The network's
/// sink gets none if it only ends arcs, as it would pull all the exits together.
[[nodiscard]] Positions computed_positions(const Network& network);

}  // namespace fluidopt::report
