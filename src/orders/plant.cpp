#include "orders/plant.hpp"

#include <algorithm>
#include <queue>

#include "base/clock.hpp"

namespace fluidopt::orders {
namespace {

std::optional<Maker> maker_of(const TimedProblem& timed, int activity) {
    Maker maker{.activity = activity,
                .delay = timed.delays.length[activity],
                .uses = timed.problem.uses[activity]};
    int outputs = 0;
    const auto give = [&](int buffer, double amount) {
        maker.output = buffer;
        maker.gives = amount;
        ++outputs;
    };
    for (const auto [k, take] : timed.delays.at_start[activity]) {
        take > 0 ? maker.inputs.push_back({k, take}) : give(k, -take);
    }
    for (const auto [k, given] : timed.delays.at_end[activity]) {
        give(k, given);
    }
    return outputs == 1 ? std::optional(std::move(maker)) : std::nullopt;
}

void link(Plant& plant) {
    plant.items.assign(plant.timed.problem.named_buffers(), {});
    for (int m = 0; m < std::ssize(plant.makers); ++m) {
        plant.items[plant.makers[m].output].makers.push_back(m);
        for (const auto [k, take] : plant.makers[m].inputs) {
            plant.items[k].takers.push_back({m, take});
        }
    }
    for (const Demand& demand : plant.timed.problem.demands) {
        plant.items[demand.stock].demand = &demand;
    }
}

/// Without the makers that are on a cycle, or beyond one.
std::vector<int> in_order(const Plant& plant, bool is_top_down) {
    const auto for_each_next = [&](int m, bool goes_down, const auto& visit) {
        for (const Entry& input :
             goes_down ? std::span(plant.makers[m].inputs) : std::span<const Entry>()) {
            std::ranges::for_each(plant.items[input.index].makers, visit);
        }
        if (!goes_down) {
            std::ranges::for_each(plant.items[plant.makers[m].output].takers, visit, &Entry::index);
        }
    };
    std::priority_queue<std::pair<double, int>> ready;
    const auto make_ready = [&](int m) {
        const Maker& maker = plant.makers[m];
        ready.emplace(maker.uses.empty() ? unlimited
                                         : plant.timed.problem.holding_cost[maker.output] *
                                               maker.gives / maker.uses[0].value,
                      m);
    };
    std::vector<int> awaited(plant.makers.size());
    for (int m = 0; m < std::ssize(awaited); ++m) {
        stop_point(m);
        for_each_next(m, !is_top_down, [&](int) { ++awaited[m]; });
        if (awaited[m] == 0) {
            make_ready(m);
        }
    }
    std::vector<int> order;
    while (!ready.empty()) {
        order.push_back(ready.top().second);
        ready.pop();
        for_each_next(order.back(), is_top_down, [&](int next) {
            if (--awaited[next] == 0) {
                make_ready(next);
            }
        });
    }
    return order;
}

}  // namespace

std::optional<Plant> as_plant(const TimedProblem& timed) {
    const Problem& problem = timed.problem;
    if (problem.demands.empty() || problem.has_quadratic_costs() ||
        problem.has_endless_arrivals() || problem.is_deadline ||
        std::ranges::any_of(problem.storage, [&](const StorageLimit& storage) {
            return storage.buffers[0] < problem.named_buffers();
        })) {
        return std::nullopt;
    }
    Plant plant{timed};
    for (int j = 0; j < problem.named_activities(); ++j) {
        std::optional<Maker> maker = maker_of(timed, j);
        if (!maker) {
            return std::nullopt;
        }
        plant.makers.push_back(std::move(*maker));
    }
    link(plant);
    std::vector<Maker> sorted;
    for (const int m : in_order(plant, true)) {
        sorted.push_back(plant.makers[m]);
    }
    if (sorted.size() < plant.makers.size() || sorted.empty()) {
        return std::nullopt;
    }
    plant.makers = std::move(sorted);
    link(plant);
    plant.bottom_up = in_order(plant, false);
    return plant;
}

}  // namespace fluidopt::orders
