// Seeded models that are large enough to use threads and each factorisation.
#pragma once

#include <algorithm>
#include <random>

#include "fluidopt/model.hpp"

namespace fluidopt::test {

/// One unit of each job, which visits every machine once.
inline Model random_shop(int jobs, int machines, unsigned seed) {
    std::mt19937 random(seed);
    Processing system;
    std::vector<int> route(machines);
    for (int i = 0; i < machines; ++i) {
        system.resources.push_back({"m" + std::to_string(route[i] = i)});
    }
    for (int job = 0; job < jobs; ++job) {
        const auto name = [&](int step) { return std::to_string(job * machines + step); };
        for (int step = 0; step < machines; ++step) {
            std::swap(route[step], route[step + random() % (machines - step)]);
            system.buffers.push_back({name(step), step == 0 ? 1.0 : 0.0});
            system.activities.push_back(
                {name(step),
                 {{name(step), 1}},
                 step + 1 < machines ? Amounts{{name(step + 1), 1}} : Amounts{},
                 {{system.resources[route[step]].name, 1 + random() % 99}}});
        }
    }
    return {.system = system};
}

/// Each class feeds about half of the others.
inline Model dense_queues(int classes, unsigned seed) {
    std::mt19937 random(seed);
    const auto share = [&] { return static_cast<double>(1 + random() % 1000) / 1000; };
    Processing system{.resources = {{"m0"}, {"m1"}, {"m2"}}};
    for (int k = 0; k < classes; ++k) {
        const std::string name = std::to_string(k);
        system.buffers.push_back({name, share(), share(), share() / classes / 10});
        system.activities.push_back(
            {name, {{name, 1}}, {}, {{system.resources[k % 3].name, share()}}});
        for (int other = k % 2; other < classes; other += 2) {
            system.activities.back().to.emplace_back(std::to_string(other), 2 * share() / classes);
        }
    }
    return {.horizon = classes, .system = system};
}

}  // namespace fluidopt::test
