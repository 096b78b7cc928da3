#include "certify/makespan.hpp"

#include <algorithm>

#include "fluidopt/error.hpp"

namespace fluidopt {

double earliest_finish(const TimedProblem& timed) {
    const Problem& problem = timed.problem;
    if (problem.is_unrolled && problem.peak().has_arrivals()) {
        throw InputError(
            "there is no makespan, since arrivals or demand go on for ever while schedules repeat");
    }
    return std::max(timed.last_delivery(), problem.has_endless_arrivals()
                                               ? problem.periods.back().start
                                               : timed.last_arrival());
}

double finish_of(const TimedProblem& timed, const OwnControl& plan) {
    const Problem& problem = timed.problem;
    // With arrivals for ever, what goes on after the last move may be a steady state.
    double finish =
        std::max(earliest_finish(timed), problem.has_endless_arrivals() ? plan.end : 0.0);
    for (int j = 0; j < problem.activities(); ++j) {
        if (const Pieces& pieces = plan.activities[j]; !pieces.empty()) {
            finish = std::max(finish, pieces.back().end + timed.delays.length[j]);
        }
    }
    return finish;
}

}  // namespace fluidopt
