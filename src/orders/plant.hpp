// A problem seen as a plant that makes to order: each activity gives one buffer, and nothing goes
// round a cycle.
#pragma once

#include <optional>
#include <vector>

#include "model/timed_problem.hpp"

namespace fluidopt::orders {

struct Maker {
    int activity = 0;
    int output = 0;
    double gives = 0;
    double delay = 0;
    std::vector<Entry> inputs{};
    std::span<const Entry> uses{};
};

/// One for each buffer that the model names.
struct Item {
    std::vector<int> makers{};
    std::vector<Entry> takers{};  ///< Makers too, with what they take.
    const Demand* demand = nullptr;
};

struct Plant {
    const TimedProblem& timed;
    std::vector<Item> items{};
    /// Each comes before those of its inputs. As far as that allows, the first are those whose
    /// output costs most to hold for each unit of machine time,
    std::vector<Maker> makers{};
    std::vector<int>
        bottom_up{};  ///< and the same here, where each comes after those of its inputs.
};

/// Nothing if the problem is no such plant, or has no demand.
[[nodiscard]] std::optional<Plant> as_plant(const TimedProblem& timed);

}  // namespace fluidopt::orders
