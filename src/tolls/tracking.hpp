// Runs the system cell by cell, as close to the targets as stocks and capacities allow. Whatever
// the targets are, the result is a plan.
#pragma once

#include <optional>

#include "tolls/phases.hpp"

namespace fluidopt::tolls {

/// With delays, there are `split` cells for
/// each knot. Nothing if the system does not empty when it must.
[[nodiscard]] std::optional<OwnControl> track(const Flow& flow, const Knots& knots,
                                              const Targets& targets, int split,
                                              Anchoring anchoring);

}  // namespace fluidopt::tolls
