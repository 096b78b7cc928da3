// When the exact engine is tried, how much work it is allowed, and what follows if it gives up.
#pragma once

#include <functional>

#include "fluidopt/solve.hpp"
#include "model/problem.hpp"

namespace fluidopt {

/// The work, in the exact engine's units, that Method::automatic allows it: less than half of what
/// the adaptive engine would take. Zero if the exact engine is unlikely to finish within that.
[[nodiscard]] double exact_allowance(const Problem& problem, const SolveOptions& options);

/// Tries the exact engine if the options call for it. Unless that gives the answer, returns that of
/// `on_grids`, which gets the time that is left.
[[nodiscard]] Solution solve_exactly_or(
    const std::function<Solution(const SolveOptions&)>& on_grids, const Problem& problem,
    const SolveOptions& options);

}  // namespace fluidopt
