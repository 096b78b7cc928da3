#include "solve/engine_choice.hpp"

#include <algorithm>

#include "shops/engine.hpp"

namespace fluidopt {
namespace {

/// Below this, the engine on meshes is often as quick as any other, and its plans have far fewer
/// pieces.
constexpr int least_delayed_flow = 400;
/// From so many activities on, it may also be far slower. So the shop engine has a turn before it,
constexpr int least_shop = 80;
/// and stops at this gap, which takes it a second or two.
constexpr double rough_shop_gap = 1e-2;
/// In activities. On longer routes, the shop engine's method is slower to settle than tolls are.
constexpr int longest_shop_route = 100;
/// Without delays, the adaptive engine factorises a block for each period. From so many periods,
/// and so many of them times the activities, that takes longer than the toll engine does.
constexpr double least_periods = 250;
constexpr double least_calendar = 5e4;
/// Those are for this gap. Each further digit costs the toll engine far more than it costs an LP.
constexpr double usual_gap = 1e-3;

}  // namespace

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

bool suits_shops(const Problem& problem, const SolveOptions& options) {
    return shops::covers(problem) &&
           (options.method == Method::shops ||
            (options.method == Method::automatic && !problem.delays.empty() &&
             problem.activities() >= least_shop && !options.max_pieces));
}

bool prefers_shops(const TimedProblem& timed) {
    return timed.problem.periods.size() == 1 && shops::longest_way(timed) <= longest_shop_route;
}

double gap_for_shops(const Problem& problem, const SolveOptions& options) {
    return suits_meshes(problem) && options.method != Method::shops
               ? std::max(options.gap, rough_shop_gap)
               : options.gap;
}

bool suits_meshes(const Problem& problem) { return problem.activities() < least_delayed_flow; }

}  // namespace fluidopt
