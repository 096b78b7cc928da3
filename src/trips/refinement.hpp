// The first knots, and finer ones where they are to blame for the gap.
#pragma once

#include <optional>

#include "trips/master.hpp"

namespace fluidopt::trips {

/// All work takes its cheapest links, after the last knot. From such a feasible start, the tolls
/// rise no further than they must. Nothing if there is no work, or some has no way out.
[[nodiscard]] std::optional<Master> first_master(const Network& network,
                                                 const timed::Context& context);

/// `losses` are those of the last plan, and the prices are at the master's tolls.
[[nodiscard]] Master refined(const Master& master, const Search& prices, ByKnot losses,
                             const timed::Context& context);

}  // namespace fluidopt::trips
