#include "orders/saddle.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <numeric>

#include "base/instruction_set.hpp"

namespace fluidopt::orders {
namespace {

/// Of the longest steps that are sure to converge.
constexpr double step_share = 0.99;
/// A restart moves each scale halfway, in its logarithm, to the distance that was covered, but as
/// if that were within this factor of the others'.
constexpr double most_surprise = 4;
/// Of the first guess, beside the others: an item that has stood still must be able to start again.
constexpr double least_scale = 0.1;
/// Prices drift where they are not determined, and stand still where they are. So their steps,
/// beside those of the plan, stay within these factors of the first guess.
constexpr double least_balance = 0.1;
constexpr double most_balance = 3;

double distance(const Series& first, const Series& second) {
    double sum = 0;
    for (std::size_t n = 0; n < first.size(); ++n) {
        sum += (first[n] - second[n]) * (first[n] - second[n]);
    }
    return std::sqrt(sum / static_cast<double>(first.size()));
}

/// At each point, the sum of all values after it.
Series sums_after(const Series& values) {
    Series sums(values.size());
    std::exclusive_scan(values.rbegin(), values.rend(), sums.rbegin(), 0.0);
    return sums;
}

/// The sum of its factors, each times the scale of the unknown on the other side.
template <typename Unknown, typename Others>
double pull_on(const Unknown& unknown, const Others& others) {
    double pull = 0;
    for (const auto& term : unknown.terms) {
        pull += std::abs(term.factor) * others[term.index].scale();
    }
    return pull;
}

void add_multiple(const double* from, double factor, int count, double* to) {
#pragma omp simd
    for (int n = 0; n < count; ++n) {
        to[n] += factor * from[n];
    }
}

}  // namespace

Saddle::Saddle(const EvenCells& cells, const Saddle* coarser, Team& team)
    : cells_(cells), plant_(cells.plant), team_(team), scratch_(team.size()) {
    add_rows();
    for (const Maker& maker : plant_.makers) {
        stop_point();
        add_column(maker);
    }
    guess_scales();
    if (coarser != nullptr) {
        start_from(*coarser);
    }
    for (Column& column : columns_) {
        column.anchor = column.now;
    }
    for (Row& row : rows_) {
        row.anchor = row.now;
    }
    for (Scratch& scratch : scratch_) {
        scratch.values.resize(cells.count + 1);
    }
    set_steps();
}

int Saddle::row_of_resource(int resource) const {
    return static_cast<int>(plant_.items.size()) + resource;
}

void Saddle::add_rows() {
    const Problem& problem = plant_.timed.problem;
    const double length = cells_.length();
    rows_.resize(row_of_resource(problem.resources()));
    input_rows_.assign(plant_.items.size(), -1);
    for (int k = 0; k < std::ssize(plant_.items); ++k) {
        stop_point();
        const Demand* demand = plant_.items[k].demand;
        const bool may_be_late = demand != nullptr && demand->may_be_late;
        Series level = cells_.supply(k);
        if (may_be_late && !plant_.items[k].takers.empty()) {
            input_rows_[k] = static_cast<int>(rows_.size());
            rows_.emplace_back().constant = level;
        }
        std::ranges::transform(level, cells_.demand(k), level.begin(), std::minus<>());
        Row& row =
            rows_[k] = {{},
                        std::move(level),
                        may_be_late ? -problem.holding_cost[demand->backlog] * length : -unlimited,
                        problem.holding_cost[k] * length,
                        problem.must_empty(k)};
        for (const auto [time, amount] :
             may_be_late ? problem.dated(demand->backlog) : std::span<const Dated>()) {
            const auto point = static_cast<int>(std::lround(cells_.position(time)));
            if (row.orders.empty() || row.orders.back().index < point) {
                row.orders.push_back({point, 0});
            }
            row.orders.back().value += amount;
        }
    }
    for (int i = 0; i <= problem.resources(); ++i) {
        Series capacity =
            i < problem.resources() ? cells_.capacity(i) : Series(cells_.count + 1, 1.0);
        std::vector<int>& open = open_cells_.emplace_back();
        for (int n = 1; n <= cells_.count + 1; ++n) {
            if (n > cells_.count || capacity[n] > 0) {
                open.push_back(n);
            }
        }
        if (i < problem.resources()) {
            std::partial_sum(capacity.begin(), capacity.end(), capacity.begin());
            rows_[row_of_resource(i)].constant = std::move(capacity);
        }
    }
    for (Row& row : rows_) {
        row.now.resize(cells_.count + 1);
    }
}

void Saddle::add_column(const Maker& maker) {
    const TimedProblem& timed = plant_.timed;
    const int index = static_cast<int>(columns_.size());
    Column& column = columns_.emplace_back();
    const auto add = [&](int row, double shift, double factor) {
        if (row >= 0 && factor != 0 && shift < cells_.count) {
            column.terms.push_back({row, static_cast<int>(shift), factor});
            rows_[row].terms.push_back({index, static_cast<int>(shift), factor});
        }
    };
    const double shift = cells_.position(maker.delay);
    const double share = shift - std::floor(shift);
    for (const int row : {maker.output, input_rows_[maker.output]}) {
        add(row, shift, (1 - share) * maker.gives);
        add(row, shift + 1, share * maker.gives);
    }
    for (const auto [k, take] : maker.inputs) {
        add(k, 0, -take);
        add(input_rows_[k], 0, -take);
    }
    for (const auto [i, time] : maker.uses) {
        add(row_of_resource(i), 0, -time);
    }
    column.rises = maker.uses.empty() ? &open_cells_.back() : &open_cells_[maker.uses[0].index];
    column.now.resize(cells_.count + 1);
    column.reflected = column.now;
    double later = 0;
    for (int n = cells_.count; n > 0; --n) {
        const Piece cell{(n - 1) * cells_.length(), n * cells_.length()};
        const double cost =
            timed.unit_cost(maker.activity, cell) +
            timed.delays.holding[maker.activity] * timed.time_under_way(maker.activity, cell);
        if (cost != later) {
            column.costs.push_back({n, cost - std::exchange(later, cost)});
        }
    }
}

/// A maker is likely to move by what the demand calls for in a few cells, and a cost by what its
/// item costs to hold for one.
void Saddle::guess_scales() {
    const Problem& problem = plant_.timed.problem;
    double most = 0;
    for (int m = 0; m < std::ssize(columns_); ++m) {
        const Maker& maker = plant_.makers[m];
        double needed = cells_.demand(maker.output).back() / cells_.count;
        for (const auto [taker, take] : plant_.items[maker.output].takers) {
            needed += take * columns_[taker].guess;
        }
        columns_[m].guess =
            needed / maker.gives / static_cast<double>(plant_.items[maker.output].makers.size());
        most = std::max(most, columns_[m].guess);
    }
    for (Column& column : columns_) {
        column.guess = column.guess > 0 ? column.guess : std::max(most, 1.0) / cells_.count;
    }
    double money = 0;
    for (int k = 0; k < std::ssize(plant_.items); ++k) {
        const double late = std::isfinite(rows_[k].lowest) ? -rows_[k].lowest : 0.0;
        money += (rows_[k].highest > 0 ? rows_[k].highest : late) * pull_on(rows_[k], columns_);
    }
    for (int m = 0; m < std::ssize(columns_) && money == 0; ++m) {
        money += problem.cost[plant_.makers[m].activity] * columns_[m].guess;
    }
    for (Row& row : rows_) {
        const double flow = pull_on(row, columns_);
        row.guess = row.highest > 0 || flow == 0
                        ? row.highest
                        : (money > 0 ? money : 1.0) / static_cast<double>(rows_.size()) / flow;
    }
}

void Saddle::start_from(const Saddle& coarser) {
    const double ratio = 1.0 * coarser.cells_.count / cells_.count;
    for (std::size_t m = 0; m < columns_.size(); ++m) {
        for (int n = 0; n <= cells_.count; ++n) {
            columns_[m].now[n] = value_at(coarser.columns_[m].now, n * ratio);
        }
    }
    for (std::size_t r = 0; r < rows_.size(); ++r) {
        // A sum of what comes after a point belongs half a cell past it.
        const Series sums = sums_after(coarser.rows_[r].now);
        const auto after = [&](int n) {
            return n == cells_.count ? 0.0
                                     : value_at(sums, std::min((n + 0.5) * ratio - 0.5,
                                                               coarser.cells_.count - 1.0));
        };
        for (int n = 1; n <= cells_.count; ++n) {
            rows_[r].now[n] = after(n - 1) - after(n);
        }
    }
}

/// Those of Pock and Chambolle, for unknowns that are divided by their scales.
void Saddle::set_steps() {
    const auto set = [](Unknown& unknown, const auto& others, double factor) {
        const double pull = pull_on(unknown, others);
        unknown.step = pull > 0 ? step_share * factor * unknown.scale() / pull : 0.0;
    };
    for (Column& column : columns_) {
        set(column, rows_, 1 / balance_);
    }
    for (Row& row : rows_) {
        set(row, columns_, balance_);
    }
}

void Saddle::restart() {
    // Returns the mean distance, in scales. Those with a large part in the LP count for more.
    const auto rescale = [](auto& unknowns, const auto& others) {
        std::vector<double> distances;
        double sum = 0;
        double weights = 0;
        for (Unknown& unknown : unknowns) {
            const double weight = unknown.scale() * pull_on(unknown, others);
            distances.push_back(weight > 0 ? distance(unknown.now, unknown.anchor) / unknown.scale()
                                           : 0);
            sum += weight * distances.back() * distances.back();
            weights += weight;
            unknown.anchor = unknown.now;
        }
        const double mean = sum > 0 ? std::sqrt(sum / weights) : 0.0;
        for (std::size_t i = 0; i < unknowns.size() && mean > 0; ++i) {
            const double surprise =
                std::clamp(distances[i] / mean, 1 / most_surprise, most_surprise);
            unknowns[i].stretch = std::max(unknowns[i].stretch * std::sqrt(surprise), least_scale);
        }
        return mean;
    };
    const double planned = rescale(columns_, rows_);
    const double priced = rescale(rows_, columns_);
    if (planned > 0 && priced > 0) {
        balance_ = std::clamp(std::sqrt(balance_ * priced / planned), least_balance, most_balance);
    }
    set_steps();
}

void Saddle::move(Column& column, double keep, bool is_last, Scratch& scratch) const {
    const int count = cells_.count;
    double* const next = scratch.values.data();
    std::ranges::copy(column.now, next);
    for (const auto [row, shift, factor] : column.terms) {
        add_multiple(&rows_[row].now[1 + shift], -column.step * factor, count - shift, next + 1);
    }
    for (const auto [point, cost] : column.costs) {
        next[point] -= column.step * cost;
    }
    scratch.fit.apply(scratch.values, *column.rises);
    double* const now = column.now.data();
    double* const reflected = column.reflected.data();
    const double* const anchor = column.anchor.data();
#pragma omp simd
    for (int n = 1; n <= count; ++n) {
        reflected[n] = 2 * next[n] - now[n];
        now[n] = is_last ? next[n] : keep * reflected[n] + (1 - keep) * anchor[n];
    }
}

void Saddle::move(int index, double keep, bool is_last, Scratch& scratch) {
    Row& row = rows_[index];
    const int count = cells_.count;
    double* const next = scratch.values.data();
    double* const now = row.now.data();
    const double* const anchor = row.anchor.data();
    const double* const constant = row.constant.data();
    const double step = row.step;
#pragma omp simd
    for (int n = 0; n <= count; ++n) {
        next[n] = now[n] + step * constant[n];
    }
    for (const auto [column, shift, factor] : row.terms) {
        add_multiple(&columns_[column].reflected[1], step * factor, count - shift,
                     next + 1 + shift);
    }
    if (index >= row_of_resource(0) && index < row_of_resource(plant_.timed.problem.resources())) {
        scratch.other = scratch.values;
        scratch.fit.apply(scratch.other, open_cells_.back());
        add_multiple(scratch.other.data(), -1, count + 1, next);
    } else {
        const double lowest = row.lowest;
        const double highest = row.highest;
        const double last =
            row.ends_empty ? next[count] : std::clamp(next[count], lowest / 2, highest / 2);
        // For half a cell before an order, the level is higher by the order.
        for (const auto [point, amount] : row.orders) {
            next[point] = std::max(next[point],
                                   std::min(next[point] + step * amount, (lowest + highest) / 2));
        }
#pragma omp simd
        for (int n = 1; n < count; ++n) {
            next[n] = std::min(std::max(next[n], lowest), highest);
        }
        next[count] = last;
    }
#pragma omp simd
    for (int n = 1; n <= count; ++n) {
        now[n] = is_last ? next[n] : keep * (2 * next[n] - now[n]) + (1 - keep) * anchor[n];
    }
}

void Saddle::advance(int steps, const Clock& clock) {
    const auto for_each = [&](std::size_t count, const auto& work) {
        std::atomic<int> next = 0;
        team_.split(team_.size(), static_cast<std::ptrdiff_t>(count) * cells_.count,
                    [&](auto, auto, int member) {
                        run_widest([&] {
                            for (int i = next++; std::cmp_less(i, count); i = next++) {
                                work(i, scratch_[member]);
                            }
                        });
                    });
    };
    for (int step = 1; step <= steps; ++step) {
        clock.check();
        const double keep = step / (step + 1.0);
        const bool is_last = step == steps;
        for_each(columns_.size(),
                 [&](int m, Scratch& scratch) { move(columns_[m], keep, is_last, scratch); });
        for_each(rows_.size(), [&](int r, Scratch& scratch) { move(r, keep, is_last, scratch); });
    }
    restart();
}

Series Saddle::falls(int item) const {
    Series falls = rows_[item].now;
    if (input_rows_[item] >= 0) {
        std::ranges::transform(falls, rows_[input_rows_[item]].now, falls.begin(), std::plus<>());
    }
    return falls;
}

bool Saddle::is_late(int item, int point) const {
    // Of the backlog cost that counts at an order. The method comes this near to it early on.
    constexpr double late_share = 0.98;
    const Row& row = rows_[item];
    return !(row.ends_empty && point == cells_.count) &&
           row.now[point] <=
               late_share * (row.lowest + (point < cells_.count ? row.highest : 0.0)) / 2;
}

}  // namespace fluidopt::orders
