#include "feasibility/steady_state.hpp"

#include <algorithm>

#include "certify/judge.hpp"
#include "model/parts.hpp"
#include "model/units.hpp"
#include "plans/fixed_times.hpp"

namespace fluidopt::grid {
namespace {

/// Close enough to a vertex for cleaning to tell which activities run.
constexpr double least_work_gap = 1e-10;

/// The activities without a cost or a delay, on buffers that start empty.
Problem free_and_empty(const Problem& problem, Selection& kept) {
    kept = Selection::all_of(problem);
    std::erase_if(kept.activities, [&](int j) {
        return problem.cost[j] > 0 || problem.quadratic_cost[j] > 0 ||
               (!problem.delays.empty() && problem.delays.length[j] > 0);
    });
    Problem result = restricted(problem, kept);
    std::ranges::fill(result.initial, 0.0);
    std::ranges::fill(result.holding_cost, 0.0);
    result.storage.clear();
    return result;
}

/// The arrivals may be far smaller than the stocks and reach few buffers, so they are passed
/// through a problem of their own, in their own units. Tells whether that can be done.
bool pass_through(const Problem& at_rest, const std::vector<int>& activities,
                  std::span<double> rates, const Context& context) {
    const Selection items = independent_parts(at_rest, IdleItems(at_rest), 1).front();
    const Problem reached = restricted(at_rest, items);
    const Units units = Units::suited_to_arrivals(reached);
    Problem scaled = in_units(reached, units);
    std::ranges::fill(scaled.cost, 1.0);  // The least work has no dust and no circulation.
    const auto solved =
        solve_cleanly(scaled, StageMatrix(scaled), {{0, 1}}, least_work_gap, context);
    for (int j = 0; j < scaled.activities() && solved; ++j) {
        rates[activities[items.activities[j]]] =
            solved->control.amounts[0][j] * units.activities[j];
    }
    return solved.has_value();
}

}  // namespace

SteadyState steady_state(const Problem& problem, const Context& context) {
    if (problem.horizon || !problem.has_arrivals()) {
        return {};
    }
    Selection free;
    Problem at_rest = free_and_empty(problem, free);
    const int count = static_cast<int>(problem.periods.size());
    SteadyRates steady{std::vector<double>(count), Table(count, problem.activities())};
    std::ranges::transform(problem.periods, steady.times.begin(), &Period::start);
    for (int index = count - 1; index >= 0; --index) {
        const Period& period = problem.periods[index];
        at_rest.periods = {{0, period.arrivals, period.capacity}};
        if (period.has_arrivals() &&
            !pass_through(at_rest, free.activities, steady.rates[index], context)) {
            break;
        }
    }
    const double earliest_end = judge_steady_state(problem, steady).value;
    return {std::move(steady), earliest_end};
}

}  // namespace fluidopt::grid
