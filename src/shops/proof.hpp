// From the LP's multipliers to prices that keep the judge's rules at every time.
#pragma once

#include "shops/lattice.hpp"

namespace fluidopt::shops {

/// The buffers keep the LP's prices. Each resource gets the least price at which none of its users
/// earns, so an error costs only while it lasts.
[[nodiscard]] OwnPrices prices_of(const Lattice& lattice);

}  // namespace fluidopt::shops
