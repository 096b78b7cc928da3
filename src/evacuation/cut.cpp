#include "evacuation/cut.hpp"

#include <algorithm>
#include <cmath>

#include "base/clock.hpp"
#include "timed/setting.hpp"

namespace fluidopt::evacuation {
namespace {

/// The first time t at which t + price / holding cost is above `late`.
double first_too_late(const Curve& p, double holding_cost, double late) {
    const auto out_at = [&](int n) { return p.times[n] + p.values[n] / holding_cost; };
    for (int n = 0; n < p.knots(); ++n) {
        if (out_at(n) > late) {
            return n == 0 ? -unlimited
                          : std::lerp(p.times[n - 1], p.times[n],
                                      (late - out_at(n - 1)) / (out_at(n) - out_at(n - 1)));
        }
    }
    return late - p.values.back() / holding_cost;
}

/// It has this value from `start` to `stop`, and is otherwise 0.
Curve block(double value, double start, double stop, double end) {
    Curve curve{{0.0}, {start <= 0 && stop > 0 ? value : 0.0}};
    for (const auto& [time, next] : {std::pair{start, value}, std::pair{stop, 0.0}}) {
        if (start < stop && time > 0 && time < end) {
            curve.add(time, curve.values.back());
            curve.add(time, next);
        }
    }
    curve.add(end, curve.values.back());
    return curve;
}

}  // namespace

OwnPrices cut_of(const Roads& roads, const OwnPrices& prices, double late, double deadline) {
    const Problem& problem = roads.timed.problem;
    const double holding_cost = roads.holding_cost();
    std::vector<double> from;
    for (int k = 0; k < problem.buffers(); ++k) {
        stop_point(k);
        from.push_back(problem.must_empty(k)
                           ? first_too_late(prices.buffers[k], holding_cost, late) + deadline - late
                           : deadline);
    }
    from.push_back(deadline);
    // No cut may cross a road without a limit.
    for (bool has_changed = true; has_changed;) {
        stop_point();
        has_changed = false;
        for (int j = 0; j < problem.activities(); ++j) {
            const Road& road = roads.all[j];
            const double least = timed::later_by(from[road.to], -road.travel);
            if (problem.uses[j].empty() && from[road.from] < least) {
                from[road.from] = least;
                has_changed = true;
            }
        }
    }
    OwnPrices cut = OwnPrices::zeros(problem.buffers(), problem.resources(), deadline);
    for (int k = 0; k < problem.buffers(); ++k) {
        cut.buffers[k] = block(1, from[k], unlimited, deadline);
    }
    for (int j = 0; j < problem.activities(); ++j) {
        const Road& road = roads.all[j];
        for (const auto [i, time] : problem.uses[j]) {
            cut.resources[i] = block(std::nextafter(1 / time, unlimited), from[road.from],
                                     timed::later_by(from[road.to], -road.travel), deadline);
        }
    }
    return cut;
}

}  // namespace fluidopt::evacuation
