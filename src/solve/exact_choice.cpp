#include "solve/exact_choice.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "certify/judge.hpp"
#include "exact/exact.hpp"
#include "solve/naming.hpp"

namespace fluidopt {
namespace {

/// A rough fit to the adaptive engine's times on the benchmark. The tightest gaps are often out of
/// its reach, so they count for more.
double adaptive_seconds(const Problem& problem, double gap) {
    const auto entries = static_cast<double>(problem.takes.nonzeros());
    const double at_default_gap =
        1e-3 + 2.3e-4 * std::pow(problem.buffers(), 1.35) + 3.3e-7 * std::pow(entries, 1.5);
    gap = std::max(gap, 1e-10);
    return at_default_gap * std::pow(1e-3 / gap, 0.25) * std::pow(std::max(1e-6 / gap, 1.0), 0.35);
}

/// The least that the exact engine can be hoped to take.
double exact_seconds(const Problem& problem) {
    const double buffers = problem.buffers();
    return exact::is_bound_to_tie(problem) ? 1e-8 * std::pow(buffers, 3.8)
                                           : 5e-7 * buffers * buffers;
}

Solution solution_of(const Problem& problem, const exact::Outcome& outcome, double gap) {
    Solution solution{.method = Method::exact, .cost = outcome.cost};
    solution.lower_bound = std::clamp(outcome.lower_bound, 0.0, outcome.cost);
    solution.gap = relative_gap(solution.cost, solution.lower_bound);
    solution.status = solution.gap <= gap ? Status::solved : Status::stalled;
    if (solution.status == Status::stalled) {
        solution.message = fmt::format("rounding leaves a gap of {:.3g}", solution.gap);
    }
    solution.plan = named(problem, outcome.control);
    solution.certificate = named(problem, outcome.prices);
    return solution;
}

/// Sets `gave_up` also where the optimal plan is not one that the options allow.
exact::Outcome try_exact(const Problem& problem, const SolveOptions& options,
                         const exact::Limits& limits, const Monitor& monitor) {
    try {
        exact::Outcome outcome = exact::solve(problem, limits, monitor);
        if (const int pieces = outcome.control.intervals();
            outcome.finished() && options.max_pieces && pieces > *options.max_pieces) {
            outcome.gave_up =
                fmt::format("its optimal plan has {} pieces, more than allowed", pieces);
        }
        return outcome;
    } catch (const Stopped&) {
        return {.gave_up = "it was stopped"};
    }
}

}  // namespace

double exact_allowance(const Problem& problem, const SolveOptions& options) {
    const double seconds = 0.4 * adaptive_seconds(problem, options.gap);
    const bool is_promising =
        exact::unsupported(problem).empty() && exact_seconds(problem) < seconds;
    return is_promising ? std::min(seconds * exact::work_per_second, exact::Limits().work) : 0.0;
}

Solution solve_exactly_or(const std::function<Solution(const SolveOptions&)>& on_grids,
                          const Problem& problem, const SolveOptions& options) {
    exact::Limits limits;
    // Where the adaptive engine is slow too, there is less to gain by giving up.
    limits.stall = std::max(limits.stall,
                            adaptive_seconds(problem, SolveOptions().gap) * exact::work_per_second);
    if (options.method != Method::exact) {
        limits.work = options.method == Method::automatic ? exact_allowance(problem, options) : 0;
    }
    if (limits.work == 0) {
        return on_grids(options);
    }
    const Monitor monitor(options);
    const exact::Outcome outcome = try_exact(problem, options, limits, monitor);
    Solution solution;
    if (outcome.finished()) {
        solution = solution_of(problem, outcome, options.gap);
    } else {
        SolveOptions rest = options;
        if (rest.time_limit) {
            *rest.time_limit -= monitor.seconds();
        }
        solution = on_grids(rest);
        if (options.method == Method::exact && solution.status != Status::infeasible) {
            solution.message += fmt::format("{}the exact engine gave no answer, as {}",
                                            solution.message.empty() ? "" : "; ", outcome.gave_up);
        }
    }
    solution.statistics.iterations += static_cast<int>(outcome.pivots);
    solution.statistics.seconds = monitor.seconds();
    return solution;
}

}  // namespace fluidopt
