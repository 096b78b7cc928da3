// Solves a problem part by part, and has the judge check the whole answer in the model's own units.
#pragma once

#include <vector>

#include "fluidopt/solve.hpp"
#include "grid/context.hpp"
#include "solve/answer.hpp"
#include "solve/part.hpp"

namespace fluidopt {

/// Each part is solved to the gap asked for. With `keeps_restart`, the parts are readied for
/// another solve. Throws InputError if the problem needs a horizon.
[[nodiscard]] Answer solve_by_parts(Decomposition& whole, const SolveOptions& options,
                                    bool keeps_restart, const grid::Context& context);

/// Rates that keep the empty system empty, from as early as there are any. Throws TooLarge.
[[nodiscard]] SteadyRates find_steady_rates(const Problem& problem);

}  // namespace fluidopt
