// The knots that a tight deadline calls for where work takes time.
//
// A bottleneck must be busy from the first moment at which work can reach it to the last from which
// work can still leave. Near those moments few of its users can run, and it passes from one to the
// next. That loses no capacity only if they share their knots.
#pragma once

#include "timed/mesh.hpp"

namespace fluidopt::timed {

void add_handovers(const Setting& setting, Mesh& mesh);

}  // namespace fluidopt::timed
