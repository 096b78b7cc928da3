// The levels and loads that a plan with own times leads to, one item at a time.
#pragma once

#include <span>
#include <vector>

#include "model/timed_problem.hpp"

namespace fluidopt {

/// Levels are linear between two of these. Two at the same time are a jump.
struct LevelPoint {
    double time = 0;
    double level = 0;
    double entered = 0;  ///< The initial level and all that has come in.
    double doubt = 0;    ///< The most that rounding may have moved the level.
    bool is_after_jump = false;
};

using LevelPoints = std::vector<LevelPoint>;

[[nodiscard]] Curve level_curve(const LevelPoints& points);

/// From time 0 to `end`. Pieces with a negative amount leave. All that moves at once at the same
/// time counts as one move.
[[nodiscard]] LevelPoints add_up(double initial, const Pieces& pieces, double end);

/// A sum of a time and a delay is rounded, so a check may give outputs the benefit of that doubt.
enum class Timing : std::uint8_t { as_given, early, late };

/// When the piece's outputs arrive.
[[nodiscard]] Piece on_arrival(const Piece& piece, double delay, Timing timing);

/// The sum of the levels of these buffers, until `end`.
[[nodiscard]] LevelPoints replay_level(const TimedProblem& timed, const OwnControl& plan,
                                       std::span<const int> buffers, double end,
                                       Timing timing = Timing::as_given);
[[nodiscard]] inline LevelPoints replay_level(const TimedProblem& timed, const OwnControl& plan,
                                              int buffer, double end) {
    return replay_level(timed, plan, {&buffer, 1}, end);
}

/// What these activities have started and have not yet given, until `end`.
[[nodiscard]] LevelPoints replay_under_way(const TimedProblem& timed, const OwnControl& plan,
                                           std::span<const int> activities, double end);

/// A stretch of time in which a resource's load and capacity are constant.
struct LoadStretch {
    double start = 0;
    double end = 0;
    double load = 0;
    double capacity = 0;
};

/// From time 0 to `end`. Pieces that have no length are left out.
[[nodiscard]] std::vector<LoadStretch> replay_load(const TimedProblem& timed,
                                                   const OwnControl& plan, int resource,
                                                   double end);

/// The horizon or, if all must be done, the time by which the plan has ended and all its work has
/// arrived.
[[nodiscard]] double end_of(const TimedProblem& timed, const OwnControl& plan);

}  // namespace fluidopt
