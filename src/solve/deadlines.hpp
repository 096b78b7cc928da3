// Chooses the deadlines that a search for the makespan tries.
#pragma once

#include <optional>

#include "model/timed_problem.hpp"

namespace fluidopt {

/// When capacity would have made up for what these prices prove to be missing at their end, if it
/// went on being worth as much. Without delays or schedules that is a step of Newton's method,
/// which never overshoots. The problem has no horizon. Infinite if no capacity is worth anything.
[[nodiscard]] double time_to_catch_up(const TimedProblem& timed, const OwnPrices& proof,
                                      double missing);

/// The prices with their second half put off, so that they end then. Where the same bottlenecks are
/// busy for long, they need little mending to prove that later deadline too soon as well.
[[nodiscard]] OwnPrices stretched(OwnPrices proof, double end);

/// The time with the fewest digits that is this estimate but for its error, or later by up to this
/// share.
[[nodiscard]] double round_time(double estimate, double share);

class Deadlines {
public:
    /// One to try between the time that is proved too soon and the best plan's, or none if these
    /// are within the gap, or no try is likely to bring them closer.
    [[nodiscard]] std::optional<double> next(double too_soon, double done, double gap);

    /// What came of the last one.
    void was_too_soon(double likely_makespan);
    void was_met(bool with_time_to_spare);
    void was_undecided();

private:
    double last_ = 0;
    std::optional<double> likely_;  ///< An estimate that has not been tried.
    bool seems_done_ = false;       ///< The best plan may be as quick as any.
    int short_steps_ = 0;           ///< Estimates in a row that were too soon themselves.
    std::optional<double> undecided_;
    int undecided_count_ = 0;
};

}  // namespace fluidopt
