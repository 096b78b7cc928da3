// The least that must be thrown away for a plan to exist.
//
// Averaging a plan over each period keeps it valid, so a grid of one interval a period decides
// feasibility exactly. This LP may also dump any buffer, at a cost of 1 a unit, and has no other
// cost. If it cannot avoid that, its multipliers prove the model infeasible, and they say how the
// waste changes with time and capacity.
#pragma once

#include <optional>

#include "grid/context.hpp"
#include "grid/expansion.hpp"

namespace fluidopt::grid {

struct Question {
    Times times;              ///< The starts of consecutive periods, and an end.
    bool from_empty = false;  ///< Start with no work instead of the initial levels.
    bool to_empty = false;    ///< End with none.
    double speed = 1;         ///< A factor on every capacity.
};

struct Waste {
    bool is_zero = false;
    double amount = 0;
    double inflow = 0;  ///< All that entered, for comparison.
    Control control{};
    StagePrices prices{};
    Table storage_prices{};     ///< [stage][storage limit]
    double arrivals_worth = 0;  ///< p.a in the last period.
    double capacity_worth = 0;  ///< q.b there, at speed 1.
};

class WasteFinder {
public:
    WasteFinder(const Problem& problem, const Context& context);

    /// Unless `precise`, a waste that is not zero is only found to about 10%.
    [[nodiscard]] Waste find(const Question& question, bool precise) const;

private:
    [[nodiscard]] Expansion pose(const Question& question) const;

    const Problem& problem_;
    const Context& context_;
    Stencil stencil_;
    std::vector<int> unlimited_cyclic_;
};

}  // namespace fluidopt::grid
