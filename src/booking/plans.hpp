// From targets to plans that keep every rule, storage limits too. docs/delays.md describes how.
#pragma once

#include <functional>

#include "booking/net.hpp"
#include "timed/keeper.hpp"

namespace fluidopt::booking {

struct Grain {
    double cell = 0;  ///< Of the plan. It is changed to suit the model's times, and its size.
    double blur = 0;  ///< The time over which the targets are vague.
};

/// Where plans go.
struct Outlet {
    /// Returns how good the plan is, the lower the better, or infinity if it is not valid.
    std::function<double(OwnControl)> offer;
    double bound = 0;  ///< That none can be below.
};

/// By their costs.
[[nodiscard]] Outlet outlet_of(timed::Keeper& best);

/// Whether work could get through on a common clock, where it needs room while it is under way.
[[nodiscard]] bool has_room_on_the_way(const Net& net);

/// These two return the best that the outlet said. The first keeps closer to the targets, but
/// rounds every delay up to whole cells, and wastes room.
double book_on_common_clock(Net net, Grain grain, const Outlet& outlet);
double book_on_sheared_clocks(Net net, Grain grain, const Outlet& outlet);

}  // namespace fluidopt::booking
