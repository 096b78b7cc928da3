// Checks that plans and prices share: their times, and that their numbers are numbers.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "model/problem.hpp"
#include "model/trajectory.hpp"

namespace fluidopt {

/// Empty if the times start at 0, never fall, and end at the horizon if there is one.
[[nodiscard]] std::string check_times(const Problem& problem, const std::vector<double>& times,
                                      std::string_view owner);

/// Whether the table has this size and only finite values.
[[nodiscard]] bool is_finite_table(const Table& table, int rows, int columns);

}  // namespace fluidopt
