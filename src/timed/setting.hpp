// What both LPs need to know besides their times.
#pragma once

#include <cmath>
#include <vector>

#include "model/timed_problem.hpp"
#include "model/units.hpp"
#include "timed/tuning.hpp"

namespace fluidopt::timed {

struct Setting {
    /// Plans end by `last`, which is the horizon if there is one.
    Setting(const TimedProblem& model, double last);

    const TimedProblem& timed;
    const Problem& problem;
    double end;
    /// The end that the units are for. Any time past it is only there to slow down work that waits
    /// for free.
    double hurried_end;
    Units units;
    std::vector<double> price_units{};  ///< Per buffer.
    double money = 1;                   ///< About what a plan costs.
    /// In units of price: for work that overflows or is left over, and the most that a price may
    /// be.
    double penalty = tuning::first_penalty;

    /// Works the units of price out again.
    void set_end(double last);
};

[[nodiscard]] double total_amount(const Pieces& pieces);

/// The most that a unit of the activity costs to hold: before, during or after it.
[[nodiscard]] double dearest_holding(const TimedProblem& timed, int activity);

/// The least double that is not before time + delay, and the greatest that is not after time -
/// delay.
[[nodiscard]] double later_by(double time, double delay);
[[nodiscard]] double earlier_by(double time, double delay);

/// The share by which the times of prices that end at `end` shrink, so that of two jumps which lie
/// a delay apart, rounding never makes the later one late.
[[nodiscard]] double shrinkage(const TimedProblem& timed, double end);

/// For so long a price keeps the value that it has at an instant. That outlasts the shrinking.
[[nodiscard]] inline double length_of_instant(const TimedProblem& timed, double end) {
    const double least = end * (tuning::instant + 2 * shrinkage(timed, end));
    return std::ldexp(2.0, std::ilogb(least));  // Round times then stay exact.
}

[[nodiscard]] inline bool is_before(double time, double other) {
    return time < other * (1 - tuning::same_time);
}

}  // namespace fluidopt::timed
