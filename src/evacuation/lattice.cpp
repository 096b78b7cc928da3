#include "evacuation/lattice.hpp"

#include <algorithm>
#include <cmath>

#include "base/clock.hpp"
#include "model/calendar.hpp"
#include "timed/ticks.hpp"

namespace fluidopt::evacuation {
namespace {

/// No run goes so far, and the sum of two such numbers is still an int.
constexpr double farthest_cell = 1 << 29;
/// All supply together is below 2 to this power, and a room at most twice that.
constexpr int amount_bits = 60;

class Rounder {
public:
    Rounder(double cell, Rounding rounding)
        : cell_(cell), is_harder_(rounding == Rounding::harder), stride_(is_harder_ ? 1 : 2) {}

    [[nodiscard]] double cells(double time) const { return timed::snapped(time / cell_); }
    [[nodiscard]] int up(double cells) const {
        return stride_ * static_cast<int>(std::ceil(std::min(cells, farthest_cell) / stride_));
    }
    [[nodiscard]] int down(double cells) const {
        return stride_ * static_cast<int>(std::min(cells, farthest_cell) / stride_);
    }
    /// For what is worse when it is later, and for what is better.
    [[nodiscard]] int wait(double cells) const { return is_harder_ ? up(cells) : down(cells); }
    [[nodiscard]] int deadline(double cells) const { return is_harder_ ? down(cells) : up(cells); }

    [[nodiscard]] double length(double travel) const {
        return timed::in_cells(travel, cell_, is_harder_);
    }

    /// Where the rate changes within a cell, that cell has the lower rate, or the higher one.
    [[nodiscard]] Series room(const Steps& rate, double lead, double unit) const {
        const std::vector<Steps::Step>& steps = rate.steps;
        std::vector<double> starts;
        std::vector<int> marks{0};
        for (const Steps::Step& step : steps) {
            starts.push_back(step.from > 0 ? cells(step.from) + lead : 0.0);
            marks.insert(marks.end(), {down(starts.back()), up(starts.back())});
        }
        std::ranges::sort(marks);
        marks.erase(std::unique(marks.begin(), marks.end()), marks.end());
        marks.push_back(for_ever);
        Series room;
        for (std::size_t m = 0, first = 0; m + 1 < marks.size(); ++m) {
            for (; first + 1 < steps.size() && starts[first + 1] <= marks[m]; ++first) {
            }
            double value = steps[first].value;
            for (auto n = first + 1; n < steps.size() && starts[n] < marks[m + 1]; ++n) {
                value =
                    is_harder_ ? std::min(value, steps[n].value) : std::max(value, steps[n].value);
            }
            room.add(marks[m], marks[m + 1],
                     std::llround(std::min(value * cell_ / unit, std::ldexp(2.0, amount_bits))));
        }
        return room;
    }

private:
    double cell_;
    bool is_harder_;
    int stride_;
};

}  // namespace

Lattice::Lattice(const Roads& roads, double cell_length, Rounding rounding) : cell(cell_length) {
    const Problem& problem = roads.timed.problem;
    const Rounder round(cell, rounding);
    unit = std::ldexp(1.0, std::ilogb(problem.inflow_until(roads.timed.end())) + 1 - amount_bits);
    end = problem.horizon ? round.deadline(round.cells(*problem.horizon)) : for_ever;

    std::vector<double> lengths;
    for (const Road& road : roads.all) {
        lengths.push_back(highest_value(road.rate) > 0 ? round.length(road.travel) : unlimited);
    }
    leads = roads.distances(lengths);
    for (std::size_t a = 0; a < lengths.size(); ++a) {
        stop_point(a);
        const Road& road = roads.all[a];
        Link& link = links.emplace_back(Link{road.from, road.to});
        if (lengths[a] + leads[road.to] < unlimited) {
            link.cells = round.wait(lengths[a] + leads[road.to] - leads[road.from]);
            link.room = round.room(road.rate, leads[road.from], unit);
        }
        last_change = std::max(last_change, link.room.runs().back().from);
        lengths[a] = link.room.runs().back().value > 0 ? link.cells : unlimited;
    }
    for (const double way : roads.distances(lengths)) {
        longest_way = std::max(longest_way, way < unlimited ? round.up(way) : 0);
    }

    for (int k = 0; k < problem.buffers(); ++k) {
        stop_point(k);
        Pieces pieces =
            roads.timed.deliveries(k, problem.horizon.value_or(problem.periods.back().start));
        pieces.push_back({0, 0, problem.initial[k]});
        for (const Piece& piece : pieces) {
            if (piece.amount > 0 && leads[k] < unlimited) {
                const int from = round.wait(round.cells(piece.start) + leads[k]);
                const int to = std::max(round.wait(round.cells(piece.end) + leads[k]), from + 1);
                supplies.push_back({k, from, to, std::llround(piece.amount / unit)});
                last_change = std::max(last_change, to);
            }
        }
    }
    std::ranges::stable_sort(supplies, {}, &Supply::from);
}

}  // namespace fluidopt::evacuation
