// A problem seen as a plant. Demand pulls work through the main output of each activity, and what
// no demand pulls, such as a by-product, pushes the activities that take it.
#pragma once

#include <optional>
#include <vector>

#include "model/timed_problem.hpp"

namespace fluidopt::orders {

struct Maker {
    int activity = 0;
    Entry main{-1, 0};  ///< Of the outputs, the one that costs most to hold, or -1.
    double delay = 0;
    std::vector<Entry> inputs{};
    std::vector<Entry> outputs{};
    std::span<const Entry> uses{};
};

/// One for each buffer that the model names.
struct Item {
    std::vector<int> makers{};    ///< Those whose main output it is.
    std::vector<Entry> givers{};  ///< All that have it as an output, with what they give.
    std::vector<Entry> takers{};
    const Demand* demand = nullptr;
    double storage = unlimited;
    /// Whether it has demand, or is made for an item that is pulled.
    bool is_pulled = false;
};

struct Plant {
    const TimedProblem& timed;
    std::vector<Item> items{};
    /// Each comes before the makers of its inputs, except where a cycle is cut. As far as that
    /// allows, the first are those whose output has no room, or costs most to hold for each unit of
    /// machine time,
    std::vector<Maker> makers{};
    std::vector<int> bottom_up{};  ///< and the same here, where each comes after those.
    /// Whether every activity has one output, nothing goes round a cycle, and no store has a limit.
    bool is_plain = true;
};

/// Nothing if the engine does not cover the problem, as when it has no demand.
[[nodiscard]] std::optional<Plant> as_plant(const TimedProblem& timed);

}  // namespace fluidopt::orders
