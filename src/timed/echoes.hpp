// The times at which the data change, carried forwards and backwards through the delays.
//
// Where the best plan changes its rates only because of such times, a mesh that has all their
// echoes holds that plan. There are few if the model's times are multiples of one tick.
#pragma once

#include "timed/mesh.hpp"

namespace fluidopt::timed {

/// Adds about so many knots, those that are fewest steps from their causes first.
void add_echoes(const Setting& setting, double count, Mesh& mesh);

}  // namespace fluidopt::timed
