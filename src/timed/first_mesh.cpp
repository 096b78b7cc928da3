#include "timed/first_mesh.hpp"

#include <algorithm>

#include "certify/extent.hpp"
#include "timed/duration.hpp"
#include "timed/mesh.hpp"

namespace fluidopt::timed {
namespace {

/// Of the ways out that the sketch starts on.
double longest_delay(const TimedProblem& timed, const Sketch& sketch) {
    const std::vector<double> to_exit = delays_to_exit(timed);
    double longest = 0;
    for (int j = 0; j < timed.problem.activities(); ++j) {
        if (sketch.is_used[j]) {
            longest = std::max(longest, timed.delays.length[j]);
            for (const Entry& entry : timed.delays.at_end[j]) {
                longest = std::max(longest, to_exit[entry.index]);
            }
        }
    }
    return longest;
}

std::vector<double> followed_until(const TimedProblem& timed, const Sketch& sketch, double busy) {
    const Problem& problem = timed.problem;
    std::vector<double> until(problem.resources(),
                              problem.is_unrolled ? problem.repeats.known_by : unlimited);
    for (int j = 0; j < problem.activities(); ++j) {
        for (const Entry& use : sketch.is_used[j] ? problem.uses[j] : std::span<const Entry>()) {
            until[use.index] = std::max(until[use.index], busy);
        }
    }
    return until;
}

}  // namespace

FirstMesh first_mesh(const TimedProblem& timed, const Sketch& sketch, double earliest_end) {
    const Problem& problem = timed.problem;
    if (problem.is_deadline && problem.delays.empty() && !problem.has_costs()) {
        // Even rates between the changes of the data do all that can be done.
        return {{timed.end()}, followed_until(timed, sketch, timed.end())};
    }
    const double longest = longest_delay(timed, sketch);
    double last_event = timed.last_delivery();
    for (const CostSchedule& schedule : problem.cost_schedules) {
        last_event = std::max(last_event, problem.is_unrolled ? problem.repeats.known_by
                                                              : schedule.cost.steps.back().from);
    }
    const double settled = std::max(earliest_end, last_event);
    double busy = std::max(std::min(sketch.busy_until, time_span(problem)), last_event) + longest;
    busy = busy > 0 ? busy : problem.horizon.value_or(1);
    double end = problem.horizon.value_or(tuning::spare_time * std::max(busy, settled));
    // Schedules are unrolled past their first cycles only as far as a plan has been seen to need.
    if (const double exact_until = problem.periods.back().start;
        problem.is_unrolled && exact_until > std::max(problem.repeats.known_by, settled)) {
        end = std::min(end, last_exact_end(problem, settled));
    }
    // With a horizon, work need not leave by then.
    const double last = problem.must_finish() ? end : end + longest;
    const double step = std::min(busy, end) / tuning::first_intervals;
    std::vector<double> exits(tuning::first_intervals);
    for (int n = 0; n < tuning::first_intervals; ++n) {
        exits[n] = std::min(busy, end) - n * step;
    }
    // Work that is free to wait makes a sketch long, though most of its cost comes early.
    const double quickest = quickest_draining_time(problem) + longest;
    while (quickest > 0 && exits.back() > 2 * quickest) {
        exits.push_back(exits.back() / 2);
    }
    std::ranges::reverse(exits);
    for (double stride = step; exits.back() < last; stride *= 2) {
        const double time = exits.back();
        exits.push_back(time < end ? std::min(time + stride, end) : time + stride);
    }
    return {std::move(exits), followed_until(timed, sketch, std::max(busy, settled))};
}

}  // namespace fluidopt::timed
