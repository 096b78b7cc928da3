#include "grid/pricing_lp.hpp"

#include <algorithm>
#include <numeric>

#include "grid/circulation.hpp"
#include "grid/interior_point.hpp"

namespace fluidopt::grid {

Prices best_prices(const Expansion& plan, double toll, double tolerance, const Context& context) {
    const Problem& problem = *plan.problem;
    Times knots{0.0};
    Times ends{0.0};
    for (int n = 0; n < plan.stages(); ++n) {
        if (plan.length(n) == 0) {
            continue;
        }
        if (plan.times[n] > 0 &&
            problem.periods[problem.period_at(plan.times[n])].start == plan.times[n]) {
            ends.push_back(plan.times[n]);
            knots.push_back(plan.times[n]);
        }
        ends.push_back(std::midpoint(plan.times[n], plan.times[n + 1]));
        knots.push_back(plan.times[n + 1]);
    }
    // Without a horizon the last prices hold for ever, which a long last stage stands in for.
    constexpr double for_ever = 1e3;
    ends.push_back(problem.horizon.value_or(for_ever * knots.back()));

    Expansion grid(problem, *plan.stencil, plan.scales, std::move(ends));
    StagedLp& lp = grid.lp;
    for (int k = 0; k < problem.buffers(); ++k) {
        for (int n = 0; n < lp.stages; ++n) {
            const double wait = n + 1 < lp.stages ? knots[n + 1] - knots[n] : 0.0;
            lp.cost[lp.at(lp.block->level_column(k), n)] =
                problem.holding_cost[k] * wait / grid.scales.price;
        }
    }
    // The prices must be mended of the toll, so it is only where nothing else keeps the flow
    // finite.
    for (const int j : cyclic_activities(problem, true)) {
        std::fill_n(&lp.cost[lp.at(j)], lp.stages, std::max(toll / 100, lp.cost[lp.at(j)]));
    }
    for (int j = 0; j < problem.activities() && !problem.horizon && !lp.curvature.empty(); ++j) {
        lp.curvature[lp.at(j, lp.stages - 1)] = 0;
    }
    InteriorPoint method(lp, cold_start(lp), context);
    // What arrivals are worth for ever must come out as zero, to rounding.
    // And prices of both signs cannot always be mended.
    const bool must_be_exact =
        problem.has_assembly() || (!problem.horizon && problem.periods.back().has_arrivals());
    method.converge(
        must_be_exact ? 1e-13 : std::clamp(tolerance / grid.scales.money(), 1e-13, 1e-6), 1);
    StagePrices prices = grid.prices(method.point().multipliers);
    return {std::move(knots), std::move(prices.buffers), std::move(prices.resources)};
}

}  // namespace fluidopt::grid
