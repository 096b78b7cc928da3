// Rates are even and data constant within an interval, so levels are linear there: checking the
// ends checks all of it, and the trapezoid rule gives the holding cost exactly.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "certify/judge.hpp"
#include "certify/replay.hpp"
#include "certify/shape.hpp"

namespace fluidopt {
namespace {

std::string check_amounts(const Problem& problem, const Control& control, int n) {
    const double start = control.times[n];
    const double end = control.times[n + 1];
    const auto amounts = control.amounts[n];
    for (int j = 0; j < problem.activities(); ++j) {
        if (amounts[j] < 0) {
            return fmt::format("{} moves the negative amount {:.9g} from t = {:.9g} to {:.9g}",
                               problem.describe_activity(j), amounts[j], start, end);
        }
        if (end == start && amounts[j] > 0 && problem.uses[j].empty() &&
            !problem.is_instantaneous(j)) {
            return fmt::format("{} has a quadratic cost, but moves {:.9g} in no time at t = {:.9g}",
                               problem.describe_activity(j), amounts[j], start);
        }
    }
    const std::vector<double> time = resource_time(problem, amounts);
    const Period& period = problem.periods[problem.period_at(start)];
    for (int i = 0; i < problem.resources(); ++i) {
        const double available = period.capacity[i] * (end - start);
        if (!(time[i] <= available * (1 + load_tolerance))) {
            return fmt::format(
                "{} is over capacity from t = {:.9g} to {:.9g}: it needs {:.12g} units of time and "
                "has {:.12g}",
                problem.describe_resource(i), start, end, time[i], available);
        }
    }
    return {};
}

std::string check_levels(const Problem& problem, std::span<const double> levels, double time,
                         double tolerance) {
    for (int k = 0; k < problem.buffers(); ++k) {
        if (levels[k] < -tolerance) {
            return fmt::format("{} has the negative level {:.9g} at t = {:.9g}",
                               problem.describe_buffer(k), levels[k], time);
        }
    }
    for (const StorageLimit& storage : problem.storage) {
        double held = 0;
        for (const int k : storage.buffers) {
            held += levels[k];
        }
        if (held > storage.limit + tolerance) {
            return fmt::format("{} holds {:.12g} at t = {:.9g}, above its storage of {:.12g}",
                               problem.describe_buffer(storage.buffers[0]), held, time,
                               storage.limit);
        }
    }
    return {};
}

std::string check_ends_empty(const Problem& problem, std::span<const double> levels, double time,
                             double tolerance, double earliest_end) {
    for (int k = 0; k < problem.buffers(); ++k) {
        if (levels[k] > tolerance) {
            return fmt::format("{} is not empty when the plan ends at t = {:.9g}: it holds {:.9g}",
                               problem.describe_buffer(k), time, levels[k]);
        }
    }
    if (time < earliest_end) {
        return fmt::format(
            "the plan ends at t = {:.9g}, but arrivals keep the system from staying empty at no "
            "cost until t = {:.9g}",
            time, earliest_end);
    }
    return {};
}

/// A level of at most `noise` is a zero with a rounding error, and costs nothing.
double plan_cost(const Problem& problem, const Control& control, const Table& levels,
                 double noise) {
    const auto holding = [&](int n) {
        double rate = 0;
        for (int k = 0; k < problem.buffers(); ++k) {
            rate += levels[n][k] > noise ? problem.holding_cost[k] * levels[n][k] : 0.0;
        }
        return rate;
    };
    double cost = 0;
    double before = holding(0);
    for (int n = 0; n < control.intervals(); ++n) {
        const double length = control.times[n + 1] - control.times[n];
        const double after = holding(n + 1);
        cost += length * (before + after) / 2;
        before = after;
        for (int j = 0; j < problem.activities(); ++j) {
            const double amount = control.amounts[n][j];
            cost += problem.cost[j] * amount;
            cost += length > 0 ? problem.quadratic_cost[j] * amount * amount / length : 0.0;
        }
    }
    return cost;
}

}  // namespace

Finding judge_plan(const Problem& problem, const Control& control, double earliest_end,
                   const Heartbeat& heartbeat) {
    if (std::string violation = check_times(problem, control.times, "plan"); !violation.empty()) {
        return {std::move(violation)};
    }
    if (!is_finite_table(control.amounts, control.intervals(), problem.activities())) {
        return {"the plan needs one finite amount for each activity and interval"};
    }
    const Control pieces = split_at_schedule_changes(problem, control);
    const Table levels = replay_levels(problem, pieces, heartbeat);
    if (!is_finite_table(levels, levels.rows(), problem.buffers())) {
        return {"the plan's amounts are too large to add up"};
    }
    const int last = pieces.intervals();
    const double tolerance = level_allowance(problem, levels, pieces.times[last]);
    std::string violation = check_levels(problem, levels[0], 0, tolerance);
    for (int n = 0; n < last && violation.empty(); ++n) {
        violation = check_amounts(problem, pieces, n);
        if (violation.empty()) {
            violation = check_levels(problem, levels[n + 1], pieces.times[n + 1], tolerance);
        }
    }
    if (violation.empty() && !problem.horizon) {
        violation =
            check_ends_empty(problem, levels[last], pieces.times[last], tolerance, earliest_end);
    }
    if (!violation.empty()) {
        return {std::move(violation)};
    }
    const double noise = std::min(tolerance, rounding_noise(problem, pieces.times[last]));
    const double cost = plan_cost(problem, pieces, levels, noise);
    return std::isfinite(cost) ? Finding{.value = cost} : Finding{"the plan's cost overflows"};
}

}  // namespace fluidopt
