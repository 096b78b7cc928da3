#include "evacuation/answers.hpp"

#include <algorithm>
#include <cmath>

#include "certify/profits.hpp"
#include "timed/setting.hpp"

namespace fluidopt::evacuation {
namespace {

/// The time at which the road's capacity changes, or the horizon, if only rounding lies between.
double as_in_model(const Road& road, double horizon, double time) {
    const auto is_same = [&](double other) {
        return !timed::is_before(time, other) && !timed::is_before(other, time);
    };
    const std::vector<Steps::Step>& steps = road.rate.steps;
    const auto step = std::ranges::partition_point(
        steps, [&](const Steps::Step& s) { return timed::is_before(s.from, time); });
    return step != steps.end() && is_same(step->from) ? step->from : std::min(time, horizon);
}

/// When one more unit at the node would be out, in cells, by the cell in which it is there.
Curve leaving_cells(const std::vector<CutRun>& cuts) {
    Curve curve;
    const auto rise = [&](int from, int to, int cells) {
        const double before = curve.values.back();
        if (from > curve.times.back()) {
            curve.add(from, before);
        }
        curve.add(to, before + cells);
    };
    for (const auto [first, last, ticks] : cuts) {
        if (first % 2 == 1) {
            rise(first - 1, last + 1, ticks * (last + 2 - first));
        }
        for (int cell = first; first % 2 == 0 && cell <= last; cell += 2) {
            rise(cell, cell, 2 * ticks);
        }
    }
    return curve;
}

Curve price_of(const Lattice& lattice, const LatticeFlow& flow, int node, double holding_cost,
               double end) {
    const Curve leaving = leaving_cells(flow.cuts[node]);
    const double lead = lattice.leads[node];
    const auto price = [&](double cell, double time) {
        return holding_cost * std::max(std::min(cell * lattice.cell, end) - time, 0.0);
    };
    Curve p{{0.0}, {price(lead < unlimited ? leaving.after(lead) : unlimited, 0)}};
    for (int n = 0; n < leaving.knots(); ++n) {
        if (const double time = (leaving.times[n] - lead) * lattice.cell; time > 0 && time < end) {
            p.add(time, price(leaving.values[n], time));
        }
    }
    p.add(end, 0);
    p.drop_needless_knots(timed::tuning::same_time);
    return p;
}

/// All that the road would earn.
Curve toll_of(const TimedProblem& timed, const OwnPrices& prices, int activity, double use) {
    // Of the terms in a profit: less is rounding, which the judge charges to the bound.
    constexpr double no_profit = 1e-12;
    Curve q{{}, {}};
    const auto add = [&](double time, double profit) {
        if (q.times.empty() || time > q.times.back() || profit / use != q.values.back()) {
            q.add(time, profit / use);
        }
    };
    double start = 0;
    for (const ProfitStretch& stretch : profits_over_time(timed, prices, activity)) {
        const double end = std::min(static_cast<double>(stretch.end), prices.end);
        if (end <= start || (is_sliver(timed.problem, prices, stretch) && end < prices.end)) {
            continue;
        }
        const auto earned = [&](double profit) {
            return profit > no_profit * stretch.terms ? profit : 0.0;
        };
        add(start, earned(stretch.first));
        if (stretch.first * stretch.last < 0 && earned(stretch.highest()) > 0) {
            add(std::lerp(start, end, stretch.first / (stretch.first - stretch.last)), 0);
        }
        add(end, earned(stretch.last));
        start = end;
    }
    add(prices.end, timed.problem.horizon ? q.values.back() * use : 0.0);
    return q;
}

}  // namespace

OwnControl plan_of(const Roads& roads, const Lattice& lattice, const LatticeFlow& flow,
                   int stride) {
    const double horizon = roads.timed.end();
    OwnControl plan{std::vector<Pieces>(roads.all.size()),
                    roads.timed.problem.horizon.value_or(flow.cells * lattice.cell)};
    for (std::size_t a = 0; a < roads.all.size(); ++a) {
        stop_point(a);
        const Road& road = roads.all[a];
        const auto time_of = [&](int cell) {
            return as_in_model(road, horizon, lattice.time_of(road.from, cell));
        };
        const std::span<const Series::Run> runs = flow.flows[a].runs();
        const auto add = [&](int from, int to) {
            if (const Amount amount = to > from ? flow.flows[a].sum(from, to) : 0; amount > 0) {
                plan.activities[a].push_back(
                    {time_of(from), time_of(to), static_cast<double>(amount) * lattice.unit});
            }
            return std::max(from, to);
        };
        int cell = 0;
        for (const Series::Run& run : runs) {
            cell = add(cell, run.from / stride * stride);
            cell = add(cell, (run.from + stride - 1) / stride * stride);
        }
    }
    return plan;
}

OwnPrices prices_of(const Roads& roads, const Lattice& lattice, const LatticeFlow& flow) {
    const Problem& problem = roads.timed.problem;
    const double end = std::min(flow.cells * lattice.cell, roads.timed.end());
    OwnPrices prices = OwnPrices::zeros(0, problem.resources(), problem.horizon.value_or(end));
    const double holding_cost = roads.holding_cost();
    for (int k = 0; k < problem.buffers(); ++k) {
        stop_point(k);
        prices.buffers.push_back(price_of(lattice, flow, k, holding_cost, end));
        if (prices.end > end) {
            prices.buffers[k].add(prices.end, 0);
        }
    }
    for (int j = 0; j < problem.activities(); ++j) {
        stop_point(j);
        for (const auto [i, use] : problem.uses[j]) {
            prices.resources[i] = toll_of(roads.timed, prices, j, use);
        }
    }
    return prices;
}

}  // namespace fluidopt::evacuation
