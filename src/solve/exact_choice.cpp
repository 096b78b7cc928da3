#include "solve/exact_choice.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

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

}  // namespace

double exact_allowance(const Problem& problem, const SolveOptions& options) {
    const double seconds = 0.4 * adaptive_seconds(problem, options.gap);
    const bool is_promising =
        exact::unsupported(problem).empty() && exact_seconds(problem) < seconds;
    return is_promising ? std::min(seconds * exact::work_per_second, exact::Limits().work) : 0.0;
}

exact::Outcome try_exact(const Problem& problem, const SolveOptions& options,
                         const Monitor& monitor) {
    exact::Limits limits;
    // Where the adaptive engine is slow too, there is less to gain by giving up.
    limits.stall = std::max(limits.stall,
                            adaptive_seconds(problem, SolveOptions().gap) * exact::work_per_second);
    if (options.method != Method::exact) {
        limits.work = options.method == Method::automatic ? exact_allowance(problem, options) : 0;
    }
    if (limits.work == 0) {
        return {.gave_up = "it was not tried"};
    }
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

}  // namespace fluidopt
