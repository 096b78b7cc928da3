#include "grid/restart.hpp"

#include <algorithm>
#include <cmath>

namespace fluidopt::grid {
namespace {

/// Each rung holds a point whose distance from the optimum is at least so many times the gap.
constexpr std::array<double, 4> rung_margins{0.4, 4, 40, 400};

/// What the change of the initial levels is worth at the point's first prices. Many small changes
/// of either sign mostly cancel at the resources, and are counted so.
double worth_of_change(const Checkpoint& start, const Problem& problem) {
    const std::size_t stages = start.times.size() - 1;
    double sum = 0;
    double squares = 0;
    for (std::size_t k = 0; k < problem.initial.size(); ++k) {
        const double worth =
            (problem.initial[k] - start.initial[k]) * start.multipliers[k * stages];
        sum += worth;
        squares += worth * worth;
    }
    return std::max(std::abs(sum) / 2, std::sqrt(squares)) * start.scales.price;
}

}  // namespace

void Restart::note(const GridSolve& solve, double gap) {
    const double margin = solve.barrier_gap() / (gap * solve.cost());
    for (std::size_t rung = 0; rung < rungs_.size(); ++rung) {
        if (margin >= rung_margins[rung] && margin < rung_margins[rung + 1]) {
            rungs_[rung] = Rung{solve.checkpoint(), solve.barrier_gap()};
        }
    }
}

std::optional<Checkpoint> Restart::start_for(const Problem& problem) const {
    // Most of a change moves the optimum along without altering which activities run.
    constexpr double share_that_alters = 0.1;
    const Rung* chosen = nullptr;
    for (const std::optional<Rung>& rung : rungs_) {
        if (rung) {
            chosen = &*rung;
            if (rung->barrier_gap >= share_that_alters * worth_of_change(rung->point, problem)) {
                break;
            }
        }
    }
    return chosen == nullptr ? std::nullopt : std::optional(chosen->point);
}

}  // namespace fluidopt::grid
