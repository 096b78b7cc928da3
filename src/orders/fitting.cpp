#include "orders/fitting.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/clock.hpp"
#include "certify/completion.hpp"
#include "orders/sweep.hpp"

namespace fluidopt::orders {
namespace {

/// Neighbouring cells whose rates agree so well are one piece.
constexpr double same_rate = 1e-11;

/// Of an order: with no more than this missing it is met, and with no more it is not begun.
constexpr double whole_order_share = 0.01;
/// The same for Fit::round_orders. An order that is about half met stays so.
constexpr double round_order_share = 0.4;
/// A shortage of up to so many blurs is not worth a run of its own.
constexpr double blurs_in_run = 10;
/// Each round takes the totals once more round the loops. It costs less than a step of the LP.
constexpr int most_total_rounds = 200;

/// The same progress by fewer changes of rate. What is too little for a run joins the last one.
Curve smoothed(Curve done, double blur) {
    const double tolerance = blur * done.values.back();
    done = simplified(std::move(done), tolerance);
    for (int n = done.knots() - 2; n > 0; --n) {
        if (done.values[n + 1] - done.values[n] <= tolerance) {
            done.values[n] = done.values[n + 1];
        }
    }
    return done;
}

/// The total of some first orders that the amount is near, or else the amount itself.
double in_whole_orders(const Series& due, double amount, double share) {
    const auto next = std::ranges::lower_bound(due, amount);
    if (next == due.end()) {
        return amount;
    }
    const double last = next == due.begin() ? 0.0 : next[-1];
    const double near = share * (*next - last);
    return *next - amount <= near ? *next : amount - last <= near ? last : amount;
}

class Fitter {
public:
    Fitter(const Saddle& saddle, const Division& division, Fit fit, double blur)
        : saddle_(saddle),
          plant_(saddle.cells().plant()),
          problem_(plant_.timed.problem),
          cells_(plant_, division, Placing::safe),
          crowded_(plant_, division, Placing::crowded),
          fit_(fit),
          blur_(blur) {
        const int count = cells_.count();
        for (const double time : cells_.times()) {
            const auto after = static_cast<int>(saddle.cells().knot_position(time, false));
            const bool is_between_blocks = saddle.cells().knot_position(time, true) == after - 1;
            spans_.emplace_back(is_between_blocks ? std::max(after - 2, 1)
                                                  : std::min(after, saddle.cells().count()),
                                std::min(after, saddle.cells().count()));
        }
        for (int m = 0; m < std::ssize(plant_.makers); ++m) {
            stop_point();
            shifts_.push_back(static_cast<int>(
                std::min(std::ceil(cells_.shift(plant_.makers[m].delay)), 1.0 * count)));
            const Curve rough = smoothed({saddle.cells().times(), saddle.done(m)}, blur);
            Series& done = done_.emplace_back(count + 1);
            for (int n = 0, knot = 0; n <= count; ++n) {
                const double time =
                    cells_.times()[problem_.must_finish() ? std::min(n, count - shifts_[m]) : n];
                for (; knot + 1 < rough.knots() && rough.times[knot + 1] <= time; ++knot) {
                }
                done[n] = rough.along(knot, time);
            }
        }
    }

    OwnControl run() && {
        for (int k = 0; k < std::ssize(plant_.items); ++k) {
            stop_point();
            outside_.push_back(after_demand(k));
        }
        in_order_of_need([&](int k) { cover_shortages(k); });
        for (int round = 0; round < (plant_.is_plain ? 1 : most_total_rounds) && set_totals();
             ++round) {
        }
        if (fit_ != Fit::only_later) {
            bring_forward();
        }
        put_off();
        return plan();
    }

private:
    [[nodiscard]] double level(int item, int point) const {
        double sum = outside_[item][point];
        for (const auto [m, given] : plant_.items[item].givers) {
            sum += point > shifts_[m] ? given * done_[m][point - shifts_[m]] : 0.0;
        }
        for (const auto [m, take] : plant_.items[item].takers) {
            sum -= take * done_[m][point];
        }
        return sum;
    }

    /// Visits the items that are pulled, each after those that it goes into.
    template <typename Visit>
    void in_order_of_need(const Visit& visit) const {
        for (int m = 0; m < std::ssize(plant_.makers); ++m) {
            if (const int k = plant_.makers[m].main.index;
                k >= 0 && plant_.items[k].is_pulled && m == plant_.items[k].makers.back()) {
                stop_point();
                visit(k);
            }
        }
    }

    /// The item's supply, less the demand that the LP means to have met.
    [[nodiscard]] Series after_demand(int item) {
        Series net = cells_.supply(item);
        const Demand* demand = plant_.items[item].demand;
        if (demand == nullptr) {
            return net;
        }
        outside_.push_back(net);
        const Series due = cells_.demand(item);
        const Series gone = crowded_.demand(item);
        const double share = fit_ == Fit::round_orders ? round_order_share : whole_order_share;
        Series met = due;
        for (int n = cells_.count(); n >= 0 && demand->may_be_late; --n) {
            if (fit_ == Fit::as_in_lp || fit_ == Fit::only_later) {
                met[n] = std::clamp(level(item, n), 0.0, met[n]);
            } else if (saddle_.is_late(item, spans_[n].first) ||
                       saddle_.is_late(item, spans_[n].second)) {
                met[n] = std::clamp(in_whole_orders(due, level(item, n), share), 0.0, met[n]);
            }
            met[n] = std::min(met[n], gone[n] + plant_.items[item].storage);
            met[n] = n < cells_.count() ? std::min(met[n], met[n + 1]) : met[n];
        }
        outside_.pop_back();
        std::ranges::transform(net, met, net.begin(), std::minus<>());
        return net;
    }

    /// Mends what `bring_forward` would give a run of its own, though it is next to nothing.
    void cover_shortages(int item) {
        const int last = cells_.count();
        const std::vector<int>& makers = plant_.items[item].makers;
        int recent = *std::ranges::min_element(makers, {}, [&](int m) { return shifts_[m]; });
        int ran_in = 0;  // The last cell of that maker's run, or 0 once that has been added to.
        for (int n = 1; n <= last; ++n) {
            for (const int m : makers) {
                if (const int cell = n - shifts_[m]; cell > 0) {
                    done_[m][cell] = std::max(done_[m][cell], done_[m][cell - 1]);
                    if (done_[m][cell] > done_[m][cell - 1]) {
                        recent = m;
                        ran_in = cell;
                    }
                }
            }
            const double missing = -level(item, n) / plant_.makers[recent].main.value;
            Series& done = done_[recent];
            if (const int cell = n - shifts_[recent];
                missing > dust_share * done[last] && cell > 0 && ran_in > 0 &&
                missing <= blurs_in_run * blur_ * done[last]) {
                std::fill(&done[std::exchange(ran_in, 0)], &done[cell] + 1, done[cell] + missing);
            }
        }
        for (const int m : makers) {
            std::partial_sum(done_[m].begin(), done_[m].end(), done_[m].begin(), std::ranges::max);
        }
    }

    /// By how much the item's last level is too high, or with the other sign too low.
    [[nodiscard]] double excess(int item) const {
        const double left = level(item, cells_.count());
        const double most = problem_.must_empty(item) ? 0.0 : plant_.items[item].storage;
        return left - std::clamp(left, 0.0, most);
    }

    /// Tells whether it changed more than dust.
    bool set_totals() {
        bool has_changed = false;
        in_order_of_need([&](int k) { has_changed = set_made(k) || has_changed; });
        std::vector<bool> is_set(plant_.items.size());
        for (const int m : plant_.bottom_up) {
            for (const auto [k, take] : plant_.makers[m].inputs) {
                if (!plant_.items[k].is_pulled && !is_set[k]) {
                    is_set[k] = true;
                    has_changed = set_taken(k) || has_changed;
                }
            }
        }
        return has_changed;
    }

    /// The excess of an item that is pulled goes to its largest maker.
    bool set_made(int item) {
        const int last = cells_.count();
        std::vector<int> makers = plant_.items[item].makers;
        std::ranges::stable_sort(makers, std::greater<>(), [&](int m) { return done_[m][last]; });
        bool has_changed = false;
        for (const int m : makers) {
            const double missing = -excess(item) / plant_.makers[m].main.value;
            if (Series& done = done_[m];
                shifts_[m] < last && std::abs(missing) > dust_share * done[last]) {
                const double total = std::max(done[last - shifts_[m]] + missing, 0.0);
                has_changed = has_changed || total != done[last - shifts_[m]];
                for (int n = 0; n <= last; ++n) {
                    done[n] = n >= last - shifts_[m] && (missing < 0 || done[n] < total) ? total
                              : missing < 0 ? std::min(done[n], total)
                                            : done[n];
                }
            }
        }
        return has_changed;
    }

    /// That of any other goes to all its takers, in proportion.
    bool set_taken(int item) {
        const std::vector<Entry>& takers = plant_.items[item].takers;
        const double more = excess(item);
        double taken = 0;
        for (const auto [m, take] : takers) {
            taken += take * done_[m].back();
        }
        if (std::abs(more) <= dust_share * taken) {
            return false;
        }
        for (const auto [m, take] : takers) {
            Series& done = done_[m];
            for (int n = 0; n <= cells_.count(); ++n) {
                done[n] = taken > 0 ? done[n] * std::max(1 + more / taken, 0.0)
                          : n + shifts_[m] < cells_.count()
                              ? 0.0
                              : std::max(more, 0.0) / take / static_cast<double>(takers.size());
            }
        }
        return taken > 0 || more > 0;
    }

    /// The stocks in the order of the items, and then the spaces. Going forwards, demand that may
    /// wait is left to take what there is, unless it must make space for what others want.
    [[nodiscard]] std::vector<Sweep::Row> rows(bool is_forwards) const {
        std::vector<Sweep::Row> rows(plant_.items.size());
        for (int k = 0; k < std::ssize(plant_.items); ++k) {
            stop_point();
            const Item& item = plant_.items[k];
            const bool may_wait = is_forwards && item.demand != nullptr &&
                                  item.demand->may_be_late &&
                                  (item.takers.empty() || item.storage == unlimited);
            const Series supply = cells_.supply(k);
            rows[k].level = may_wait && !item.takers.empty() ? supply : outside_[k];
            rows[k].is_firm = is_forwards;
            rows[k].raises_first = is_forwards ? item.is_pulled : item.makers.empty();
            if (item.storage < unlimited) {
                Series space = crowded_.supply(k);
                const Series gone = crowded_.demand(k);
                for (int n = 0; n <= cells_.count(); ++n) {
                    const double met =
                        may_wait || item.takers.empty() ? unlimited : supply[n] - outside_[k][n];
                    space[n] = item.storage - space[n] + std::min(gone[n], met);
                }
                rows[k].twin = static_cast<int>(rows.size());
                rows.push_back({std::move(space), true, true, item.is_pulled != is_forwards, k});
            }
        }
        return rows;
    }

    /// Forwards in time. An output that arrives within a cell needs its space from the start.
    [[nodiscard]] Sweep::Column column(int m, const std::vector<Sweep::Row>& rows) const {
        const Maker& maker = plant_.makers[m];
        Sweep::Column column{.amounts = Series(cells_.count() + 1), .uses = maker.uses};
        const auto add = [&](int item, double factor, int lag, int space_lag) {
            const bool is_side = factor > 0 && item != maker.main.index;
            column.terms.push_back({item, lag, factor, is_side});
            if (rows[item].twin >= 0) {
                column.terms.push_back({rows[item].twin, space_lag, -factor, is_side});
            }
        };
        for (const auto [k, take] : maker.inputs) {
            add(k, -take, 0, 0);
        }
        for (const auto [k, given] : maker.outputs) {
            add(k, given, shifts_[m],
                static_cast<int>(std::min<double>(cells_.shift(maker.delay), shifts_[m])));
        }
        return column;
    }

    [[nodiscard]] std::vector<Series> room() const {
        std::vector<Series> room(problem_.resources());
        for (int i = 0; i < problem_.resources(); ++i) {
            room[i] = cells_.capacity(i);
        }
        return room;
    }

    /// A sweep from the end, in which makers take their outputs and give their inputs. What arrives
    /// after the end stays as it is. What is left to do at time 0 becomes overdue.
    void bring_forward() {
        const int last = cells_.count();
        std::vector<Sweep::Row> mirrored = rows(false);
        std::vector<Series> free = room();
        std::vector<Sweep::Column> columns;
        for (int m = 0; m < std::ssize(plant_.makers); ++m) {
            stop_point();
            const Series& done = done_[m];
            const int fixed = last - shifts_[m];
            Sweep::Column& own = columns.emplace_back(column(m, mirrored));
            own.booking_lag = shifts_[m];
            for (auto& [row, lag, factor, is_side] : own.terms) {
                for (int n = 0; n <= last; ++n) {
                    mirrored[row].level[n] += factor * done[std::max(fixed, n - lag)];
                }
                lag = shifts_[m] - lag;
                factor = -factor;
            }
            for (int n = 1; n <= fixed; ++n) {
                own.amounts[fixed + 1 - n] = done[n] - done[n - 1];
            }
            for (int n = fixed + 1; n <= last; ++n) {
                for (const auto [i, time] : own.uses) {
                    free[i][n] -= time * (done[n] - done[n - 1]);
                }
            }
        }
        for (Sweep::Row& row : mirrored) {
            std::ranges::reverse(row.level);
        }
        for (Series& cells : free) {
            std::reverse(cells.begin() + 1, cells.end());
        }
        std::vector<int> top_down(columns.size());
        std::iota(top_down.begin(), top_down.end(), 0);
        const std::vector<Series> amounts =
            Sweep(std::move(mirrored), std::move(columns), std::move(free)).run(top_down);
        for (std::size_t m = 0; m < done_.size(); ++m) {
            const int fixed = last - shifts_[m];
            for (int n = fixed; n > 0; --n) {
                done_[m][n - 1] = done_[m][n] - amounts[m][fixed + 1 - n];
            }
        }
    }

    void put_off() {
        for (Series& done : done_) {
            std::adjacent_difference(done.begin(), done.end(), done.begin());
        }
        // What is left of a large cut has the rounding error of all of it. A second sweep has none.
        for (int sweep = 0; sweep < (plant_.is_plain ? 1 : 2); ++sweep) {
            std::vector<Sweep::Row> all = rows(true);
            std::vector<Sweep::Column> columns;
            for (int m = 0; m < std::ssize(plant_.makers); ++m) {
                columns.emplace_back(column(m, all)).amounts = std::move(done_[m]);
            }
            done_ = Sweep(std::move(all), std::move(columns), room()).run(plant_.bottom_up);
        }
        for (Series& done : done_) {
            std::partial_sum(done.begin(), done.end(), done.begin());
        }
    }

    [[nodiscard]] OwnControl plan() const {
        OwnControl plan{std::vector<Pieces>(problem_.activities()),
                        problem_.horizon.value_or(plant_.timed.last_arrival())};
        for (std::size_t m = 0; m < done_.size(); ++m) {
            stop_point();
            Pieces& pieces = plan.activities[plant_.makers[m].activity];
            pieces = pieces_of({cells_.times(), done_[m]});
            join_equal_rates(pieces, same_rate);
            plan.end = pieces.empty() ? plan.end : std::max(plan.end, pieces.back().end);
        }
        complete(plant_.timed, plan);
        return plan;
    }

    const Saddle& saddle_;
    const Plant& plant_;
    const Problem& problem_;
    Cells cells_;
    Cells crowded_;
    Fit fit_;
    double blur_;
    /// The LP's points that lie between the same knots as the times just before and after each.
    std::vector<std::pair<int, int>> spans_;
    std::vector<int> shifts_;      ///< Per maker, its delay in cells.
    std::vector<Series> done_;     ///< Per maker.
    std::vector<Series> outside_;  ///< Per item, what its level would be if nothing were done.
};

}  // namespace

OwnControl fitted_plan(const Saddle& saddle, const Division& division, Fit fit, double blur) {
    return Fitter(saddle, division, fit, blur).run();
}

}  // namespace fluidopt::orders
