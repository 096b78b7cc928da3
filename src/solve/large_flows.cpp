#include "solve/large_flows.hpp"

#include <fmt/core.h>

#include <cmath>

#include "evacuation/engine.hpp"
#include "plans/thinning.hpp"
#include "solve/common_times.hpp"
#include "timed/straightening.hpp"
#include "tolls/engine.hpp"
#include "trips/engine.hpp"

namespace fluidopt {
namespace {

/// Below this, the engine on meshes is about as quick as the toll engine, and its plans have far
/// fewer pieces.
constexpr int least_delayed_flow = 400;
/// Without delays, the adaptive engine factorises a block for each period. From so many periods,
/// and so many of them times the activities, that takes longer than the toll engine does.
constexpr double least_periods = 250;
constexpr double least_calendar = 5e4;
/// Those are for this gap. Each further digit costs the toll engine far more than it costs an LP.
constexpr double usual_gap = 1e-3;
/// Of what is left of the gap: the first share goes to merging intervals, and the second, of the
/// rest, to single activities. That leaves a margin for rounding.
constexpr double share_for_merging = 0.7;
constexpr double share_for_straightening = 0.99;

bool suits_evacuation(const Problem& problem, const SolveOptions& options) {
    return options.method == Method::evacuation ||
           (options.method == Method::automatic && !problem.delays.empty() &&
            problem.activities() >= least_evacuation);
}

bool suits_tolls(const Problem& problem, const SolveOptions& options) {
    const double periods =
        static_cast<double>(problem.periods.size()) * std::min(options.gap / usual_gap, 1.0);
    const bool is_large =
        !problem.needs_own_times()
            ? periods >= least_periods && periods * problem.activities() >= least_calendar
            : problem.activities() >= least_delayed_flow;
    return options.method == Method::tolls ||
           (options.method == Method::automatic && is_large && !options.max_pieces);
}

/// With so many ways for each buffer, trips are far quicker to find than soft choices are to
/// follow.
bool suits_trips(const Problem& problem, const SolveOptions& options) {
    constexpr double many_ways = 1.5;
    return problem.needs_own_times() &&
           (options.method == Method::routes ||
            (options.method == Method::automatic && suits_tolls(problem, options) &&
             problem.activities() >= many_ways * problem.buffers()));
}

/// First fewer times for all, and then fewer changes for each activity.
void thin(const TimedProblem& timed, Incumbent& best, double most) {
    grid::thin(timed.problem, best, std::lerp(best.cost(), most, share_for_merging));
    const double budget = share_for_straightening * (most - best.cost());
    best.replace(on_common_times(timed::straightened(timed, on_own_times(*best.control()), budget)),
                 most);
    grid::thin(timed.problem, best, best.cost());
}

}  // namespace

void solve_large_flow(const TimedProblem& timed, const SolveOptions& options, timed::Keeper& best,
                      const timed::Context& context) {
    if (const auto roads = suits_evacuation(timed.problem, options)
                               ? evacuation::as_evacuation(timed)
                               : std::nullopt) {
        best.start(Method::evacuation);
        evacuation::solve_on_lattices(*roads, options.gap, best, context);
        return;
    }
    const bool by_trips = suits_trips(timed.problem, options);
    const bool by_tolls = suits_tolls(timed.problem, options);
    const auto flow = by_trips || by_tolls ? tolls::as_flow(timed) : std::nullopt;
    if (const auto network = flow && by_trips ? trips::as_network(*flow) : std::nullopt) {
        best.start(Method::routes);
        trips::solve_by_trips(*network, options.gap, best, context);
    } else if (flow && by_tolls) {
        best.start(Method::tolls);
        tolls::solve_by_tolls(*flow, options.gap, best, context);
    }
}

std::optional<Answer> solve_large_flow(const Problem& problem, const SolveOptions& options,
                                       const grid::Context& context) {
    if (options.max_pieces ||
        (!suits_evacuation(problem, options) && !suits_tolls(problem, options))) {
        return std::nullopt;
    }
    const TimedProblem timed(problem);
    // These engines give no steady state, so their plans must outlast the arrivals.
    const double earliest_end = problem.horizon ? 0.0 : timed.last_arrival();
    timed::Keeper best(timed, earliest_end);
    Answer answer{.status = Status::solved};
    try {
        solve_large_flow(timed, options, best, {context.monitor, context.team, context.statistics});
    } catch (const Stopped&) {
        answer.status = best.gap() <= options.gap ? Status::solved : context.monitor.status();
    } catch (const std::bad_alloc&) {
        return std::nullopt;
    }
    if (!best.plan()) {
        return std::nullopt;
    }
    answer.method = best.method();
    Incumbent common(problem);
    common.set_earliest_end(earliest_end);
    {
        const StopScope answer_is_due(nullptr);
        common.offer(on_common_times(*best.plan()));
        common.offer(on_common_times(best.prices()));
    }
    if (!common.control() || (answer.status == Status::solved && common.gap() > options.gap)) {
        return std::nullopt;
    }
    try {
        if (answer.status == Status::solved && options.gap < 1) {
            thin(timed, common, common.bound() / (1 - options.gap));
        }
    } catch (const Stopped&) {  // NOLINT(bugprone-empty-catch): each step leaves a valid plan
    }
    answer.cost = common.cost();
    answer.bound = common.bound();
    std::move(common).release(answer.control, answer.prices);
    return answer;
}

void note_other_engine(Method asked, Solution& solution) {
    if (asked != Method::automatic && asked != solution.method) {
        solution.message += fmt::format(
            "{}the method '{}' gave no answer, as it does not cover this model or did not reach "
            "the gap",
            solution.message.empty() ? "" : "; ", to_string(asked));
    }
}

}  // namespace fluidopt
