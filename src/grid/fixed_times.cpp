#include "grid/fixed_times.hpp"

#include <algorithm>

#include "grid/circulation.hpp"
#include "grid/cleaning.hpp"
#include "grid/interior_point.hpp"

namespace fluidopt::grid {
namespace {

/// The first and the last period that an interval touches.
std::pair<int, int> periods_spanned(const Expansion& grid, int n) {
    const Problem& problem = *grid.problem;
    const int first = problem.period_at(grid.times[n]);
    const int last = problem.period_at(grid.times[n + 1]);
    return {first,
            last > first && problem.periods[last].start == grid.times[n + 1] ? last - 1 : last};
}

void take_least_capacities(Expansion& grid, int n) {
    const auto [first, last] = periods_spanned(grid, n);
    const std::vector<Period>& periods = grid.problem->periods;
    for (int i = 0; i < grid.problem->resources(); ++i) {
        double least = unlimited;
        for (int period = first; period <= last; ++period) {
            least = std::min(least, periods[period].capacity[i]);
        }
        const int row = grid.resource_row(i);
        grid.lp.right_side[grid.lp.at(row, n)] *=
            least > 0 ? least / periods[first].capacity[i] : 0.0;
        for (const Entry& entry : grid.lp.block->by_row()[row]) {
            grid.lp.open[grid.lp.at(entry.index, n)] *= least > 0 ? 1 : 0;
        }
    }
}

/// The LP's levels become what lies above a reserve. At a share s of the interval, the true level
/// is the chord between its ends less the lag of the arrivals behind their average.
void keep_reserves(Expansion& grid, int buffer) {
    const Problem& problem = *grid.problem;
    double reserve = problem.initial[buffer];
    for (int n = 0; n < grid.stages(); ++n) {
        const auto [first, last] = periods_spanned(grid, n);
        std::vector<std::pair<double, double>> arrived{{0, 0}};
        for (int period = first; period <= last; ++period) {
            const double end =
                std::min(problem.period_end(period), grid.times[n + 1]) - grid.times[n];
            const auto [start, before] = arrived.back();
            arrived.emplace_back(end,
                                 before + problem.periods[period].arrivals[buffer] * (end - start));
        }
        const double total = arrived.back().second;
        double next = 0;
        for (std::size_t i = 1; i + 1 < arrived.size(); ++i) {
            const double share = arrived[i].first / grid.length(n);
            next =
                std::max(next, (share * total - arrived[i].second - (1 - share) * reserve) / share);
        }
        grid.lp.right_side[grid.lp.at(buffer, n)] = (reserve + total - next) / grid.scales.amount;
        reserve = next;
    }
}

}  // namespace

std::optional<Iterate> solve_cleanly(Expansion& grid, double gap, const Context& context) {
    for (const int j : free_cyclic_activities(*grid.problem)) {
        std::fill_n(&grid.lp.cost[grid.lp.at(j)], grid.stages(), gap);
    }
    InteriorPoint method(grid.lp, cold_start(grid.lp), context);
    for (const double tolerance : {gap, gap / 100}) {
        const bool converged = method.converge(tolerance, grid.fixed_cost + 1e-6);
        if (!converged && method.primal_residual() > 1e-8) {
            break;
        }
        if (std::optional<Vector> values = clean_values(grid.lp, method, context)) {
            return Iterate{std::move(*values), method.point().multipliers};
        }
    }
    return std::nullopt;
}

Expansion spanning_expansion(const Problem& problem, const Stencil& stencil, Scales scales,
                             Times times) {
    Expansion grid(problem, stencil, scales, std::move(times));
    for (int n = 0; n < grid.stages() && problem.periods.size() > 1; ++n) {
        take_least_capacities(grid, n);
    }
    for (int k = 0; k < problem.buffers() && problem.periods.size() > 1; ++k) {
        keep_reserves(grid, k);
    }
    return grid;
}

}  // namespace fluidopt::grid
