// An LP whose unknowns are totals that never fall: what each column has done by each of a row of
// points in time. Point 0 is before the start, and every total is 0 there.
//
// A level is then a sum of a few totals at one time, each a fixed number of points back, and so is
// the idle time of a resource. All that links one time to the next is that totals and idle times
// never fall.
#pragma once

#include <functional>
#include <vector>

#include "base/sparse.hpp"
#include "saddle/rising_fit.hpp"

namespace fluidopt::saddle {

/// One value for each point.
using Series = std::vector<double>;
/// The steps wait for memory more than for sums, and only what is built from them is judged.
using Floats = std::vector<float>;

/// A column's part in a row: what it has done so many points before, or after, times the factor.
struct Term {
    int index = 0;
    int shift = 0;
    double factor = 0;
};

struct Column {
    std::vector<Term> terms{};
    std::vector<Entry> costs{};  ///< Of its total, by point.
    int rises = 0;               ///< Among the lists of points.
    double guess = 0;            ///< Of how far it is likely to move: what it does in a cell.
};

/// A level, or a resource's idle time.
struct Row {
    std::vector<Term> terms{};
    Floats constant{};
    Floats holding{};   ///< What a unit of the level costs at each point, which may be infinite.
    Floats lateness{};  ///< The same below 0. Without it, the level is never negative.
    Floats ceiling{};   ///< The highest level at each point, if there is one.
    int rises = -1;     ///< Only for a resource, which has none of those three.
    double guess = 0;   ///< Of how far its multipliers are likely to move.
};

struct Lp {
    int last = 0;  ///< Of the points.
    std::vector<Column> columns{};
    std::vector<Row> rows{};
    std::vector<RisingFit::Rises> lists{};  ///< Of the points at which something may rise.
    /// If it is above 0, all capacities are multiplied by a further unknown, which costs so much.
    double cost_of_scale = 0;

    /// The place among the lists of one with these points, which is added if it is new.
    [[nodiscard]] int list_of(const std::function<bool(int)>& may_rise_at);
    /// To the last column. A shift between two whole numbers is shared between them.
    void add_term(int row, double shift, double factor);
    /// The last column's, from what a unit costs that is done at each point.
    void set_costs(const Series& unit_costs);
    /// What passes the row in a cell, by the columns' guesses.
    [[nodiscard]] double flow_of(const Row& row) const;
    /// Each row without a guess gets an even share of the money that all guesses stand for.
    void guess_other_rows(double money);
};

[[nodiscard]] inline Floats narrowed(const Series& values) {
    return {values.begin(), values.end()};
}

/// On the line between the two values around a position, or the last value past them.
[[nodiscard]] double value_at(const Series& series, double position);

}  // namespace fluidopt::saddle
