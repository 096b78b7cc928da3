// How far a mesh follows capacities that repeat for ever.
//
// A knot at every change would make a long mesh huge, though its late part holds only a tail of the
// work, and many resources are never used. Past the last change that has a knot, the plan LP counts
// on a resource's lowest capacity and the price LP on its mean. Both stay valid.
#pragma once

#include <vector>

#include "timed/mesh.hpp"

namespace fluidopt::timed {

/// Follows those resources further whose lowest capacity is too little for the prices' own flow. If
/// the plan `lacks_time`, all that this flow uses. Tells whether there were any.
bool follow_shifts_further(const Setting& setting, const std::vector<Pieces>& price_flows,
                           bool lacks_time, Mesh& mesh);

}  // namespace fluidopt::timed
