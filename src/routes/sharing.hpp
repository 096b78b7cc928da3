// How to share each supply among its routes, by the method of multipliers. It knows a route only by
// its cost and by what it uses of some numbered limits.
//
// A row with load L, capacity u and multiplier q charges max(0, q + rho (L - u)) per unit. At those
// charges each supply shifts work from its dear routes to its cheap ones, as in traffic assignment,
// and then the charges become the new multipliers. A limit has a row only while it is busy.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "base/random.hpp"
#include "base/sparse.hpp"
#include "base/team.hpp"

namespace fluidopt::routes {

/// Supplies that a thread takes at a time, which hides the cost of taking them.
inline constexpr std::size_t supplies_at_once = 64;

/// How hard the method of multipliers pushes.
struct Pace {
    double stiffness = 0;  ///< Scales every rho.
    int damping = 1;       ///< Its root divides a multiplier's step, and its share in rho.
};

/// Softer penalties give steadier prices, so this falls with the LP's gap, as a share of its value.
[[nodiscard]] double soft_stiffness(double gap);

/// What the routes do to a limit.
struct Strain {
    double capacity = 0;
    double load = 0;
    double waiting = 0;  ///< What a unit of the load costs to put off until the next such limit.
};

class Sharing {
public:
    explicit Sharing(std::size_t limits) : row_of_(limits, no_row) {}

    /// Gives a limit its first toll, for each unit of its capacity.
    void start(int limit, double capacity, double toll);
    /// Keeps the rows of the limits that are busy, or were of late. Returns what the overloads of
    /// the new rows are worth.
    double update_rows(const std::function<bool(int)>& is_busy,
                       const std::function<Strain(int)>& strain_of, const Pace& pace);

    /// Reads the supplies' `routes`, whose `amount` the next call changes.
    /// `describe(supply, route, use)` returns a unit's cost, and calls `use(limit, how much)`.
    template <typename Supply, typename Describe>
    void lay_out(std::vector<Supply>& supplies, Team& team, const Describe& describe) {
        std::vector<Supply*> choosing;
        for (Supply& supply : supplies) {
            if (supply.routes.size() > 1) {
                // In a fixed order, the same supplies would always be the first to answer a change.
                choosing.push_back(&supply);
                std::swap(choosing.back(),
                          choosing[random_.below(static_cast<int>(choosing.size()))]);
            }
        }
        blocks_.resize((choosing.size() + supplies_at_once - 1) / supplies_at_once);
        team.for_each(static_cast<int>(blocks_.size()), [&](int index, bool) {
            const std::size_t first = index * supplies_at_once;
            fill(blocks_[index],
                 std::span(choosing).subspan(first,
                                             std::min(supplies_at_once, choosing.size() - first)),
                 describe);
        });
    }
    /// Shifts work within each supply and updates the multipliers, so many times.
    void solve(int sweeps, const Clock& clock);
    /// The same, but the multipliers stay.
    void settle(int sweeps, const Clock& clock);
    /// Joins those of a supply's routes that fill next to nothing of every row.
    void join_small_routes();

    /// Calls `visit(limit, toll)` for each row, with the mean of its charges in the last sweeps.
    template <typename Visit>
    void for_each_toll(const Visit& visit) const {
        for (const Row& row : rows_) {
            visit(row.limit, (sweeps_ > 0 ? row.charges / sweeps_ : row.multiplier) / row.capacity);
        }
    }
    /// What the overloads are worth at the charges.
    [[nodiscard]] double overload_worth() const;
    /// How many terms a sweep reads.
    [[nodiscard]] double sweep_work() const;
    [[nodiscard]] int rows() const { return static_cast<int>(rows_.size()); }

private:
    static constexpr int no_row = -1;

    struct Row {
        int limit = 0;
        double capacity = 0;
        double multiplier = 0;  ///< For the whole capacity.
        double ceiling = 0;     ///< For the multiplier, until the next update.
        double charges = 0;     ///< Added up over the sweeps.
        int idle_updates = 0;
    };
    /// The part of a row that a shift reads, with its capacity as the unit.
    struct Penalty {
        double charge = 0;  ///< q + rho (L - u), which counts where it is positive.
        double rho = 0;
        float change = 0;  ///< Of the load, per unit shifted. Zero between shifts.
    };
    struct Term {
        int row = 0;
        float share = 0;  ///< Of its capacity, per unit. Plans are worked out from the steps.
    };
    struct Column {
        double* stored = nullptr;  ///< The route's own amount.
        double amount = 0;
        double cost = 0;  ///< Per unit, with the waiting.
        std::span<const Term> terms{};
    };
    /// The routes of some supplies, laid out in the order in which a sweep reads them.
    struct Block {
        std::vector<Term> terms;
        std::vector<Column> columns;
        std::vector<std::span<Column>> supplies;
    };

    template <typename Supply, typename Describe>
    void fill(Block& block, std::span<Supply*> supplies, const Describe& describe) const {
        block.terms.clear();
        block.columns.clear();
        block.supplies.clear();
        const auto use = [&](std::size_t limit, double value) {
            if (const int row = row_of_[limit]; row != no_row) {
                block.terms.push_back({row, static_cast<float>(value / rows_[row].capacity)});
            }
        };
        std::vector<std::size_t> starts{0};
        for (Supply* supply : supplies) {
            for (auto& route : supply->routes) {
                block.columns.push_back(
                    {&route.amount, route.amount, describe(*supply, route, use)});
                starts.push_back(block.terms.size());
            }
        }
        for (std::size_t c = 0; c < block.columns.size(); ++c) {
            block.columns[c].terms =
                std::span(block.terms).subspan(starts[c], starts[c + 1] - starts[c]);
        }
        for (std::size_t first = 0; const Supply* supply : supplies) {
            first +=
                block.supplies.emplace_back(&block.columns[first], supply->routes.size()).size();
        }
    }

    void store_amounts();
    void join_small(std::span<Column> columns);
    void sweep();
    void update_multipliers();
    [[nodiscard]] double price_of(const Column& column) const;
    void balance(std::span<Column> columns);
    /// Sets `changes_` to those of a move between two columns.
    void compare(const Column& from, const Column& to);
    void move(Column& from, Column& to, double amount);
    [[nodiscard]] double amount_to_shift(double cost_change, double most) const;

    std::vector<int> row_of_;  ///< By limit.
    std::vector<Row> rows_;
    std::vector<Penalty> penalties_;
    int sweeps_ = 0;
    double multiplier_step_ = 0;
    std::vector<Block> blocks_;  ///< Of the supplies that have several routes.
    Random random_{1};
    std::vector<std::pair<double, Column*>> ranking_;
    std::vector<Entry> changes_;
};

}  // namespace fluidopt::routes
