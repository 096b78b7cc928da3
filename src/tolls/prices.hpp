// The highest prices with these knots that keep the judge's rules at given tolls.
#pragma once

#include "tolls/knots.hpp"

namespace fluidopt::tolls {

/// They are zero after the last knot.
[[nodiscard]] OwnPrices prices_at(const Flow& flow, const Knots& knots,
                                  const std::vector<double>& tolls);

}  // namespace fluidopt::tolls
