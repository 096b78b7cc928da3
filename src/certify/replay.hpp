// The levels and loads that a plan leads to.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "model/problem.hpp"
#include "model/trajectory.hpp"

namespace fluidopt {

/// If set, it is called for each interval or knot, and may throw to end a long check.
using Heartbeat = std::function<void()>;

/// The same plan with an interval boundary wherever a schedule changes.
[[nodiscard]] Control split_at_schedule_changes(const Problem& problem, const Control& control);

/// [time][buffer], for a plan whose intervals each lie in one period.
[[nodiscard]] Table replay_levels(const Problem& problem, const Control& control,
                                  const Heartbeat& heartbeat = {});

/// The time that each resource spends on these amounts.
[[nodiscard]] std::vector<double> resource_time(const Problem& problem,
                                                std::span<const double> amounts);

/// How far rounding alone may move a level: a few dozen last digits of all that enters the system
/// until `end`. It depends on the model, not on the plan.
[[nodiscard]] double rounding_noise(const Problem& problem, double end);

/// How far a level may be out of range, or above zero in a system that counts as empty.
[[nodiscard]] double level_allowance(const Problem& problem, const Table& levels, double end);

}  // namespace fluidopt
