// The same plan, or the same prices, on more times.
#pragma once

#include <vector>

#include "model/trajectory.hpp"

namespace fluidopt {

/// The times of both lists, each as often as the list that has it more often.
[[nodiscard]] std::vector<double> merge_times(const std::vector<double>& first,
                                              const std::vector<double>& second);

/// The times must include the plan's. After its end nothing moves.
[[nodiscard]] Control on_times(const Control& control, const std::vector<double>& times);

/// The times must include those of the prices. After their end they stay as they are.
[[nodiscard]] Prices on_times(const Prices& prices, const std::vector<double>& times);

/// The plan, and after it the steady rates until `end`.
[[nodiscard]] Control continued(Control control, const SteadyRates& steady, double end);

}  // namespace fluidopt
