#include "solve/sketch.hpp"

#include <algorithm>
#include <numeric>

#include "certify/replay.hpp"
#include "model/units.hpp"

namespace fluidopt {
namespace {

/// Of the holding cost: what is paid after that hardly depends on when the work is done.
constexpr double dear_share = 0.97;

/// Puts their means in the place of the unrolled cycles after the first.
void average_repeats(Problem& problem) {
    std::vector<Period>& periods = problem.periods;
    const int first = problem.period_at(problem.repeats.known_by) + 1;
    if (!problem.is_unrolled || first + 1 >= std::ssize(periods)) {
        return;
    }
    Period mean{periods[first].start, std::vector<double>(problem.buffers()),
                std::vector<double>(problem.resources())};
    for (int n = first; n + 1 < std::ssize(periods); ++n) {
        const double share =
            (periods[n + 1].start - periods[n].start) / (periods.back().start - mean.start);
        for (const auto data : {&Period::arrivals, &Period::capacity}) {
            std::ranges::transform(mean.*data, periods[n].*data, (mean.*data).begin(),
                                   [&](double sum, double value) { return sum + share * value; });
        }
    }
    periods[first] = std::move(mean);
    periods.erase(periods.begin() + first + 1, periods.end() - 1);
}

/// The row by which nearly all the holding cost has been paid.
int last_dear_row(const Problem& problem, const std::vector<double>& times, const Table& levels) {
    std::vector<double> paid{0.0};
    for (int n = 1; n < levels.rows(); ++n) {
        double rate = 0;
        for (int k = 0; k < problem.buffers(); ++k) {
            rate += problem.holding_cost[k] * std::midpoint(levels[n - 1][k], levels[n][k]);
        }
        paid.push_back(paid.back() + std::max(rate, 0.0) * (times[n] - times[n - 1]));
    }
    return static_cast<int>(std::ranges::lower_bound(paid, dear_share * paid.back()) -
                            paid.begin());
}

/// When every resource could have done what the plan gives it from this row on.
double hurried_end(const Problem& problem, const Control& plan, int row) {
    std::vector<double> loads(problem.resources());
    for (int n = row; n < plan.intervals(); ++n) {
        std::ranges::transform(loads, resource_time(problem, plan.amounts[n]), loads.begin(),
                               std::plus<>());
    }
    double end = plan.times[row];
    for (int n = problem.period_at(end); n < std::ssize(problem.periods); ++n) {
        const double start = std::max(problem.periods[n].start, plan.times[row]);
        for (int i = 0; i < problem.resources(); ++i) {
            if (const double capacity = problem.periods[n].capacity[i];
                capacity > 0 && loads[i] > 0) {
                end = std::max(end, std::min(start + loads[i] / capacity, problem.period_end(n)));
                loads[i] -= capacity * (problem.period_end(n) - start);
            }
        }
    }
    return end;
}

}  // namespace

Problem without_delays(Problem problem) {
    problem.initial = problem.supply_until(0);
    for (int j = 0; j < std::ssize(problem.delays.length); ++j) {
        problem.cost[j] += problem.delays.holding[j] *
                           std::min(problem.delays.length[j], problem.horizon.value_or(unlimited));
    }
    problem.delays = {};
    problem.deliveries.clear();
    problem.cost_schedules.clear();
    average_repeats(problem);
    // A meter is filled at once. With room in it, a quadratic cost could be put off for ever.
    std::erase_if(problem.storage, [&](const StorageLimit& storage) {
        return !problem.from_network || !problem.buffer_origins[storage.buffers[0]].name.empty();
    });
    return problem;
}

timed::Sketch sketch_of(const Problem& instant, const Answer& rough) {
    timed::Sketch sketch{instant.horizon.value_or(0),
                         std::vector<bool>(instant.activities(), true)};
    if (const std::optional<Control>& plan = rough.control) {
        const Control split = split_at_schedule_changes(instant, *plan);
        const Table levels = settled_levels(instant, split);
        sketch.busy_until = split.times[std::min(first_empty_row(levels), split.intervals())];
        // Where waiting is free, a sketch dawdles. A mesh of that length would have needless
        // knots, and take its units from a cost that no plan comes near.
        if (!instant.horizon) {
            const int dear = last_dear_row(instant, split.times, levels);
            sketch.busy_until = std::min(sketch.busy_until, hurried_end(instant, split, dear) +
                                                                quickest_draining_time(instant));
        }
        sketch.is_used = FlowOrder(instant, plan->amounts).is_used;
    }
    return sketch;
}

}  // namespace fluidopt
