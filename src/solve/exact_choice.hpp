// When the exact engine is tried, and how much work it is allowed.
#pragma once

#include "exact/exact.hpp"
#include "fluidopt/solve.hpp"
#include "model/problem.hpp"

namespace fluidopt {

/// The work, in the exact engine's units, that Method::automatic allows it: less than half of what
/// the adaptive engine would take. Zero if the exact engine is unlikely to finish within that.
[[nodiscard]] double exact_allowance(const Problem& problem, const SolveOptions& options);

/// Tries the exact engine if the options call for it. It also gives up where the optimal plan is
/// not one that they allow.
[[nodiscard]] exact::Outcome try_exact(const Problem& problem, const SolveOptions& options,
                                       const Monitor& monitor);

}  // namespace fluidopt
