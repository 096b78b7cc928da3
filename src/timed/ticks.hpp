// Times as multiples of a tick, for the engines that cut time into even cells.
#pragma once

#include <optional>

#include "model/timed_problem.hpp"

namespace fluidopt::timed {

/// The whole number from which it differs by rounding alone, or else the number itself.
[[nodiscard]] double snapped(double count);

/// The longest time of which all times in the model are multiples, if it is `least` or more.
[[nodiscard]] std::optional<double> common_tick(const TimedProblem& timed, double least);

/// Rounded to a millionth of a cell, so that sums of such lengths are exact.
[[nodiscard]] double in_cells(double time, double cell, bool rounds_up);

}  // namespace fluidopt::timed
