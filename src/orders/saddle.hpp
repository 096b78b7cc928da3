// The LP of a plant on cells, and how far the first-order method has got with it.
//
// The LP charges for a cell's work as if it were all done at the cell's knot. Its multipliers are
// then prices at the knots, and the lines between them keep every rule in continuous time.
#pragma once

#include <vector>

#include "orders/cells.hpp"
#include "saddle/method.hpp"

namespace fluidopt::orders {

class Saddle {
public:
    /// Starts from where a coarser one has got to, if there is one.
    Saddle(Cells cells, const Saddle* coarser, Team& team);

    /// See saddle::Method.
    void advance(int steps, double balance, const Clock& clock) {
        method_.advance(steps, balance, clock);
    }

    [[nodiscard]] const Cells& cells() const { return cells_; }
    [[nodiscard]] Series done(int maker) const { return method_.done(maker); }
    /// In each cell, at its knot: what one more unit would add to the cost.
    [[nodiscard]] Series item_prices(int item) const { return method_.prices(item); }
    [[nodiscard]] Series resource_prices(int resource) const {
        return method_.prices(static_cast<int>(cells_.plant().items.size()) + resource);
    }
    /// Whether the item's demand waits by choice, and not by the method's error, at a point within
    /// a block or at the last.
    [[nodiscard]] bool is_late(int item, int point) const;

private:
    Cells cells_;
    std::vector<int> backlog_rows_;  ///< Per item, the row of its backlog if it has one, or -1.
    saddle::Method method_;
};

}  // namespace fluidopt::orders
