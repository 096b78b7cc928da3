// Spends what is left of the gap on a plan with fewer pieces.
//
// An LP on the plan's own pieces charges for every change of a rate, and most for the small ones.
// Pieces whose rates then agree are joined, and a last LP finds the cheapest plan on what is left.
#pragma once

#include "timed/context.hpp"
#include "timed/keeper.hpp"
#include "timed/setting.hpp"

namespace fluidopt::timed {

/// Of the activity that has most, with the pauses between its pieces.
[[nodiscard]] int most_pieces(const OwnControl& plan);

/// The plan stays within the gap, if it was. With `max_pieces`, it may cost whatever that takes.
void thin(const Setting& setting, const SolveOptions& options, Keeper& best,
          const Context& context);

}  // namespace fluidopt::timed
