// Judges a plan or a certificate by name, whichever kind of times it has.
#pragma once

#include "certify/judge.hpp"
#include "fluidopt/solution.hpp"
#include "model/timed_problem.hpp"

namespace fluidopt {

/// As `judge_prices` or, with `proves_infeasibility`, `judge_infeasibility`. If the problem is
/// unrolled, that must be as far as the certificate goes, with the easiest rest. Throws InputError
/// if the certificate does not fit the problem.
[[nodiscard]] Finding judge_proof(const Problem& problem, const Certificate& certificate,
                                  bool proves_infeasibility);

/// The time before which no plan is done. The problem has no horizon, and is unrolled as above.
[[nodiscard]] Finding judge_least_time(const Problem& problem, const Certificate& certificate);

/// The plan's cost. A solution without steady rates, as release 0.1 wrote them, has them worked out
/// here, and they are trusted no more than any others. An unrolled problem has the hardest rest.
[[nodiscard]] Finding judge_plan_of(const Problem& problem, const Solution& solution);

struct FinishedPlan {
    Finding cost;
    double makespan = unlimited;  ///< If it is valid.
};

/// The same, and when the plan is done. The problem has no horizon.
[[nodiscard]] FinishedPlan judge_finished_plan(const TimedProblem& timed, const Solution& solution);

}  // namespace fluidopt
