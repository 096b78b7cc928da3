// When in a cell of a plan each buffer's own cells start.
//
// A resource loses capacity whenever it changes hands between users with different phases, and a
// rise in a flow is held up where it passes between phases that its delay does not match. So the
// users of dear resources may all be anchored at phase 0. The other buffers match their heaviest
// flows.
#pragma once

#include <cstdint>
#include <vector>

#include "tolls/response.hpp"

namespace fluidopt::tolls {

/// Whether the users of dear resources are held at phase 0. That pays where work comes back to them
/// many times, but not where it takes a few steps and the first of it must not be held up.
enum class Anchoring : std::uint8_t { dear_resources, none };

/// A delay in cells, rounded up so that sums of such lengths are exact.
[[nodiscard]] double delay_in_cells(double delay, double cell);

/// Per buffer, in cells of this length, from 0 to below 1.
[[nodiscard]] std::vector<double> plan_phases(const Flow& flow, const Targets& targets, double cell,
                                              Anchoring anchoring);

}  // namespace fluidopt::tolls
