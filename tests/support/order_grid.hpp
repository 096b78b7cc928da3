// The LP of an even grid for a general solver, built from the model itself and not its lowering.
//
// All the model's times must be multiples of the step. Any plan can then be averaged over the
// intervals, so the grid has a plan exactly if the model has one. A network must have free flow.
#pragma once

#include <optional>

#include "fluidopt/model.hpp"

namespace fluidopt::test {

/// The least cost up to the horizon, or else of being done by `end`. None if there is no plan.
[[nodiscard]] std::optional<double> cost_on_grid(const Model& model, double end, double step);

/// When the last order, delivery, arrival or demand is over, and the work under way has arrived.
[[nodiscard]] double last_event(const Model& model);

}  // namespace fluidopt::test
