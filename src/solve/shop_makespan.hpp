// The makespan of a model with delays that is too large for meshes.
//
// For one deadline after another, each on finer knots than the last, an LP finds the least factor
// on all capacities with which it is met. That factor points to the next deadline. The LP's prices
// prove a deadline too soon where it is above 1, and plans are booked to follow its totals.
#pragma once

#include "model/problem.hpp"
#include "solve/makespan_record.hpp"
#include "timed/context.hpp"

namespace fluidopt {

/// Improves the record until it is within the gap, or finer knots stop helping. It must have a
/// plan. Throws Stopped.
void hurry_shop(const Problem& problem, double gap, MakespanRecord& record,
                const timed::Context& context);

}  // namespace fluidopt
