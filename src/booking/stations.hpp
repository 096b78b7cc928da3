// The tanks in the order of the flow, each with a clock of its own.
//
// A station may count time as that at which its quickest way reaches the exit. Along such a way,
// work then passes from cell to cell, whatever the delays are.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "booking/net.hpp"

namespace fluidopt::booking {

/// Tanks that share a runner, with all their runners. Most are one tank.
struct Station {
    std::vector<int> tanks{};
    std::vector<int> runners{};
    int way = -1;         ///< The runner on its quickest way, if it has one,
    int next = -1;        ///< the station that this leads to, or -1 for the exit,
    double delay = 0;     ///< and after how long.
    double distance = 0;  ///< To the exit.
};

enum class DeadEnds : std::uint8_t { left_out, as_exits };

/// Each comes after its next. A runner takes its toll longer, which may be for ever. The `shelters`
/// are tanks that count as exits.
[[nodiscard]] std::vector<Station> nearest_first(const Net& net, std::span<const double> tolls,
                                                 const std::vector<bool>& shelters,
                                                 DeadEnds dead_ends);

enum class Clocks : std::uint8_t {
    common,   ///< All cells start together, so work waits for a part of one after each delay.
    sheared,  ///< Work is in the same step all along its quickest way.
    phased,   ///< The same cells, but those of one step start within a cell of each other.
};

/// How far a clock is ahead, in whole cells and a part of one.
struct Lead {
    int cells = 0;
    double phase = 0;

    [[nodiscard]] double time_of(double step, double cell) const {
        return (step - cells - phase) * cell;
    }
};

/// All the stations, nearest first, with their leads.
struct Layout {
    Layout(const Net& net, double cell_length, Clocks kind);

    /// The steps from the start of a runner at that station until this output arrives. It is a
    /// whole number where their cells match, and never below 0 by as much as 1.
    [[nodiscard]] double slack(int station, const Output& output) const;

    /// The most runners on any quickest way.
    [[nodiscard]] int longest_way() const;

    double cell;
    Clocks clocks;
    std::vector<Station> stations;
    std::vector<Lead> leads{};
    std::vector<int> of_tank{};  ///< Its station,
    std::vector<int> of_runner{};
};

}  // namespace fluidopt::booking
