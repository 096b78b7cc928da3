#include "solve/engine_choice.hpp"

#include <algorithm>

#include "shops/engine.hpp"

namespace fluidopt {
namespace {

/// With delays and fewer activities, the engine on meshes takes seconds at most, and its plans have
/// far fewer pieces than the others'.
constexpr int least_delayed_flow = 80;
/// With more, it would take minutes to gain on them.
constexpr int most_meshed_shop = 120;
/// The shop engine would take longer to get below this gap than a mesh that is small enough.
constexpr double finest_shop_gap = 5e-3;
/// In activities. On longer routes, the shop engine's method is slower to settle than tolls are.
constexpr int longest_shop_route = 100;
/// On a smaller network, trips gain little on the shop engine, which also prices storage.
constexpr int least_city = 400;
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
             problem.activities() >= least_city &&
             problem.activities() >= many_ways * problem.buffers()));
}

bool suits_shops(const Problem& problem, const SolveOptions& options) {
    return shops::covers(problem) &&
           (options.method == Method::shops ||
            (options.method == Method::automatic && !problem.delays.empty() &&
             problem.activities() >= least_delayed_flow && !options.max_pieces));
}

bool has_short_routes(const TimedProblem& timed) {
    return shops::longest_way(timed) <= longest_shop_route;
}

double gap_for_shops(const Problem& problem, const SolveOptions& options) {
    return suits_meshes(problem) ? std::max(options.gap, finest_shop_gap) : options.gap;
}

bool suits_meshes(const Problem& problem) { return problem.activities() <= most_meshed_shop; }

}  // namespace fluidopt
