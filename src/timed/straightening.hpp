// Joins pieces without an LP, for plans of any size.
//
// One activity at a time loses its changes of rate, the slightest first, while others make room
// (see nudging.hpp).
#pragma once

#include "model/timed_problem.hpp"

namespace fluidopt::timed {

/// The plan then costs at most `budget` more.
[[nodiscard]] OwnControl straightened(const TimedProblem& timed, OwnControl plan, double budget);

[[nodiscard]] std::size_t count_pieces(const std::vector<Pieces>& activities);

}  // namespace fluidopt::timed
