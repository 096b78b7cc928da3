#include "orders/plant.hpp"

#include <algorithm>
#include <queue>
#include <tuple>

#include "base/clock.hpp"

namespace fluidopt::orders {
namespace {

/// Nothing if its outputs come at different times.
std::optional<Maker> maker_of(const TimedProblem& timed, int activity) {
    Maker maker{.activity = activity,
                .delay = timed.delays.length[activity],
                .uses = timed.problem.uses[activity]};
    for (const auto [k, take] : timed.delays.at_start[activity]) {
        (take > 0 ? maker.inputs : maker.outputs).push_back({k, std::abs(take)});
    }
    if (maker.delay > 0 && !maker.outputs.empty()) {
        return std::nullopt;
    }
    std::ranges::copy(timed.delays.at_end[activity], std::back_inserter(maker.outputs));
    if (!maker.outputs.empty()) {
        maker.main = std::ranges::max(maker.outputs, {}, [&](const Entry& output) {
            const bool is_taken = std::ranges::count(maker.inputs, output.index, &Entry::index) > 0;
            return std::tuple(!is_taken, output.value * timed.problem.holding_cost[output.index],
                              output.value);
        });
    }
    return maker;
}

void pull(Plant& plant) {
    std::vector<int> waiting;
    for (const Demand& demand : plant.timed.problem.demands) {
        plant.items[demand.stock].demand = &demand;
        plant.items[demand.stock].is_pulled = true;
        waiting.push_back(demand.stock);
    }
    for (std::size_t n = 0; n < waiting.size(); ++n) {
        for (const int m : plant.items[waiting[n]].makers) {
            for (const auto [k, take] : plant.makers[m].inputs) {
                Item& item = plant.items[k];
                if (!item.makers.empty() && !std::exchange(item.is_pulled, true)) {
                    waiting.push_back(k);
                }
            }
        }
    }
}

void link(Plant& plant) {
    const Problem& problem = plant.timed.problem;
    plant.items.assign(problem.named_buffers(), {});
    for (int m = 0; m < std::ssize(plant.makers); ++m) {
        const Maker& maker = plant.makers[m];
        for (const auto [k, given] : maker.outputs) {
            plant.items[k].givers.push_back({m, given});
            if (k == maker.main.index) {
                plant.items[k].makers.push_back(m);
            }
        }
        for (const auto [k, take] : maker.inputs) {
            plant.items[k].takers.push_back({m, take});
        }
    }
    for (const StorageLimit& storage : problem.storage) {
        if (storage.buffers[0] < problem.named_buffers()) {
            plant.items[storage.buffers[0]].storage = storage.limit;
            plant.is_plain = false;
        }
    }
    pull(plant);
}

/// The higher, the sooner it gets its machine.
std::pair<bool, double> urgency(const Plant& plant, const Maker& maker) {
    const auto [k, gives] = maker.main;
    if (maker.uses.empty() || k < 0) {
        return {true, unlimited};
    }
    return {plant.items[k].storage == 0,
            plant.timed.problem.holding_cost[k] * gives / maker.uses[0].value};
}

/// A cycle is cut at a maker that waits for the fewest others.
std::vector<int> in_order(Plant& plant, bool is_top_down) {
    const auto for_each_next = [&](int m, bool goes_down, const auto& visit) {
        const Maker& maker = plant.makers[m];
        if (goes_down) {
            for (const Entry& input : maker.inputs) {
                std::ranges::for_each(plant.items[input.index].makers, visit);
            }
        } else if (maker.main.index >= 0) {
            std::ranges::for_each(plant.items[maker.main.index].takers, visit, &Entry::index);
        }
    };
    // With those that wait for fewer on top. An entry is stale once that number has changed.
    std::priority_queue<std::tuple<int, std::pair<bool, double>, int>> queue;
    std::vector<int> awaited(plant.makers.size());
    const auto push = [&](int m) {
        queue.emplace(-awaited[m], urgency(plant, plant.makers[m]), m);
    };
    for (int m = 0; m < std::ssize(awaited); ++m) {
        stop_point(m);
        for_each_next(m, !is_top_down, [&](int) { ++awaited[m]; });
        push(m);
    }
    std::vector<int> order;
    while (!queue.empty()) {
        const auto [rank, key, m] = queue.top();
        queue.pop();
        if (rank != -awaited[m]) {
            continue;
        }
        plant.is_plain = std::exchange(awaited[m], -1) == 0 && plant.is_plain &&
                         plant.makers[m].outputs.size() == 1;
        order.push_back(m);
        for_each_next(m, is_top_down, [&](int next) {
            if (--awaited[next] >= 0) {
                push(next);
            }
        });
    }
    return order;
}

}  // namespace

std::optional<Plant> as_plant(const TimedProblem& timed) {
    const Problem& problem = timed.problem;
    if (problem.demands.empty() || problem.named_activities() == 0 ||
        problem.has_quadratic_costs() || problem.has_endless_arrivals() || problem.is_deadline ||
        std::ranges::any_of(problem.storage, [](const StorageLimit& storage) {
            return storage.buffers.size() > 1;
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
    plant.makers = std::move(sorted);
    link(plant);
    plant.bottom_up = in_order(plant, false);
    return plant;
}

}  // namespace fluidopt::orders
