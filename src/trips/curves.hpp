// What the search does to curves that have no jumps. Their kin in model/own_times.hpp allow jumps,
// but allocate each result and keep the knots of both curves, which would multiply along a trip.
#pragma once

#include "model/own_times.hpp"

namespace fluidopt::trips {

/// Sets `result` at each time to the curve's value `delay` later, plus `rise`.
void shift_earlier(const Curve& curve, double delay, double rise, Curve& result);
/// Sets `sum` to first + factor x second.
void add_curves(const Curve& first, double factor, const Curve& second, Curve& sum);
/// Takes the lower of the two at each time, and tells so, unless the other is nowhere lower by more
/// than the slack and rounding. `holding` scales that. A curve with no knots is above all.
bool take_lower(Curve& curve, const Curve& other, double holding, double slack, Curve& spare);
/// Lowers it to the least over s >= t of curve(s) + holding (s - t).
void let_wait(Curve& curve, double holding, Curve& spare);
/// Drops knots, which lowers it by at most the tolerance and rounding. Its two ends stay.
void thin_below(Curve& curve, double tolerance);

}  // namespace fluidopt::trips
