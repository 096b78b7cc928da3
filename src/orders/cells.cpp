#include "orders/cells.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "timed/ticks.hpp"

namespace fluidopt::orders {
namespace {

/// The first early knot is this many times nearer to the block's start than the end of the first
/// even span. After an order its product's worth falls at the rate of the backlog cost, which is
/// steep and soon over.
constexpr double grading = 10;

/// Of the block, until a knot.
double share_until(int knot, const Division& division) {
    const int early = division.early_knots;
    const double spans =
        knot > early ? knot - early : std::pow(grading, (knot - early - 1.0) / std::max(early, 1));
    return knot == 0 ? 0.0 : std::min(spans / (division.spans - early), 1.0);
}

/// Among rising values, from the one at `first` on.
double position_among(const Series& values, int first, double value) {
    const auto next = std::upper_bound(values.begin() + first + 1, values.end() - 1, value);
    return static_cast<double>(next - values.begin() - 1) + (value - next[-1]) / (*next - next[-1]);
}

/// Shares an amount between the two cells around a position.
void put_at(double position, double amount, Series& cells) {
    const double share = position - std::floor(position);
    for (const auto& [point, part] :
         {std::pair{position, 1 - share}, std::pair{position + 1, share}}) {
        if (point < static_cast<double>(cells.size())) {
            cells[static_cast<std::size_t>(point)] += part * amount;
        }
    }
}

}  // namespace

Cells::Cells(const Plant& plant, const Division& division, Placing placing)
    : plant_(plant), division_(division), placing_(placing), times_{0.0}, knots_{0.0}, spans_{0.0} {
    const Series ends = block_ends();
    for (int block = 0; block < division.blocks; ++block) {
        const auto knot = [&](int n) {
            return std::lerp(ends[block], ends[block + 1], share_until(n, division));
        };
        for (int n = 0; n <= division.spans; ++n) {
            knots_.push_back(knot(n));
            times_.push_back(std::midpoint(knots_.back(), knot(n + 1)));
            spans_.push_back(knot(n + 1) - knots_.back());
        }
    }
}

double Cells::in_blocks(double time) const {
    return timed::snapped(time / division_.end * division_.blocks);
}

Series Cells::block_ends() const {
    Series ends(division_.blocks + 1, division_.end);
    for (int n = 0; n < division_.blocks; ++n) {
        ends[n] = n * division_.end / division_.blocks;
    }
    const auto keep = [&](double time) {
        if (const double n = in_blocks(time); n == std::floor(n) && n < division_.blocks) {
            ends[static_cast<std::size_t>(n)] = time;
        }
    };
    for (const std::vector<Dated>& list : plant_.timed.problem.deliveries) {
        std::ranges::for_each(list, keep, &Dated::time);
    }
    std::ranges::for_each(plant_.timed.problem.periods, keep, &Period::start);
    return ends;
}

double Cells::shift(double delay) const {
    return timed::snapped(in_blocks(delay) * (division_.spans + 1));
}

double Cells::position(double time) const {
    const double block = in_blocks(time);
    return block == std::floor(block) || block > division_.blocks ? shift(time)
                                                                  : position_among(times_, 0, time);
}

double Cells::knot_position(double time, bool is_before_jump) const {
    const double block = in_blocks(time);
    if (block > division_.blocks) {
        return count() + 1;
    }
    return block == std::floor(block) ? shift(time) + (is_before_jump ? 0 : 1)
                                      : position_among(knots_, 1, time);
}

/// Adds to each cell its part of an amount that comes evenly between two positions.
void Cells::spread(double start, double end, double amount, Series& cells) const {
    const double rate = amount / (value_at(times_, end) - value_at(times_, start));
    for (int n = static_cast<int>(start) + 1; n - 1 < end; ++n) {
        cells[n] += rate * (times_[n] - times_[n - 1]) *
                    (std::min<double>(end, n) - std::max<double>(start, n - 1));
    }
}

Series Cells::added_up(const Pieces& pieces, bool is_demand, bool is_before_jump) const {
    const auto place = [&](double time) {
        const double point = position(time);
        return placing_ == Placing::shared                ? point
               : is_demand == (placing_ == Placing::safe) ? std::floor(point)
                                                          : std::ceil(point);
    };
    Series cells(count() + 1);
    for (Piece piece : pieces) {
        if (piece.start < division_.end && piece.end > division_.end) {
            piece = {piece.start, division_.end, piece.rate() * (division_.end - piece.start)};
        }
        const double start = place(piece.start);
        if (const double end = place(piece.end); end > start && start < count()) {
            spread(start, end, piece.amount, cells);
        } else if (placing_ == Placing::shared) {
            put_at(knot_position(piece.start, is_before_jump), piece.amount, cells);
        } else {
            const bool is_soon = placing_ == Placing::safe ? is_before_jump : !is_demand;
            put_at(start + (is_soon || start == 0 ? 0 : 1), piece.amount, cells);
        }
    }
    std::partial_sum(cells.begin(), cells.end(), cells.begin());
    return cells;
}

Pieces Cells::supplies(int item) const {
    Pieces pieces = plant_.timed.deliveries(item, division_.end);
    pieces.push_back({0, 0, plant_.timed.problem.initial[item]});
    return pieces;
}

/// What comes at a point is of no use in the cell before it, but serves an order at that point.
bool Cells::only_serves_orders(int item) const {
    const Demand* own = plant_.items[item].demand;
    return plant_.items[item].takers.empty() && own != nullptr &&
           plant_.timed.arrivals[own->backlog] == Steps(0);
}

Series Cells::supply(int item) const {
    return added_up(supplies(item), false, only_serves_orders(item));
}

Series Cells::demand(int item, bool is_before_jump) const {
    const Demand* own = plant_.items[item].demand;
    return added_up(
        own != nullptr ? plant_.timed.deliveries(own->backlog, division_.end) : Pieces(), true,
        is_before_jump);
}

Series Cells::drops(int item) const {
    Series drops = demand(item);
    const Series due_before = demand(item, false);
    const Series given = supply(item);
    const Series given_before = added_up(supplies(item), false, false);
    for (int n = 0; n <= count(); ++n) {
        drops[n] = std::max(drops[n] - due_before[n] - (given[n] - given_before[n]), 0.0);
    }
    return drops;
}

Series Cells::capacity(int resource) const {
    const std::vector<Steps::Step>& steps = plant_.timed.capacity[resource].steps;
    Series cells(count() + 1, placing_ == Placing::safe ? unlimited : 0.0);
    cells[0] = 0;
    for (std::size_t s = 0; s < steps.size() && steps[s].from < division_.end; ++s) {
        const double start = position(steps[s].from);
        const double stop =
            s + 1 < steps.size() ? std::min<double>(position(steps[s + 1].from), count()) : count();
        for (int n = static_cast<int>(start) + 1; n - 1 < stop; ++n) {
            const double whole = steps[s].value * (times_[n] - times_[n - 1]);
            const double share = std::min<double>(stop, n) - std::max<double>(start, n - 1);
            cells[n] =
                placing_ == Placing::safe ? std::min(cells[n], whole) : cells[n] + share * whole;
        }
    }
    return cells;
}

}  // namespace fluidopt::orders
