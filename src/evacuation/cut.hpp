// From the prices of an evacuation, a proof that it cannot be over by some time.
//
// A price, in units of time, says how long after its own time one more unit would be out. The nodes
// and times from which that is too late are one side of a cut, and more must cross it than can.
#pragma once

#include "evacuation/roads.hpp"

namespace fluidopt::evacuation {

/// Prices of 1 where one more unit would be out later than `late`, for the problem without costs
/// that has this deadline. The judge says whether they prove anything.
[[nodiscard]] OwnPrices cut_of(const Roads& roads, const OwnPrices& prices, double late,
                               double deadline);

}  // namespace fluidopt::evacuation
