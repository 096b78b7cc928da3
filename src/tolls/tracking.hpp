// Runs the system cell by cell, as close to the targets as stocks and capacities allow.
//
// Each activity runs evenly in cells of its own, which follow the quickest ways through the delays.
// Whatever the targets are, the result is a plan.
#pragma once

#include <optional>

#include "tolls/response.hpp"

namespace fluidopt::tolls {

/// There are `split` cells between two knots. Nothing if the system does not empty when it must.
[[nodiscard]] std::optional<OwnControl> track(const Flow& flow, const Knots& knots,
                                              const Table& targets,
                                              const std::vector<double>& tolls, int split);

}  // namespace fluidopt::tolls
