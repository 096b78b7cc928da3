// The trips as a forest: all work that crosses a link and then goes the same way is one leg.
//
// The LP sees only the sums around each knot, so its work comes in clumps. Spreading all trips over
// the same length of time evens them out, and changes neither the cost nor the sums much.
#pragma once

#include <vector>

#include "trips/master.hpp"

namespace fluidopt::trips {

/// The time over which a trip is spread. It is shorter where work has only just come.
struct Blur {
    double least = 0;
    double most = 0;

    [[nodiscard]] double after(double wait) const;
};

struct Leg {
    int link = 0;
    int next = outside;  ///< Or the work stays where it is until the horizon.
    Curve target{};      ///< How much the trips have taken by each time, which may be before 0.
    Pieces supply{};     ///< From outside.
    /// Where work costs more or has limited room further on, no more may have gone than these add
    /// up to.
    Pieces permits{};
    /// If its link closes for good: the leg from the same buffer that takes the work left behind.
    int escape = outside;
};

[[nodiscard]] std::vector<Leg> legs_of(const Master& master, const Blur& blur);

}  // namespace fluidopt::trips
