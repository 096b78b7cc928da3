// Where a plan pays more than the prices allow for.
//
// The gap is a sum of terms: capacity that has a toll and is idle, links that are crossed at a
// loss, and work that waits while its price falls slower than its holding cost. Each is put down to
// a span between the knots of a resource. So is the work that a resource could not keep up with,
// which waits for free by the prices and shows as idle capacity further on.
#pragma once

#include "trips/dispatch.hpp"

namespace fluidopt::trips {

/// By the first knot of each span. The prices must be at the master's tolls.
[[nodiscard]] ByKnot losses_of(const Master& master, const Search& prices, const Run& run);

}  // namespace fluidopt::trips
