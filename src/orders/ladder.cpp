#include "orders/ladder.hpp"

#include <algorithm>
#include <cmath>

#include "timed/ticks.hpp"

namespace fluidopt::orders {
namespace {

/// The first LP has at most so many blocks. Its steps cost next to nothing, and settle what is far
/// apart in time.
constexpr int first_blocks = 20;
/// Where orders fall due at the ends of blocks, a fine block has this many knots within its first
/// even span.
constexpr int early_knots = 2;
/// An LP has at most so many cells, and so many times its items and makers, which take 16 bytes
/// each, and as many in the copy that plans are fitted to.
constexpr double most_cells = 1 << 16;
constexpr double most_unknowns = 2.5e7;
/// A plan is fitted on at most so many of those, which take about 16 bytes each.
constexpr double most_fitted = 5e7;
/// Where the model's times fall between points, fitting rounds them. So it has up to this many
/// cells for each of the LP's, or the second figure if that is more.
constexpr int finer_fitting = 8;
constexpr int least_fitted_cells = 4096;

double width_of(const Plant& plant) {
    return static_cast<double>(plant.items.size() + plant.makers.size());
}

}  // namespace

Ladder::Ladder(const Plant& plant, double end) : most_fitted_cells_(most_fitted / width_of(plant)) {
    const Problem& problem = plant.timed.problem;
    const double shortest = 2 * end / std::min(most_fitted_cells_, most_cells);
    std::optional<double> tick = timed::common_tick(plant.timed, shortest);
    holds_dates_ = tick.has_value();
    if (!tick) {
        Problem undated = problem;
        undated.deliveries.clear();
        tick = timed::common_tick(TimedProblem(undated), shortest);
    }
    if (tick) {
        ticks_ = static_cast<int>(std::ceil(timed::snapped(end / *tick)));
        end = problem.horizon.value_or(ticks_ * *tick);
    }
    divisions_.push_back({end, tick ? ticks_ : first_blocks});
    for (Division coarser = divisions_[0]; coarser.blocks > first_blocks;) {
        coarser.blocks = (coarser.blocks + 1) / 2;
        divisions_.insert(divisions_.begin(), coarser);
    }
    const int early = holds_dates_ ? early_knots : 0;
    // The LP lets a block's first cell serve the orders before it. Fitting must do all that work
    // sooner, which is dear or cannot be done, so that cell is kept short.
    if (holds_dates_) {
        divisions_.back() = {end, ticks_, 2, 1};
    }
    const double most = std::min(most_unknowns / width_of(plant), most_cells);
    for (int parts = 2; divisions_.back().cells() <= most; parts *= 2) {
        divisions_.push_back(tick ? Division{end, ticks_, parts + early, early}
                                  : Division{end, first_blocks * parts});
    }
    while (divisions_.size() > 1 && divisions_.back().cells() > most) {
        divisions_.pop_back();
    }
}

double Ladder::block_end_from(double time) const {
    const double end = divisions_[0].end;
    return ticks_ > 0 ? std::ceil(time / end * ticks_) * end / ticks_ : time;
}

Division Ladder::for_fitting(const Division& division) const {
    Division fitted = division;
    fitted.blocks = std::max(fitted.blocks, ticks_);
    const double most = std::min<double>(
        std::max(finer_fitting * division.cells(), least_fitted_cells), most_fitted_cells_);
    while (!holds_dates_ && 2 * fitted.cells() <= most) {
        (ticks_ > 0 ? fitted.spans : fitted.blocks) *= 2;
    }
    return fitted;
}

}  // namespace fluidopt::orders
