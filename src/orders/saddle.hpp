// The LP of a plant on cells, and a first-order method that factorises nothing.
//
// The LP charges for a cell's work as if it were all done at the cell's knot. Its multipliers are
// then prices at the knots, and the lines between them keep every rule in continuous time.
//
// The variables are what each maker has done by each point. A level is then a sum of a few of them
// at one time, and so is the idle time of a resource. All that links one time to the next is that
// the variables and the idle times never fall, and each step keeps that exactly with a `RisingFit`.
// So news travels through a whole busy period in one step, however short the cells are.
//
// The steps are those of the primal-dual hybrid gradient method, reflected and drawn towards the
// last restart (Halpern's iteration; Lu and Yang 2024). Prices change slowly at most times and
// jump at a few, so each row's steps are longer at the points where it has been moving.
#pragma once

#include <map>
#include <vector>

#include "base/team.hpp"
#include "orders/cells.hpp"
#include "orders/rising_fit.hpp"

namespace fluidopt::orders {

class Saddle {
public:
    /// Starts from where a coarser one has got to, if there is one.
    Saddle(Cells cells, const Saddle* coarser, Team& team);

    /// Takes so many steps, and restarts where that leads. The balance is of the prices' steps
    /// against the plan's: a high one makes the plan keep its rules, and a low one the prices.
    /// Throws Stopped.
    void advance(int steps, double balance, const Clock& clock);

    [[nodiscard]] const Cells& cells() const { return cells_; }
    [[nodiscard]] Series done(int maker) const {
        return {columns_[maker].now.begin(), columns_[maker].now.end()};
    }
    /// In each cell, at its knot: what one more unit would add to the cost.
    [[nodiscard]] Series item_prices(int item) const { return prices(item); }
    [[nodiscard]] Series resource_prices(int resource) const {
        return prices(row_of_resource(resource));
    }
    /// Whether the item's demand waits by choice, and not by the method's error, at a point within
    /// a block or at the last.
    [[nodiscard]] bool is_late(int item, int point) const;

private:
    /// The steps wait for memory more than for sums, and only fitted plans and prices are judged.
    using Floats = std::vector<float>;
    /// A maker's part in a row: what it has done so many cells before, times the factor.
    struct Term {
        int index = 0;
        int shift = 0;
        double factor = 0;
    };
    struct Unknown {
        std::vector<Term> terms{};
        Floats now{};
        Floats anchor{};           ///< At the last restart.
        double guess = 0;          ///< Of how far it is likely to move,
        double stretch = 1;        ///< and what the restarts have made of that.
        std::vector<int> pools{};  ///< See RisingFit.

        [[nodiscard]] double scale() const { return guess * stretch; }
    };
    struct Column : Unknown {
        std::vector<Entry> costs{};  ///< By point.
        int rises = 0;               ///< Among the lists of open cells.
        Floats reflected{};
        Floats inertia{};  ///< At each point, the inverse of its step.
    };
    /// A level, or a resource's idle time. The unknowns are what one more unit of it costs at each
    /// point.
    struct Row : Unknown {
        Floats constant{};
        double step = 0;
        Floats emphasis{};           ///< At each point, a factor on the scale and on the step.
        double lowest = -unlimited;  ///< For a level, the backlog cost with the other sign,
        double highest = 0;          ///< and the holding cost.
        Floats ceiling{};            ///< The highest level at each point, if there is one.
        bool ends_empty = false;
        int rises = -1;  ///< Only for a resource.
    };
    struct Scratch {
        Floats values;
        Floats other;
        RisingFit fit;
    };

    void add_rows();
    [[nodiscard]] Series ceiling_of(int item) const;
    void add_term(int row, double shift, double factor);
    void add_column(const Maker& maker);
    void add_filling(int item);
    [[nodiscard]] int open_cells(std::span<const Entry> uses);
    void guess_flows();
    void guess_scales();
    void start_from(const Saddle& coarser);
    void set_steps(double balance);
    void restart();
    /// Returns how far the row has moved, for an emphasis of 1.
    static double shift_emphasis(Row& row);
    /// `keep` is the weight of the reflected point beside the anchor. The last step takes neither.
    void move(Column& column, float keep, bool is_last, Scratch& scratch) const;
    void move(Row& row, float keep, bool is_last, Scratch& scratch) const;
    void keep_within_costs(const Row& row, const float* wanted, float* costs) const;
    [[nodiscard]] int row_of_resource(int resource) const;
    [[nodiscard]] Series prices(int row) const;

    Cells cells_;
    const Plant& plant_;
    Team& team_;
    /// Those of the makers, and then one for each backlog with a row, to meet its demand.
    std::vector<Column> columns_;
    /// Those of the items, whose backlog is a negative level, and then those of the resources. Last
    /// come the backlogs of the items that are also inputs, which may wait while there is stock.
    std::vector<Row> rows_;
    std::vector<int> backlog_rows_;  ///< Per item, that last one or -1.
    /// For each set of resources, the cells in which all are open.
    std::vector<RisingFit::Rises> open_cells_;
    std::map<std::vector<int>, int> resource_sets_;  ///< Their places there.
    std::vector<std::vector<bool>> is_open_;         ///< Per resource and cell.
    std::vector<Scratch> scratch_;
    Floats spans_;
};

}  // namespace fluidopt::orders
