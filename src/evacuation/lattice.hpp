// The roads with time in cells of equal length, and amounts in whole numbers.
//
// Each node counts time as that at which its quickest way reaches the exit. A road on such a way
// then takes no time, so only detours are rounded.
#pragma once

#include <vector>

#include "evacuation/roads.hpp"
#include "evacuation/series.hpp"

namespace fluidopt::evacuation {

enum class Rounding : std::uint8_t {
    harder,  ///< To cells, so that every flow on the lattice is a plan.
    easier,  ///< To ticks of two cells, so that the lattice's cuts bound every plan.
};

struct Lattice {
    /// A road that is never open, or from which no way leads out, has no room.
    struct Link {
        int from = 0;
        int to = 0;
        int cells = 0;
        Series room{};
        bool operator==(const Link&) const = default;
    };
    /// Comes evenly in the cells from `from` until before `to`.
    struct Supply {
        int node = 0;
        int from = 0;
        int to = 0;
        Amount amount = 0;
        bool operator==(const Supply&) const = default;
    };

    Lattice(const Roads& roads, double cell_length, Rounding rounding);
    bool operator==(const Lattice&) const = default;

    /// When the cell starts at the node.
    [[nodiscard]] double time_of(int node, int number) const {
        return (number - leads[node]) * cell;
    }

    double cell;
    double unit = 1;              ///< What an amount of 1 is in the model.
    std::vector<double> leads{};  ///< Per node, the cells to the exit, or infinity.
    std::vector<Link> links{};
    std::vector<Supply> supplies{};  ///< By their first cells.
    int end = for_ever;              ///< The cells before the horizon.
    int last_change = 0;             ///< Of a supply or a room.
    int longest_way = 0;             ///< From a node to the exit, over links that stay open.
};

}  // namespace fluidopt::evacuation
