#include "orders/even_cells.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "timed/ticks.hpp"

namespace fluidopt::orders {
namespace {

/// Adds to each cell its part of an amount that comes evenly between two positions.
void spread(double start, double end, double amount, Series& cells) {
    for (auto n = static_cast<std::size_t>(start) + 1;
         n < cells.size() && static_cast<double>(n - 1) < end; ++n) {
        const auto point = static_cast<double>(n);
        cells[n] += amount * (std::min(end, point) - std::max(start, point - 1)) / (end - start);
    }
}

/// The same for an amount that comes at once, and counts at the point at its position.
void put_at(double position, double amount, Series& cells) {
    const double share = position - std::floor(position);
    for (const auto& [point, part] :
         {std::pair{position, 1 - share}, std::pair{position + 1, share}}) {
        if (point < static_cast<double>(cells.size())) {
            cells[static_cast<std::size_t>(point)] += part * amount;
        }
    }
}

Series added_up(Series cells) {
    std::partial_sum(cells.begin(), cells.end(), cells.begin());
    return cells;
}

}  // namespace

double EvenCells::position(double time) const { return timed::snapped(time / length()); }

Series EvenCells::times() const {
    Series all(count + 1, end);
    for (int n = 0; n < count; ++n) {
        all[n] = n * end / count;
    }
    for (const Period& period : plant.timed.problem.periods) {
        if (const double point = position(period.start);
            point == std::floor(point) && point < count) {
            all[static_cast<std::size_t>(point)] = period.start;
        }
    }
    return all;
}

Series EvenCells::supply(int item) const {
    const TimedProblem& timed = plant.timed;
    const Demand* own = plant.items[item].demand;
    // What comes at a point is of no use in the cell before it, but serves an order at that point.
    const bool only_serves_orders = plant.items[item].takers.empty() && own != nullptr &&
                                    timed.arrivals[own->backlog] == Steps(0);
    const auto place = [&](double time) {
        return placing == Placing::safe ? std::ceil(position(time)) : position(time);
    };
    Series cells(count + 1);
    cells[0] = timed.problem.initial[item];
    for (const Piece& piece : timed.deliveries(item, end)) {
        if (const double start = place(piece.start); place(piece.end) > start) {
            spread(start, place(piece.end), piece.amount, cells);
        } else {
            put_at(start + (only_serves_orders || start == 0 ? 0 : 1), piece.amount, cells);
        }
    }
    return added_up(std::move(cells));
}

Series EvenCells::demand(int item) const {
    const auto place = [&](double time) {
        return placing == Placing::safe ? std::floor(position(time)) : position(time);
    };
    Series cells(count + 1);
    const Demand* own = plant.items[item].demand;
    for (const Piece& piece :
         own != nullptr ? plant.timed.deliveries(own->backlog, end) : Pieces()) {
        if (const double start = place(piece.start); place(piece.end) > start) {
            spread(start, place(piece.end), piece.amount, cells);
        } else {
            put_at(start, piece.amount, cells);
        }
    }
    return added_up(std::move(cells));
}

Series EvenCells::capacity(int resource) const {
    const std::vector<Steps::Step>& steps = plant.timed.capacity[resource].steps;
    Series cells(count + 1, placing == Placing::safe ? unlimited : 0.0);
    cells[0] = 0;
    for (std::size_t s = 0; s < steps.size() && steps[s].from < end; ++s) {
        const double start = position(steps[s].from);
        const double stop =
            s + 1 < steps.size() ? std::min(position(steps[s + 1].from), 1.0 * count) : count;
        if (placing == Placing::shared) {
            spread(start, stop, steps[s].value * (stop - start) * length(), cells);
            continue;
        }
        for (int n = static_cast<int>(start) + 1; n - 1 < stop; ++n) {
            cells[n] = std::min(cells[n], steps[s].value * length());
        }
    }
    return cells;
}

double value_at(const Series& series, double position) {
    const auto n = static_cast<std::size_t>(std::max(position, 0.0));
    return n + 1 < series.size() ? series[n] + std::max(position - static_cast<double>(n), 0.0) *
                                                   (series[n + 1] - series[n])
                                 : series.back();
}

}  // namespace fluidopt::orders
