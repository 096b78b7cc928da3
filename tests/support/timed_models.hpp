// Seeded models with delays and calendars, and what must hold for each of them.
#pragma once

#include <optional>

#include "fluidopt/model.hpp"

namespace fluidopt::test {

/// All times of an even model are multiples of this.
inline constexpr double even_step = 0.25;

/// One of the mixed models, with delays, work under way, repeating schedules, closures and
/// arrivals at nodes. It is even if the seed is below 2 modulo 4.
[[nodiscard]] Model timed_model(unsigned seed);

/// The cost of the best plan on an even grid that ends by `end`, by a general LP solver.
[[nodiscard]] std::optional<double> even_grid_optimum(const Model& model, double end, double step);

/// Throws std::runtime_error, saying what does not hold.
void check_timed_model(unsigned seed);

}  // namespace fluidopt::test
