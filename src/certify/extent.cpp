#include "certify/extent.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/clock.hpp"
#include "model/sources.hpp"

namespace fluidopt {

std::vector<double> single_route_amounts(const Problem& problem, double time) {
    // A route is followed until a lap adds less than this share, or it has passed every buffer.
    constexpr double least_gain = 1e-6;
    std::vector<double> reach = problem.supply_until(time);
    std::vector<double> amounts = source_amounts(problem, reach);
    bool grows = true;
    for (int round = 0; grows && round <= problem.buffers(); ++round) {
        stop_point();
        grows = false;
        for (int i = 0; i < problem.activities(); ++i) {
            const int j = round % 2 == 0 ? i : problem.activities() - 1 - i;
            for (const auto [k, take] : problem.takes[j]) {
                amounts[j] = std::max(amounts[j], take > 0 ? reach[k] / take : 0.0);
            }
            // What is given back after a delay is not in G, yet the activity needs it.
            if (!problem.delays.empty() && problem.inputs_of(j) == 0) {
                for (const auto [k, take] : problem.delays.at_start[j]) {
                    amounts[j] = std::max(amounts[j], take > 0 ? reach[k] / take : 0.0);
                }
            }
            for (const auto [k, take] : problem.takes[j]) {
                if (-take * amounts[j] > reach[k] * (1 + least_gain)) {
                    reach[k] = -take * amounts[j];
                    grows = true;
                }
            }
        }
    }
    return amounts;
}

double time_span(const Problem& problem) {
    if (problem.horizon) {
        return *problem.horizon;
    }
    // Arrivals slow the draining down: by this factor at a load of 0.9.
    constexpr double slowdown = 10;
    const Period last = problem.peak();
    const std::vector<double> amounts = single_route_amounts(problem, last.start);
    double span = std::accumulate(problem.delays.length.begin(), problem.delays.length.end(),
                                  std::max(last.start, problem.last_date()));
    for (int j = 0; j < problem.activities(); ++j) {
        for (const auto [i, time] : problem.uses[j]) {
            span += last.capacity[i] > 0 ? slowdown * amounts[j] * time / last.capacity[i] : 0.0;
        }
        // A quadratic cost is best spread over the time at which it equals the cost of waiting.
        double holding = 0;
        for (const auto [k, take] : problem.takes[j]) {
            holding += std::abs(take) * problem.holding_cost[k];
        }
        if (holding > 0 && problem.quadratic_cost[j] > 0) {
            span += slowdown * std::sqrt(problem.quadratic_cost[j] * amounts[j] / holding);
        }
    }
    return span > 0 ? span : 1.0;
}

}  // namespace fluidopt
