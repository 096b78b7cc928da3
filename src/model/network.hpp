// Reading a network's per-commodity values, and lowering it.
#pragma once

#include <string>
#include <vector>

#include "fluidopt/model.hpp"
#include "model/problem.hpp"

namespace fluidopt {

/// The commodities with their sinks filled in: one without a name if the network lists none.
[[nodiscard]] std::vector<Commodity> commodities_of(const Network& network);

/// The commodity's value, or `otherwise` if a map leaves it out.
template <typename Value>
[[nodiscard]] Value value_for(const PerCommodity<Value>& values, const Commodity& commodity,
                              const Value& otherwise) {
    if (const auto* map = std::get_if<1>(&values)) {
        const auto found = map->find(commodity.name);
        return found == map->end() ? otherwise : found->second;
    }
    return std::get<0>(values);
}

/// The network must be valid.
[[nodiscard]] Problem lower_network(const Network& network);

}  // namespace fluidopt
