#include "solve/large_flows.hpp"

#include <fmt/core.h>

#include <cmath>

#include "booking/net.hpp"
#include "evacuation/engine.hpp"
#include "plans/thinning.hpp"
#include "shops/engine.hpp"
#include "solve/common_times.hpp"
#include "solve/engine_choice.hpp"
#include "timed/straightening.hpp"
#include "tolls/engine.hpp"
#include "trips/engine.hpp"

namespace fluidopt {
namespace {

/// Of what is left of the gap: the first share goes to merging intervals, and the second, of the
/// rest, to single activities. That leaves a margin for rounding.
constexpr double share_for_merging = 0.7;
constexpr double share_for_straightening = 0.99;

/// First fewer times for all, and then fewer changes for each activity.
void thin(const TimedProblem& timed, Incumbent& best, double most) {
    grid::thin(timed.problem, best, std::lerp(best.cost(), most, share_for_merging));
    const double budget = share_for_straightening * (most - best.cost());
    best.replace(on_common_times(timed::straightened(timed, on_own_times(*best.control()), budget)),
                 most);
    grid::thin(timed.problem, best, best.cost());
}

}  // namespace

bool solve_large_flow(const TimedProblem& timed, const SolveOptions& options, timed::Keeper& best,
                      const timed::Context& context) {
    const Problem& problem = timed.problem;
    // Without delays, the adaptive engine is quick enough to price storage.
    const bool may_ignore_limits =
        problem.storage.empty() ||
        (!problem.delays.empty() && !booking::has_limited_shelter(timed));
    if (const auto roads = may_ignore_limits && suits_evacuation(problem, options)
                               ? evacuation::as_evacuation(timed)
                               : std::nullopt) {
        best.start(Method::evacuation);
        evacuation::solve_on_lattices(*roads, options.gap, best, context);
        if (problem.storage.empty() || best.gap() <= options.gap) {
            return false;
        }
    }
    const bool by_trips = suits_trips(problem, options);
    const bool by_shops = suits_shops(problem, options);
    const bool by_tolls = suits_tolls(problem, options) && !(by_shops && prefers_shops(timed));
    const bool is_flow = may_ignore_limits && (by_trips || by_tolls);
    const auto flow = is_flow ? tolls::as_flow(timed) : std::nullopt;
    if (const auto network = flow && by_trips ? trips::as_network(*flow) : std::nullopt) {
        best.start(Method::routes);
        trips::solve_by_trips(*network, options.gap, best, context);
    } else if (flow && by_tolls) {
        best.start(Method::tolls);
        tolls::solve_by_tolls(*flow, options.gap, best, context);
    }
    if (const double gap = gap_for_shops(problem, options); by_shops && best.gap() > gap) {
        best.start(Method::shops);
        shops::solve_shop(timed, gap, best, context);
    }
    return by_shops && best.plan() && best.bound() > 0 && !suits_meshes(problem);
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
