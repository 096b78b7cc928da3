// One pass through the cells, in which activities do what is planned as far as all rules allow, and
// catch up with the rest when they can. It knows no direction of time, so it also runs backwards.
//
// A stock and the free space in its store are two rows that must not fall below 0. In each cell the
// activities first do what is planned for it, and only then what they owe, so that one's delay does
// not spread to all. What a row lacks after that is made up by cutting those that lower it, or by
// letting those that add to it catch up ahead of others, in earlier cells too if need be.
#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <vector>

#include "orders/cells.hpp"

namespace fluidopt::orders {

/// Of all that has passed: less is what rounding leaves, and far within the judge's tolerance.
inline constexpr double dust_share = 1e-13;

class Sweep {
public:
    /// The row changes by the factor for each unit, so many cells after that is done.
    struct Term {
        int index = 0;
        int lag = 0;
        double factor = 0;
        /// Of a by-product. It holds the column up only if the row is firm, and cuts it last.
        bool is_side = false;
    };
    struct Row {
        Series level{};  ///< At each point, if nothing is done.
        bool is_space = false;
        bool is_firm = true;        ///< Otherwise it may be overdrawn to help another row.
        bool raises_first = false;  ///< Otherwise it cuts first.
        int twin = -1;              ///< The space of a stock, or the stock of a space.
    };
    struct Column {
        Series amounts{};  ///< By cell, as planned. The first value is overdue from the start.
        std::vector<Term> terms{};
        std::span<const Entry> uses{};
        int booking_lag = 0;  ///< Its resources are used so many cells later.
    };

    /// `room` is by resource and cell.
    Sweep(std::vector<Row> rows, std::vector<Column> columns, std::vector<Series> room);

    /// Serves the columns in this order, and returns what each does in each cell. A row that cannot
    /// be kept is left below 0.
    [[nodiscard]] std::vector<Series> run(std::span<const int> order) &&;

private:
    enum class Remedy : std::uint8_t { catch_up, cut, run_ahead, cut_side };
    struct RowState : Row {
        std::vector<Term> terms{};  ///< The last column first.
        double outside = 0;         ///< The present level if nothing were done.
        double passed = 0;          ///< All that has come and gone.
        double dust = 0;            ///< It may lack so much.
        int unchecked = 0;  ///< The first point that may be below 0, or 0 if it is not queued.
        int given_up = 0;   ///< The last one that had to be left so.
        int visits = 0;     ///< In the present cell.
    };
    struct ColumnState : Column {
        double planned = 0;  ///< So far,
        double owed = 0;     ///< and how much of that is not done.
        double fresh = 0;    ///< What is planned for the present cell.
        int cut_in = 0;      ///< The last cell in which it was cut. It then gets no more there.
    };

    /// Keeps room for what is planned, against those that catch up.
    void reserve(const Column& column, int cell, double amount);
    void open_cell();
    /// The first time in a cell, with no more than is planned for it.
    void fill(std::span<const int> order, bool is_first);
    void settle();
    void make_up(int r, int point);
    /// Tells whether that was enough.
    bool walk_back(int r, int point, std::initializer_list<Remedy> remedies);
    void apply(Remedy remedy, const Term& term, int cell, double lack, bool is_stuck);
    void raise(int m, int cell, double amount);
    /// Cuts the resource's other users, as far as their firm rows allow, to have this much room.
    void make_room(int column, int resource, int cell, double time);
    /// Of the amount, what the resources have room for in the cell,
    [[nodiscard]] double within_room(const Column& column, int cell, double amount,
                                     bool may_take_reserved) const;
    /// and what the rows that count allow from then on, if it is added or with -1 taken away.
    template <typename Counts>
    [[nodiscard]] double within_rows(const Column& column, int cell, double amount, double sign,
                                     const Counts& counts) const;
    void add(ColumnState& column, int cell, double amount);
    void queue(int r, int point);

    std::vector<RowState> rows_;
    std::vector<ColumnState> columns_;
    std::vector<Series> room_;
    std::vector<Series> reserved_;  ///< Of that, what is planned by columns that book later.
    std::vector<std::vector<Entry>> users_;  ///< Per resource, those served last first.
    std::deque<int> queue_;
    std::vector<int> waiting_;
    int last_;
    int now_ = 0;
};

}  // namespace fluidopt::orders
