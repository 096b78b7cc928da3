#include "orders/saddle.hpp"

#include <algorithm>
#include <array>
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

double distance(std::span<const float> first, std::span<const float> second) {
    double sum = 0;
    for (std::size_t n = 0; n < first.size(); ++n) {
        const double change = first[n] - second[n];
        sum += change * change;
    }
    return std::sqrt(sum / static_cast<double>(first.size()));
}

std::vector<float> narrowed(const Series& values) { return {values.begin(), values.end()}; }

/// The sum of its factors, each times the scale of the unknown on the other side.
template <typename Unknown, typename Others>
double pull_on(const Unknown& unknown, const Others& others) {
    double pull = 0;
    for (const auto& term : unknown.terms) {
        pull += std::abs(term.factor) * others[term.index].scale();
    }
    return pull;
}

void add_multiple(const float* from, double factor, int count, float* to) {
    const auto narrow = static_cast<float>(factor);
#pragma omp simd
    for (int n = 0; n < count; ++n) {
        to[n] += narrow * from[n];
    }
}

}  // namespace

Saddle::Saddle(Cells cells, const Saddle* coarser, Team& team)
    : cells_(std::move(cells)),
      plant_(cells_.plant()),
      team_(team),
      scratch_(team.size()),
      spans_(narrowed(cells_.spans())) {
    add_rows();

    for (const Maker& maker : plant_.makers) {
        stop_point();
        add_column(maker);
    }
    for (int k = 0; k < std::ssize(plant_.items); ++k) {
        if (backlog_rows_[k] >= 0) {
            add_filling(k);
        }
    }
    for (Column& column : columns_) {
        column.now.resize(cells_.count() + 1);
        column.reflected = column.now;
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
        scratch.values.resize(cells_.count() + 1);
    }
}

int Saddle::row_of_resource(int resource) const {
    return static_cast<int>(plant_.items.size()) + resource;
}

void Saddle::add_rows() {
    const Problem& problem = plant_.timed.problem;
    rows_.resize(row_of_resource(problem.resources()));
    backlog_rows_.assign(plant_.items.size(), -1);
    for (int k = 0; k < std::ssize(plant_.items); ++k) {
        stop_point();
        const Demand* demand = plant_.items[k].demand;
        double lateness = demand != nullptr && demand->may_be_late
                              ? problem.holding_cost[demand->backlog]
                              : unlimited;
        Series level = cells_.supply(k);
        if (lateness < unlimited && !plant_.items[k].takers.empty()) {
            backlog_rows_[k] = static_cast<int>(rows_.size());
            Row& backlog = rows_.emplace_back();
            backlog.constant = narrowed(cells_.demand(k));
            backlog.highest = std::exchange(lateness, unlimited);
            backlog.ends_empty = problem.must_finish();
        } else {
            std::ranges::transform(level, cells_.demand(k), level.begin(), std::minus<>());
        }
        rows_[k].constant = narrowed(level);
        rows_[k].lowest = -lateness;
        rows_[k].highest = problem.holding_cost[k];
        rows_[k].ends_empty = problem.must_empty(k);
    }
    for (int i = 0; i < problem.resources(); ++i) {
        Series capacity = cells_.capacity(i);
        is_open_.emplace_back(capacity.begin(), capacity.end());
        std::partial_sum(capacity.begin(), capacity.end(), capacity.begin());
        rows_[row_of_resource(i)].constant = narrowed(capacity);
        rows_[row_of_resource(i)].rises = &open_cells(std::array{Entry{i, 1}});
    }
    for (Row& row : rows_) {
        row.now.resize(cells_.count() + 1);
    }
}

const std::vector<int>& Saddle::open_cells(std::span<const Entry> uses) {
    std::vector<int> resources(uses.size());
    std::ranges::transform(uses, resources.begin(), &Entry::index);
    std::vector<int>& open = open_cells_[resources];
    if (open.empty()) {
        for (int n = 1; n <= cells_.count(); ++n) {
            if (std::ranges::all_of(resources, [&](int i) { return is_open_[i][n]; })) {
                open.push_back(n);
            }
        }
        open.push_back(cells_.count() + 1);
    }
    return open;
}

/// To the last column.
void Saddle::add_term(int row, double shift, double factor) {
    if (factor != 0 && shift < cells_.count()) {
        columns_.back().terms.push_back({row, static_cast<int>(shift), factor});
        rows_[row].terms.push_back(
            {static_cast<int>(columns_.size()) - 1, static_cast<int>(shift), factor});
    }
}

void Saddle::add_column(const Maker& maker) {
    const TimedProblem& timed = plant_.timed;
    Column& column = columns_.emplace_back();
    const double shift = cells_.shift(maker.delay);
    const double share = shift - std::floor(shift);
    add_term(maker.output, shift, (1 - share) * maker.gives);
    add_term(maker.output, shift + 1, share * maker.gives);
    for (const auto [k, take] : maker.inputs) {
        add_term(k, 0, -take);
    }
    for (const auto [i, time] : maker.uses) {
        add_term(row_of_resource(i), 0, -time);
    }
    column.rises = &open_cells(maker.uses);
    double later = 0;
    for (int n = cells_.count(); n > 0; --n) {
        const double knot = cells_.knots()[n];
        const double cost =
            timed.unit_cost(maker.activity, {cells_.times()[n - 1], cells_.times()[n]}) +
            timed.delays.holding[maker.activity] * std::min(maker.delay, timed.end() - knot);
        if (cost != later) {
            column.costs.push_back({n, cost - std::exchange(later, cost)});
        }
    }
}

void Saddle::add_filling(int item) {
    columns_.emplace_back().rises = &open_cells({});
    add_term(item, 0, -1);
    add_term(backlog_rows_[item], 0, -1);
}

/// A maker is likely to move by what the demand calls for in a few cells, and a cost by what its
/// item costs to hold for one.
void Saddle::guess_scales() {
    const Problem& problem = plant_.timed.problem;
    const double length = cells_.division().end / cells_.count();
    const auto makers = static_cast<int>(plant_.makers.size());
    double most = 0;
    for (int m = 0; m < makers; ++m) {
        const Maker& maker = plant_.makers[m];
        double needed = cells_.demand(maker.output).back() / cells_.count();
        for (const auto [taker, take] : plant_.items[maker.output].takers) {
            needed += take * columns_[taker].guess;
        }
        columns_[m].guess =
            needed / maker.gives / static_cast<double>(plant_.items[maker.output].makers.size());
        most = std::max(most, columns_[m].guess);
    }
    for (Column& filling : std::span(columns_).subspan(makers)) {
        filling.guess = double{rows_[filling.terms[1].index].constant.back()} / cells_.count();
    }
    for (Column& column : columns_) {
        column.guess = column.guess > 0 ? column.guess : (most > 0 ? most : 1.0) / cells_.count();
    }
    double money = 0;
    for (int k = 0; k < std::ssize(plant_.items); ++k) {
        const double late = std::isfinite(rows_[k].lowest) ? -rows_[k].lowest : 0.0;
        money +=
            (rows_[k].highest > 0 ? rows_[k].highest : late) * length * pull_on(rows_[k], columns_);
    }
    for (int m = 0; m < makers && money == 0; ++m) {
        money += problem.cost[plant_.makers[m].activity] * columns_[m].guess;
    }
    for (Row& row : rows_) {
        const double flow = pull_on(row, columns_);
        row.guess = row.highest > 0 || flow == 0
                        ? row.highest * length
                        : (money > 0 ? money : 1.0) / static_cast<double>(rows_.size()) / flow;
    }
}

void Saddle::start_from(const Saddle& coarser) {
    const int count = cells_.count();
    Series points(count + 1);
    Series knots(count + 1);
    for (int n = 1; n <= count; ++n) {
        points[n] = coarser.cells_.position(cells_.times()[n]);
        knots[n] = coarser.cells_.knot_position(cells_.knots()[n], cells_.spans()[n] == 0);
    }
    for (int m = 0; m < std::ssize(columns_); ++m) {
        const Series done = coarser.done(m);
        std::ranges::transform(points, columns_[m].now.begin(), [&](double point) {
            return static_cast<float>(value_at(done, point));
        });
    }
    for (int r = 0; r < std::ssize(rows_); ++r) {
        const Series prices = coarser.prices(r);
        double later = 0;
        for (int n = count; n > 0; --n) {
            const double price = value_at(prices, knots[n]);
            rows_[r].now[n] = static_cast<float>(price - std::exchange(later, price));
        }
    }
}

/// Those of Pock and Chambolle, for unknowns that are divided by their scales.
void Saddle::set_steps(double balance) {
    const auto set = [](Unknown& unknown, const auto& others, double factor) {
        const double pull = pull_on(unknown, others);
        unknown.step = pull > 0 ? step_share * factor * unknown.scale() / pull : 0.0;
    };
    for (Column& column : columns_) {
        set(column, rows_, 1 / balance);
    }
    for (Row& row : rows_) {
        set(row, columns_, balance);
    }
}

void Saddle::restart() {
    // In the mean distance, those with a large part in the LP count for more.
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
    };
    rescale(columns_, rows_);
    rescale(rows_, columns_);
}

void Saddle::move(Column& column, float keep, bool is_last, Scratch& scratch) const {
    const int count = cells_.count();
    float* const next = scratch.values.data();
    std::ranges::copy(column.now, next);
    for (const auto [row, shift, factor] : column.terms) {
        add_multiple(&rows_[row].now[1 + shift], -column.step * factor, count - shift, next + 1);
    }
    for (const auto [point, cost] : column.costs) {
        next[point] -= static_cast<float>(column.step * cost);
    }
    scratch.fit.apply(scratch.values, *column.rises);
    float* const now = column.now.data();
    float* const reflected = column.reflected.data();
    const float* const anchor = column.anchor.data();
#pragma omp simd
    for (int n = 1; n <= count; ++n) {
        reflected[n] = 2 * next[n] - now[n];
        now[n] = is_last ? next[n] : keep * reflected[n] + (1 - keep) * anchor[n];
    }
}

void Saddle::keep_within_costs(const Row& row, float* costs) const {
    const int count = cells_.count();
    const float* const spans = spans_.data();
    const float last = costs[count];
    const auto highest = static_cast<float>(row.highest);
    const bool may_be_short = std::isfinite(row.lowest);
    const float lowest = may_be_short ? static_cast<float>(row.lowest) : 0;
    const float below = may_be_short ? 0 : HUGE_VALF;
#pragma omp simd
    for (int n = 1; n <= count; ++n) {
        const float least = lowest * spans[n] - below;
        const float most = highest * spans[n];
        const float cost = costs[n] > least ? costs[n] : least;
        costs[n] = cost < most ? cost : most;
    }
    if (plant_.timed.problem.must_finish()) {
        costs[count] = row.ends_empty ? last : std::min(last, 0.0F);
    }
}

void Saddle::move(Row& row, float keep, bool is_last, Scratch& scratch) const {
    const int count = cells_.count();
    float* const next = scratch.values.data();
    float* const now = row.now.data();
    const float* const anchor = row.anchor.data();
    const float* const constant = row.constant.data();
    const auto step = static_cast<float>(row.step);
#pragma omp simd
    for (int n = 0; n <= count; ++n) {
        next[n] = now[n] + step * constant[n];
    }
    for (const auto [column, shift, factor] : row.terms) {
        add_multiple(&columns_[column].reflected[1], row.step * factor, count - shift,
                     next + 1 + shift);
    }
    if (row.rises != nullptr) {
        scratch.other = scratch.values;
        scratch.fit.apply(scratch.other, *row.rises);
        add_multiple(scratch.other.data(), -1, count + 1, next);
    } else {
        keep_within_costs(row, next);
    }
#pragma omp simd
    for (int n = 1; n <= count; ++n) {
        now[n] = is_last ? next[n] : keep * (2 * next[n] - now[n]) + (1 - keep) * anchor[n];
    }
}

void Saddle::advance(int steps, double balance, const Clock& clock) {
    set_steps(balance);
    const auto for_each = [&](std::size_t count, const auto& work) {
        std::atomic<int> next = 0;
        team_.split(team_.size(), static_cast<std::ptrdiff_t>(count) * cells_.count(),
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
        const auto keep = static_cast<float>(step / (step + 1.0));
        const bool is_last = step == steps;
        for_each(columns_.size(),
                 [&](int m, Scratch& scratch) { move(columns_[m], keep, is_last, scratch); });
        for_each(rows_.size(),
                 [&](int r, Scratch& scratch) { move(rows_[r], keep, is_last, scratch); });
    }
    restart();
}

Series Saddle::prices(int row) const {
    Series sums(rows_[row].now.begin(), rows_[row].now.end());
    std::partial_sum(sums.rbegin(), sums.rend(), sums.rbegin());
    return sums;
}

bool Saddle::is_late(int item, int point) const {
    // Of the backlog cost. From here on, waiting through the span costs less than making sooner.
    constexpr double late_share = 0.5;
    if (point == cells_.count()) {
        return !plant_.timed.problem.must_finish();
    }
    const double span = late_share * cells_.spans()[point];
    const int own = backlog_rows_[item];
    return own >= 0 ? rows_[own].now[point] >= span * rows_[own].highest
                    : rows_[item].now[point] <= span * rows_[item].lowest;
}

}  // namespace fluidopt::orders
