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
/// The same goes for each point of a row, beside its other points. At the most, its steps are as
/// much longer as a backlog may cost more than stock, and a few times that.
constexpr float least_emphasis = 0.25;
constexpr float most_emphasis = 256;

double growth(double surprise) {
    return std::sqrt(std::clamp(surprise, 1 / most_surprise, most_surprise));
}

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
    guess_flows();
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
        scratch.values.resize(cells_.count() + 1 + RisingFit::padding);
        scratch.other = scratch.values;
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
            // Only a full store can make the stock's worth jump up, and an order then follows it.
            backlog.constant = narrowed(cells_.demand(k, plant_.items[k].storage == unlimited));
            backlog.highest = std::exchange(lateness, unlimited);
            backlog.ends_empty = problem.must_finish();
        } else {
            std::ranges::transform(level, cells_.demand(k), level.begin(), std::minus<>());
        }
        rows_[k].constant = narrowed(level);
        rows_[k].ceiling = narrowed(ceiling_of(k));
        rows_[k].lowest = -lateness;
        rows_[k].highest = problem.holding_cost[k];
        rows_[k].ends_empty = problem.must_empty(k);
    }
    for (int i = 0; i < problem.resources(); ++i) {
        Series capacity = cells_.capacity(i);
        is_open_.emplace_back(capacity.begin(), capacity.end());
        std::partial_sum(capacity.begin(), capacity.end(), capacity.begin());
        rows_[row_of_resource(i)].constant = narrowed(capacity);
        rows_[row_of_resource(i)].rises = open_cells(std::array{Entry{i, 1}});
    }
    for (Row& row : rows_) {
        row.now.resize(cells_.count() + 1);
        row.emphasis.assign(cells_.count() + 1 + RisingFit::padding, 1);
    }
}

/// What an order takes must have had room, unless it can be made in that very instant.
Series Saddle::ceiling_of(int item) const {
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

int Saddle::open_cells(std::span<const Entry> uses) {
    std::vector<int> resources(uses.size());
    std::ranges::transform(uses, resources.begin(), &Entry::index);
    const auto [place, is_new] =
        resource_sets_.emplace(resources, static_cast<int>(open_cells_.size()));
    if (is_new) {
        std::vector<int> open;
        for (int n = 1; n <= cells_.count(); ++n) {
            if (std::ranges::all_of(resources, [&](int i) { return is_open_[i][n]; })) {
                open.push_back(n);
            }
        }
        open.push_back(cells_.count() + 1);
        open_cells_.emplace_back(open);
    }
    return place->second;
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
    for (const auto [k, given] : maker.outputs) {
        add_term(k, shift, (1 - share) * given);
        add_term(k, shift + 1, share * given);
    }
    for (const auto [k, take] : maker.inputs) {
        add_term(k, 0, -take);
    }
    for (const auto [i, time] : maker.uses) {
        add_term(row_of_resource(i), 0, -time);
    }
    column.rises = open_cells(maker.uses);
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
    columns_.emplace_back().rises = open_cells({});
    add_term(item, 0, -1);
    add_term(backlog_rows_[item], 0, -1);
}

/// A maker is likely to move by what demand pulls through it in a cell, or supplies push.
void Saddle::guess_flows() {
    const auto makers = static_cast<int>(plant_.makers.size());
    const auto flow_of = [&](const Series& outside, const std::vector<Entry>& others) {
        double flow = outside.back() / cells_.count();
        for (const auto [m, amount] : others) {
            flow += amount * columns_[m].guess;
        }
        return flow;
    };
    for (int m = 0; m < makers; ++m) {
        if (const auto [k, gives] = plant_.makers[m].main; k >= 0 && plant_.items[k].is_pulled) {
            columns_[m].guess = flow_of(cells_.demand(k), plant_.items[k].takers) / gives /
                                static_cast<double>(plant_.items[k].makers.size());
        }
    }
    double most = 0;
    for (const int m : plant_.bottom_up) {
        for (const auto [k, take] : plant_.makers[m].inputs) {
            if (const Item& item = plant_.items[k]; !item.is_pulled) {
                const double pushed = flow_of(cells_.supply(k), item.givers) / take /
                                      static_cast<double>(item.takers.size());
                double& guess = columns_[m].guess;
                guess = guess > 0 ? std::min(guess, pushed) : pushed;
            }
        }
        most = std::max(most, columns_[m].guess);
    }
    for (Column& filling : std::span(columns_).subspan(makers)) {
        filling.guess = double{rows_[filling.terms[1].index].constant.back()} / cells_.count();
    }
    for (Column& column : columns_) {
        column.guess = column.guess > 0 ? column.guess : (most > 0 ? most : 1.0) / cells_.count();
    }
}

/// A cost is likely to move by what its item costs to hold for a cell.
void Saddle::guess_scales() {
    const Problem& problem = plant_.timed.problem;
    const double length = cells_.division().end / cells_.count();
    const auto makers = static_cast<int>(plant_.makers.size());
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
        columns_[m].stretch = coarser.columns_[m].stretch;
        std::ranges::transform(points, columns_[m].now.begin(), [&](double point) {
            return static_cast<float>(value_at(done, point));
        });
    }
    for (int r = 0; r < std::ssize(rows_); ++r) {
        const Series prices = coarser.prices(r);
        rows_[r].stretch = coarser.rows_[r].stretch;
        double later = 0;
        for (int n = count; n > 0; --n) {
            const double price = value_at(prices, knots[n]);
            rows_[r].now[n] = static_cast<float>(price - std::exchange(later, price));
            rows_[r].emphasis[n] = coarser.rows_[r].emphasis[std::lround(points[n])];
        }
    }
}

/// Those of Pock and Chambolle, for unknowns that are divided by their scales.
void Saddle::set_steps(double balance) {
    const int count = cells_.count();
    for (Column& column : columns_) {
        const double factor = balance / (step_share * column.scale());
        const double least = least_emphasis * factor * pull_on(column, rows_);
        column.inertia.assign(count + 1 + RisingFit::padding, 0);
        for (const auto [row, shift, amount] : column.terms) {
            add_multiple(&rows_[row].emphasis[1 + shift],
                         factor * std::abs(amount) * rows_[row].scale(), count - shift,
                         &column.inertia[1]);
        }
        for (float& inertia : column.inertia) {
            inertia = std::max(inertia, least > 0 ? static_cast<float>(least) : 1);
        }
    }
    for (Row& row : rows_) {
        const double pull = pull_on(row, columns_);
        row.step = pull > 0 ? step_share * balance * row.scale() / pull : 0.0;
    }
}

double Saddle::shift_emphasis(Row& row) {
    const std::size_t size = row.now.size();
    Floats moved(size + 2);  // With a 0 on each side.
    double sum = 0;
    for (std::size_t n = 0; n < size; ++n) {
        moved[n + 1] = std::abs(row.now[n] - row.anchor[n]) / row.emphasis[n];
        sum += double{moved[n + 1]} * moved[n + 1];
    }
    const double mean = std::sqrt(sum / static_cast<double>(size));
    for (std::size_t n = 0; n < size && mean > 0; ++n) {
        // A jump may move on to the next point.
        const double most = std::max({moved[n], moved[n + 1], moved[n + 2]});
        row.emphasis[n] = std::clamp(row.emphasis[n] * static_cast<float>(growth(most / mean)),
                                     least_emphasis, most_emphasis);
    }
    return mean;
}

void Saddle::restart() {
    // In the mean distance, those with a large part in the LP count for more.
    const auto rescale = [](auto& unknowns, const auto& others, const auto& distance_of) {
        std::vector<double> distances;
        double sum = 0;
        double weights = 0;
        for (auto& unknown : unknowns) {
            const double weight = unknown.scale() * pull_on(unknown, others);
            distances.push_back(weight > 0 ? distance_of(unknown) / unknown.scale() : 0);
            sum += weight * distances.back() * distances.back();
            weights += weight;
            unknown.anchor = unknown.now;
        }
        const double mean = sum > 0 ? std::sqrt(sum / weights) : 0.0;
        for (std::size_t i = 0; i < unknowns.size() && mean > 0; ++i) {
            unknowns[i].stretch =
                std::max(unknowns[i].stretch * growth(distances[i] / mean), least_scale);
        }
    };
    rescale(columns_, rows_,
            [](const Column& column) { return distance(column.now, column.anchor); });
    rescale(rows_, columns_, shift_emphasis);
}

void Saddle::move(Column& column, float keep, bool is_last, Scratch& scratch) const {
    const int count = cells_.count();
    float* const next = scratch.values.data();
    float* const now = column.now.data();
    const float* const inertia = column.inertia.data();
#pragma omp simd
    for (int n = 0; n <= count; ++n) {
        next[n] = inertia[n] * now[n];
    }
    for (const auto [row, shift, factor] : column.terms) {
        add_multiple(&rows_[row].now[1 + shift], -factor, count - shift, next + 1);
    }
    for (const auto [point, cost] : column.costs) {
        next[point] -= static_cast<float>(cost);
    }
    scratch.fit.apply(next, inertia, open_cells_[column.rises], column.pools);
    float* const reflected = column.reflected.data();
    const float* const anchor = column.anchor.data();
#pragma omp simd
    for (int n = 1; n <= count; ++n) {
        reflected[n] = 2 * next[n] - now[n];
        now[n] = is_last ? next[n] : keep * reflected[n] + (1 - keep) * anchor[n];
    }
}

void Saddle::keep_within_costs(const Row& row, const float* wanted, float* costs) const {
    const int count = cells_.count();
    const float* const spans = spans_.data();
    const auto highest = static_cast<float>(row.highest);
    const bool may_be_short = std::isfinite(row.lowest);
    const float lowest = may_be_short ? static_cast<float>(row.lowest) : 0;
    const float below = may_be_short ? 0 : HUGE_VALF;
#pragma omp simd
    for (int n = 1; n <= count; ++n) {
        const float least = lowest * spans[n] - below;
        const float most = highest * spans[n];
        const float cost = wanted[n] > least ? wanted[n] : least;
        costs[n] = cost < most ? cost : most;
    }
    if (plant_.timed.problem.must_finish()) {
        costs[count] = row.ends_empty ? wanted[count] : std::min(wanted[count], 0.0F);
    }
    if (!row.ceiling.empty()) {
        const float* const ceiling = row.ceiling.data();
        const float* const emphasis = row.emphasis.data();
        const auto step = static_cast<float>(row.step);
#pragma omp simd
        for (int n = 1; n <= count; ++n) {
            const float when_full = wanted[n] - step * emphasis[n] * ceiling[n];
            costs[n] = costs[n] > when_full ? costs[n] : when_full;
        }
    }
}

void Saddle::move(Row& row, float keep, bool is_last, Scratch& scratch) const {
    const int count = cells_.count();
    float* next = scratch.values.data();
    float* const now = row.now.data();
    const float* const anchor = row.anchor.data();
    const float* const emphasis = row.emphasis.data();
    const auto step = static_cast<float>(row.step);
    std::ranges::copy(row.constant, next);
    for (const auto [column, shift, factor] : row.terms) {
        add_multiple(&columns_[column].reflected[1], factor, count - shift, next + 1 + shift);
    }
#pragma omp simd
    for (int n = 0; n <= count; ++n) {
        next[n] = now[n] + step * emphasis[n] * next[n];
    }
    if (row.rises >= 0) {
        scratch.other = scratch.values;
        scratch.fit.apply(scratch.other.data(), emphasis, open_cells_[row.rises], row.pools);
        const float* const fitted = scratch.other.data();
#pragma omp simd
        for (int n = 0; n <= count; ++n) {
            next[n] -= emphasis[n] * fitted[n];
        }
    } else {
        keep_within_costs(row, next, scratch.other.data());
        next = scratch.other.data();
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
