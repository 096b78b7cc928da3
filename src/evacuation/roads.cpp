#include "evacuation/roads.hpp"

#include <algorithm>
#include <cmath>
#include <queue>

#include "base/clock.hpp"
#include "booking/net.hpp"
#include "model/calendar.hpp"

namespace fluidopt::evacuation {
namespace {

std::optional<Road> road_of(const TimedProblem& timed, int activity) {
    const Problem& problem = timed.problem;
    Road road{-1, problem.buffers(), timed.delays.length[activity], unlimited};
    int outputs = 0;
    for (const auto [k, take] : timed.delays.at_start[activity]) {
        if (std::abs(take) != 1 || (take > 0 && road.from >= 0)) {
            return std::nullopt;
        }
        (take > 0 ? road.from : road.to) = k;
        outputs += take < 0 ? 1 : 0;
    }
    for (const auto [k, given] : timed.delays.at_end[activity]) {
        road.to = k;
        outputs += given == 1 ? 1 : 2;
    }
    const std::span<const Entry> uses = problem.uses[activity];
    if (road.from < 0 || outputs > 1 || uses.size() > 1 || problem.cost[activity] > 0 ||
        problem.quadratic_cost[activity] > 0) {
        return std::nullopt;
    }
    for (const auto [i, time] : uses) {
        if (timed.users[i].size() > 1) {
            return std::nullopt;
        }
        road.rate = timed.capacity[i];
        for (Steps::Step& step : road.rate.steps) {
            step.value /= time;
        }
    }
    return road;
}

}  // namespace

std::optional<Roads> as_evacuation(const TimedProblem& timed) {
    const Problem& problem = timed.problem;
    Roads roads{timed};
    // Where work may stay, a road that takes no time leads to the exit.
    if (problem.buffers() == 0 || booking::has_limited_shelter(timed) ||
        roads.holding_cost() == 0 || problem.has_endless_arrivals() || problem.is_deadline ||
        std::ranges::count(problem.holding_cost, roads.holding_cost()) +
                std::ranges::count(problem.may_stay, true) <
            problem.buffers()) {
        return std::nullopt;
    }
    for (int j = 0; j < problem.activities(); ++j) {
        stop_point(j);
        std::optional<Road> road = road_of(timed, j);
        if (!road) {
            return std::nullopt;
        }
        roads.all.push_back(std::move(*road));
    }
    return roads;
}

std::vector<double> Roads::distances(const std::vector<double>& lengths) const {
    std::vector<std::vector<int>> leading_to(exit() + 1);
    for (int a = 0; a < std::ssize(all); ++a) {
        leading_to[all[a].to].push_back(a);
    }
    using Label = std::pair<double, int>;
    std::priority_queue<Label, std::vector<Label>, std::greater<>> due;
    std::vector<double> least(exit() + 1, unlimited);
    for (due.emplace(0, exit()); !due.empty();) {
        const auto [distance, node] = due.top();
        due.pop();
        if (distance < least[node]) {
            least[node] = distance;
            for (const int a : leading_to[node]) {
                due.emplace(distance + lengths[a], all[a].from);
            }
        }
    }
    return least;
}

double Roads::least_duration() const {
    std::vector<double> travel;
    double outflow = 0;
    for (const Road& road : all) {
        travel.push_back(highest_value(road.rate) > 0 ? road.travel : unlimited);
        outflow += road.to == exit() ? highest_value(road.rate) : 0.0;
    }
    const std::vector<double> away = distances(travel);
    const std::vector<double> supply = timed.problem.supply_until(timed.end());
    double farthest = timed.last_delivery();
    double total = 0;
    for (int k = 0; k < exit(); ++k) {
        if (supply[k] > 0 && away[k] < unlimited) {
            farthest = std::max(farthest, away[k]);
            total += supply[k];
        }
    }
    return std::min(total > 0 ? std::max(farthest, total / outflow) : 0.0, timed.end());
}

}  // namespace fluidopt::evacuation
