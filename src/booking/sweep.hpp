// One pass through time, in which each runner books what it can of its target. Whatever the targets
// are, no stock, capacity or store is overdrawn, except by what comes from outside.
//
// A step is one cell at every station, by its own clock. Work that arrives within the step is taken
// back up its way if it then has no room, before any later step counts on it. So on sheared clocks
// it may pass stores with no room at all. Work that takes longer needs its room from the start.
#pragma once

#include "booking/diary.hpp"

namespace fluidopt::booking {

/// What the diary holds is kept for its runner until that one's turn, so a second pass only fills
/// the holes that the first has left. With an empty diary on a common clock, a full resource is
/// shared so that its users get to the same time on their targets.
///
/// The targets are taken to be vague over the time `blur`, and a runner may be ahead by that. If
/// its work has no other way, it may be `ahead`. Neither goes where that would cost something.
void sweep(const Net& net, const Layout& layout, double blur, double ahead, Diary& diary);

}  // namespace fluidopt::booking
