// The columns are those of the makers, and then one for each backlog with a row, to meet its
// demand. The rows are those of the items, whose backlog is a negative level, and then those of the
// resources. Last come the backlogs of the items that are also inputs, which may wait while there
// is stock.
#include "orders/saddle.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace fluidopt::orders {
namespace {

using saddle::narrowed;

/// A row's steps may be as much longer at some points as a backlog may cost more than stock, and a
/// few times that.
constexpr float most_emphasis = 256;

/// Infinite if the item's demand may not wait.
double backlog_cost(const Plant& plant, int item) {
    const Demand* demand = plant.items[item].demand;
    return demand != nullptr && demand->may_be_late
               ? plant.timed.problem.holding_cost[demand->backlog]
               : unlimited;
}

std::vector<int> backlog_rows_of(const Plant& plant) {
    int row = static_cast<int>(plant.items.size()) + plant.timed.problem.resources();
    std::vector<int> rows;
    for (int k = 0; k < std::ssize(plant.items); ++k) {
        const bool has_row = backlog_cost(plant, k) < unlimited && !plant.items[k].takers.empty();
        rows.push_back(has_row ? row++ : -1);
    }
    return rows;
}

class PlantLp {
public:
    PlantLp(const Cells& cells, const std::vector<int>& backlog_rows)
        : cells_(cells),
          plant_(cells.plant()),
          problem_(plant_.timed.problem),
          items_(static_cast<int>(plant_.items.size())),
          backlog_rows_(backlog_rows),
          lp_{.last = cells.count()} {}

    saddle::Lp build() && {
        add_rows();
        for (const Maker& maker : plant_.makers) {
            stop_point();
            add_column(maker);
        }
        for (int k = 0; k < items_; ++k) {
            if (backlog_rows_[k] >= 0) {
                lp_.columns.push_back({.rises = open_cells({})});
                lp_.add_term(k, 0, -1);
                lp_.add_term(backlog_rows_[k], 0, -1);
            }
        }
        guess_flows();
        guess_prices();
        return std::move(lp_);
    }

private:
    /// At each point, for a unit of a level that costs so much for each unit of time.
    [[nodiscard]] saddle::Floats costs_of(double rate, bool must_end_at_zero) const {
        saddle::Floats costs;
        for (const double span : cells_.spans()) {
            costs.push_back(static_cast<float>(rate * span));
        }
        costs.back() = must_end_at_zero ? HUGE_VALF : costs.back();
        return costs;
    }

    void add_level(const Series& constant, double holding, double lateness, bool ends_empty) {
        lp_.rows.push_back({.constant = narrowed(constant),
                            .holding = costs_of(holding, ends_empty),
                            .lateness = lateness < unlimited
                                            ? costs_of(lateness, problem_.must_finish())
                                            : saddle::Floats()});
        holding_.push_back(holding);
        lateness_.push_back(lateness < unlimited ? lateness : 0);
    }

    void add_rows() {
        for (int k = 0; k < items_; ++k) {
            stop_point();
            Series level = cells_.supply(k);
            if (backlog_rows_[k] < 0) {
                std::ranges::transform(level, cells_.demand(k), level.begin(), std::minus<>());
            }
            add_level(level, problem_.holding_cost[k],
                      backlog_rows_[k] < 0 ? backlog_cost(plant_, k) : unlimited,
                      problem_.must_empty(k));
            lp_.rows.back().ceiling = narrowed(ceiling_of(k));
        }
        for (int i = 0; i < problem_.resources(); ++i) {
            Series capacity = cells_.capacity(i);
            is_open_.emplace_back(capacity.begin(), capacity.end());
            std::partial_sum(capacity.begin(), capacity.end(), capacity.begin());
            lp_.rows.push_back(
                {.constant = narrowed(capacity), .rises = open_cells(std::array{Entry{i, 1}})});
        }
        holding_.resize(lp_.rows.size());
        lateness_.resize(lp_.rows.size());
        for (int k = 0; k < items_; ++k) {
            if (backlog_rows_[k] >= 0) {
                // Only a full store can make the stock's worth jump up, and an order then follows
                // it.
                add_level(cells_.demand(k, plant_.items[k].storage == unlimited),
                          backlog_cost(plant_, k), unlimited, problem_.must_finish());
            }
        }
    }

    /// What an order takes must have had room, unless it can be made in that very instant.
    [[nodiscard]] Series ceiling_of(int item) const {
        const Item& own = plant_.items[item];
        if (own.storage == unlimited) {
            return {};
        }
        Series ceiling(cells_.count() + 1, own.storage);
        if (backlog_rows_[item] < 0 && std::ranges::none_of(own.givers, [&](const Entry& giver) {
                return plant_.makers[giver.index].uses.empty();
            })) {
            std::ranges::transform(ceiling, cells_.drops(item), ceiling.begin(), std::minus<>());
        }
        return ceiling;
    }

    int open_cells(std::span<const Entry> uses) {
        return lp_.list_of([&](int n) {
            return std::ranges::all_of(uses,
                                       [&](const Entry& use) { return is_open_[use.index][n]; });
        });
    }

    void add_column(const Maker& maker) {
        const TimedProblem& timed = plant_.timed;
        lp_.columns.push_back({.rises = open_cells(maker.uses)});
        for (const auto [k, given] : maker.outputs) {
            lp_.add_term(k, cells_.shift(maker.delay), given);
        }
        for (const auto [k, take] : maker.inputs) {
            lp_.add_term(k, 0, -take);
        }
        for (const auto [i, time] : maker.uses) {
            lp_.add_term(items_ + i, 0, -time);
        }
        Series costs(cells_.count() + 1);
        for (int n = 1; n <= cells_.count(); ++n) {
            costs[n] = timed.unit_cost(maker.activity, {cells_.times()[n - 1], cells_.times()[n]}) +
                       timed.delays.holding[maker.activity] *
                           std::min(maker.delay, timed.end() - cells_.knots()[n]);
        }
        lp_.set_costs(costs);
    }

    /// A maker is likely to move by what demand pulls through it in a cell, or supplies push.
    void guess_flows() {
        const auto makers = static_cast<int>(plant_.makers.size());
        const auto flow_of = [&](const Series& outside, const std::vector<Entry>& others) {
            double flow = outside.back() / cells_.count();
            for (const auto [m, amount] : others) {
                flow += amount * lp_.columns[m].guess;
            }
            return flow;
        };
        for (int m = 0; m < makers; ++m) {
            if (const auto [k, gives] = plant_.makers[m].main;
                k >= 0 && plant_.items[k].is_pulled) {
                lp_.columns[m].guess = flow_of(cells_.demand(k), plant_.items[k].takers) / gives /
                                       static_cast<double>(plant_.items[k].makers.size());
            }
        }
        double most = 0;
        for (const int m : plant_.bottom_up) {
            for (const auto [k, take] : plant_.makers[m].inputs) {
                if (const Item& item = plant_.items[k]; !item.is_pulled) {
                    const double pushed = flow_of(cells_.supply(k), item.givers) / take /
                                          static_cast<double>(item.takers.size());
                    double& guess = lp_.columns[m].guess;
                    guess = guess > 0 ? std::min(guess, pushed) : pushed;
                }
            }
            most = std::max(most, lp_.columns[m].guess);
        }
        for (saddle::Column& filling : std::span(lp_.columns).subspan(makers)) {
            filling.guess =
                double{lp_.rows[filling.terms[1].index].constant.back()} / cells_.count();
        }
        for (saddle::Column& column : lp_.columns) {
            column.guess =
                column.guess > 0 ? column.guess : (most > 0 ? most : 1.0) / cells_.count();
        }
    }

    /// A cost is likely to move by what its item costs to hold for a cell.
    void guess_prices() {
        const double length = cells_.division().end / cells_.count();
        double money = 0;
        for (std::size_t r = 0; r < lp_.rows.size(); ++r) {
            lp_.rows[r].guess = holding_[r] * length;
            money +=
                (holding_[r] > 0 ? holding_[r] : lateness_[r]) * length * lp_.flow_of(lp_.rows[r]);
        }
        for (std::size_t m = 0; m < plant_.makers.size() && money == 0; ++m) {
            money += problem_.cost[plant_.makers[m].activity] * lp_.columns[m].guess;
        }
        lp_.guess_other_rows(money > 0 ? money : 1.0);
    }

    const Cells& cells_;
    const Plant& plant_;
    const Problem& problem_;
    int items_;
    const std::vector<int>& backlog_rows_;
    saddle::Lp lp_;
    Series holding_;  ///< These two are per row, and for a unit of time.
    Series lateness_;
    std::vector<std::vector<bool>> is_open_;  ///< Per resource and cell.
};

}  // namespace

Saddle::Saddle(Cells cells, const Saddle* coarser, Team& team)
    : cells_(std::move(cells)),
      backlog_rows_(backlog_rows_of(cells_.plant())),
      method_(PlantLp(cells_, backlog_rows_).build(), most_emphasis, team) {
    if (coarser == nullptr) {
        return;
    }
    Series points(cells_.count() + 1);
    Series knots = points;
    for (int n = 1; n <= cells_.count(); ++n) {
        points[n] = coarser->cells_.position(cells_.times()[n]);
        knots[n] = coarser->cells_.knot_position(cells_.knots()[n], cells_.spans()[n] == 0);
    }
    method_.start_from(
        coarser->method_, [&](int) { return points; }, [&](int) { return knots; });
}

bool Saddle::is_late(int item, int point) const {
    // Of the backlog cost. From here on, waiting through the span costs less than making sooner.
    constexpr double late_share = 0.5;
    if (point == cells_.count()) {
        return !cells_.plant().timed.problem.must_finish();
    }
    const double least = late_share * cells_.spans()[point] * backlog_cost(cells_.plant(), item);
    const int own = backlog_rows_[item];
    return (own >= 0 ? method_.multiplier(own, point) : -method_.multiplier(item, point)) >= least;
}

}  // namespace fluidopt::orders
