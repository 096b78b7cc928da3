// Drops the knots that neither the plan nor the prices have use for.
#pragma once

#include "timed/refinement.hpp"

namespace fluidopt::timed {

/// The gap is likely to grow by less than `budget`.
void coarsen(const Setting& setting, const Answers& answers, double budget, Mesh& mesh);

}  // namespace fluidopt::timed
