// Joins pieces without an LP, for plans of any size.
//
// One activity at a time, a run of pieces and pauses becomes one even piece if the levels and loads
// leave room for that. Work that then comes sooner makes room for the next activity.
#pragma once

#include "model/timed_problem.hpp"

namespace fluidopt::timed {

/// The plan then costs at most `budget` more.
[[nodiscard]] OwnControl straightened(const TimedProblem& timed, OwnControl plan, double budget);

[[nodiscard]] std::size_t count_pieces(const std::vector<Pieces>& activities);

}  // namespace fluidopt::timed
