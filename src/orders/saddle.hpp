// The LP of a plant on even cells, and a first-order method that factorises nothing.
//
// The variables are what each maker has done by each point. A level is then a sum of a few of them
// at one time, and so is the idle time of a resource. All that links one time to the next is that
// the variables and the idle times never fall, and each step keeps that exactly with a `RisingFit`.
// So news travels through a whole busy period in one step, however short the cells are.
//
// The steps are those of the primal-dual hybrid gradient method, reflected and drawn towards the
// last restart (Halpern's iteration; Lu and Yang 2024).
#pragma once

#include <vector>

#include "base/team.hpp"
#include "orders/even_cells.hpp"
#include "orders/rising_fit.hpp"

namespace fluidopt::orders {

class Saddle {
public:
    /// Starts from where a coarser one has got to, if there is one.
    Saddle(const EvenCells& cells, const Saddle* coarser, Team& team);

    /// Takes so many steps, and restarts where that leads. Throws Stopped.
    void advance(int steps, const Clock& clock);

    [[nodiscard]] const EvenCells& cells() const { return cells_; }
    [[nodiscard]] const Series& done(int maker) const { return columns_[maker].now; }
    /// At each point, by how much the item's price falls from the cell before it to the next.
    [[nodiscard]] Series falls(int item) const;
    /// Whether the item's demand waits at the point by choice, and not by the method's error.
    [[nodiscard]] bool is_late(int item, int point) const;

private:
    /// A maker's part in a row: what it has done so many cells before, times the factor.
    struct Term {
        int index = 0;
        int shift = 0;
        double factor = 0;
    };
    struct Unknown {
        std::vector<Term> terms{};
        Series now{};
        Series anchor{};     ///< At the last restart.
        double guess = 0;    ///< Of how far it is likely to move,
        double stretch = 1;  ///< and what the restarts have made of that.
        double step = 0;

        [[nodiscard]] double scale() const { return guess * stretch; }
    };
    struct Column : Unknown {
        std::vector<Entry> costs{};  ///< By point.
        const std::vector<int>* rises = nullptr;
        Series reflected{};
    };
    /// A level, or a resource's idle time. The unknowns are what one more unit of it costs at each
    /// point.
    struct Row : Unknown {
        Series constant{};
        double lowest =
            -unlimited;      ///< For a level, the backlog cost for one cell with the other sign,
        double highest = 0;  ///< and the holding cost.
        bool ends_empty = false;
        std::vector<Entry> orders{};  ///< By point.
    };
    struct Scratch {
        Series values;
        Series other;
        RisingFit fit;
    };

    void add_rows();
    void add_column(const Maker& maker);
    void guess_scales();
    void start_from(const Saddle& coarser);
    void set_steps();
    void restart();
    /// `keep` is the weight of the reflected point beside the anchor. The last step takes neither.
    void move(Column& column, double keep, bool is_last, Scratch& scratch) const;
    void move(int row, double keep, bool is_last, Scratch& scratch);
    [[nodiscard]] int row_of_resource(int resource) const;

    EvenCells cells_;
    const Plant& plant_;
    Team& team_;
    std::vector<Column> columns_;
    /// Those of the items with their demand, then those of the resources, and then those without
    /// the demand for the items that are also inputs.
    std::vector<Row> rows_;
    std::vector<int> input_rows_;               ///< Per item, that last one or -1.
    std::vector<std::vector<int>> open_cells_;  ///< Per resource, and last for none.
    std::vector<Scratch> scratch_;
    double balance_ = 1;  ///< Of the rows' steps against the columns'.
};

}  // namespace fluidopt::orders
