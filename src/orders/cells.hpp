// A plant's data on cells of time. Point n is the end of cell n, and point 0 is time 0.
//
// Time is cut into equal blocks, which all have the same knots, so that a delay of whole blocks is
// a shift by whole cells. Prices are linear between knots, and may jump between blocks. Each knot
// has a cell, which is the part of its block that is nearer to it than to any other.
#pragma once

#include <cstdint>
#include <vector>

#include "orders/plant.hpp"
#include "saddle/lp.hpp"

namespace fluidopt::orders {

/// One value for each point, or for the cell that ends there.
using saddle::Series;
using saddle::value_at;

/// How a time within a cell counts.
enum class Placing : std::uint8_t {
    shared,   ///< In part at the knots around it, as prices count it. That is for the LP.
    safe,     ///< At the end of the cell that leaves less stock,
    crowded,  ///< or less space.
};

struct Division {
    double end = 0;
    int blocks = 0;
    int spans = 1;  ///< Between the knots of a block. With one, the cells are even.
    /// So many of them end soon after the start of a block, which is where orders fall due.
    int early_knots = 0;

    [[nodiscard]] int cells() const { return blocks * (spans + 1); }
};

class Cells {
public:
    Cells(const Plant& plant, const Division& division, Placing placing = Placing::shared);

    [[nodiscard]] const Plant& plant() const { return plant_; }
    [[nodiscard]] const Division& division() const { return division_; }
    [[nodiscard]] int count() const { return division_.cells(); }
    /// Of the points, with the very times at which the data change.
    [[nodiscard]] const Series& times() const { return times_; }
    /// Of the cells.
    [[nodiscard]] const Series& knots() const { return knots_; }
    /// At each point, the time between the knots on its two sides. It is 0 between blocks.
    [[nodiscard]] const Series& spans() const { return spans_; }

    /// Among the points. It is a whole number if rounding alone parts it from a block's end.
    [[nodiscard]] double position(double time) const;
    /// Among the knots. The end of a block has two of them.
    [[nodiscard]] double knot_position(double time, bool is_before_jump) const;
    /// In cells. That is exact for whole blocks, and for even cells.
    [[nodiscard]] double shift(double delay) const;

    /// All that the item has been given from outside and can use by each point,
    [[nodiscard]] Series supply(int item) const;
    /// and all that has fallen due.
    [[nodiscard]] Series demand(int item, bool is_before_jump = true) const;
    /// How much higher than at each point the item's level was an instant before.
    [[nodiscard]] Series drops(int item) const;
    /// What a resource has in each cell.
    [[nodiscard]] Series capacity(int resource) const;

private:
    [[nodiscard]] double in_blocks(double time) const;
    [[nodiscard]] Series block_ends() const;
    [[nodiscard]] Pieces supplies(int item) const;
    [[nodiscard]] bool only_serves_orders(int item) const;
    void spread(double start, double end, double amount, Series& cells) const;
    [[nodiscard]] Series added_up(const Pieces& pieces, bool is_demand, bool is_before_jump) const;

    const Plant& plant_;
    Division division_;
    Placing placing_;
    Series times_;
    Series knots_;
    Series spans_;
};

}  // namespace fluidopt::orders
