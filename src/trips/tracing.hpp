// From prices to a trip that pays them.
#pragma once

#include <optional>

#include "trips/search.hpp"

namespace fluidopt::trips {

/// For a unit that is in the buffer at that time. The prices must be at these tolls. Nothing if
/// there is no way out and no horizon.
[[nodiscard]] std::optional<std::vector<Step>> cheapest_steps(const Network& network,
                                                              const Knots& knots,
                                                              const ByKnot& tolls,
                                                              const Search& prices, int buffer,
                                                              double time);

}  // namespace fluidopt::trips
