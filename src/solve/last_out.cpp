#include "solve/last_out.hpp"

#include <algorithm>
#include <numeric>

#include "base/clock.hpp"
#include "evacuation/cut.hpp"
#include "solve/engine_choice.hpp"
#include "solve/own_naming.hpp"

namespace fluidopt {
namespace {

/// The gap on the cost is made smaller at most so often, and by no more than this factor.
constexpr int most_evacuations = 4;
constexpr double most_tightening = 8;
/// A lattice that is exact has a gap of rounding alone, and a smaller one cannot be asked for.
constexpr double least_cost_gap = 1e-7;
/// Of the gap: how well the latest deadline that a cut proves is found.
constexpr double cut_resolution = 0.01;

/// With all work that must leave at a holding cost of 1, and no other costs.
Problem with_equal_costs(const Problem& problem) {
    Problem alike = problem.without_costs();
    for (int k = 0; k < alike.buffers(); ++k) {
        alike.holding_cost[k] = alike.must_empty(k) ? 1 : 0;
    }
    for (int j = 0; j < alike.activities(); ++j) {
        for (const auto [k, take] : alike.delays.at_start[j]) {
            alike.delays.holding[j] += take > 0 ? alike.holding_cost[k] : 0.0;
        }
    }
    return alike;
}

/// The last few to arrive make the best cut, but how few is not known.
void find_best_cut(const evacuation::Roads& roads, const Solution& solved, double gap,
                   MakespanRecord& record) {
    const OwnPrices prices =
        with_own_times(roads.timed.problem, solved.certificate.value_or(Certificate{{0.0}}));
    for (double share = gap / 2; share < 1 && record.gap() > share / 2; share *= 2) {
        const double late = record.done() * (1 - share);
        double high = record.done();
        double low = std::max(record.too_soon(), late);
        const auto proves = [&](double deadline) {
            return record.offer(evacuation::cut_of(roads, prices, late, deadline));
        };
        // A cut that fails at its own time proves far less than the next one will.
        for (const bool holds = proves(low); holds && high - low > cut_resolution * gap * high;) {
            const double deadline = std::midpoint(low, high);
            (proves(deadline) ? low : high) = deadline;
        }
    }
}

}  // namespace

bool evacuate(const Problem& problem, const Solution& first, const ProblemSolver& solve_one,
              const SolveOptions& options, MakespanRecord& record) {
    if (problem.delays.empty() || !problem.storage.empty() ||
        problem.activities() < least_evacuation) {
        return false;
    }
    const Problem alike = with_equal_costs(problem);
    const TimedProblem timed(alike);
    const auto roads = evacuation::as_evacuation(timed);
    if (!roads) {
        return false;
    }
    double cost_gap = options.gap;
    const auto learn_from = [&](const evacuation::Roads& priced, const Solution& solved) {
        find_best_cut(priced, solved, options.gap, record);
        cost_gap = std::min(cost_gap, std::max(solved.gap, least_cost_gap)) /
                   std::clamp(record.gap() / options.gap * 2, 2.0, most_tightening);
    };
    // Even a rough solve takes a lattice on which nothing is rounded, and it would be repeated.
    const TimedProblem own(problem);
    if (const auto priced = first.gap <= cost_gap ? evacuation::as_evacuation(own) : std::nullopt) {
        learn_from(*priced, first);
    }
    for (int round = 0; round < most_evacuations && record.gap() > options.gap; ++round) {
        stop_point();
        const Solution solved = solve_one(alike, {.gap = cost_gap, .threads = options.threads});
        record.offer(solved);
        learn_from(*roads, solved);
    }
    return true;
}

}  // namespace fluidopt
