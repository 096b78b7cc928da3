#include "timed/duration.hpp"

#include <algorithm>
#include <utility>

namespace fluidopt::timed {
namespace {

/// What the rates of the plan's second half would cost if they held all along. Where waiting is
/// free, that cost falls in proportion as the plan is given longer.
double cost_of_haste(const Setting& setting, const OwnControl& plan) {
    double cost = 0;
    for (int j = 0; j < setting.problem.activities(); ++j) {
        for (const Piece& piece : plan.activities[j]) {
            if (const double late = piece.end - std::max(piece.start, setting.end / 2); late > 0) {
                cost += setting.problem.quadratic_cost[j] * piece.rate() * piece.rate() * late;
            }
        }
    }
    return 2 * cost;
}

bool ends_busy(const Setting& setting, const OwnControl& plan) {
    for (int j = 0; j < setting.problem.activities(); ++j) {
        for (const Piece& piece : plan.activities[j]) {
            if (piece.end + setting.timed.delays.length[j] > tuning::late_share * setting.end &&
                piece.amount > tuning::some_work * setting.units.activities[j]) {
                return true;
            }
        }
    }
    return false;
}

}  // namespace

void Duration::adapt(const OwnControl& plan, const Shortfall& shortfall, Setting& setting,
                     Mesh& mesh) {
    if (changes_ == tuning::most_extensions) {
        return;
    }
    // Only work that is left over needs dearer penalties, so the other cases keep the units.
    const double end = setting.end;
    const double haste = cost_of_haste(setting, plan);
    const bool has_tail = shortfall.leftover > tuning::no_leftover;
    if (shortfall.leftover > tuning::tail) {
        setting.set_end(2 * end);
        mesh.extend(end, 2);
    } else if (!has_tail && haste > tuning::haste_share * shortfall.open) {
        setting.end *= std::clamp(haste / (tuning::haste_share * shortfall.allowed), 2.0,
                                  tuning::longest_extension);
        mesh.extend(end, 2);
        ++slowdowns_;
    } else if (!has_tail && shortfall.idle_rounds > 0 && ends_busy(setting, plan)) {
        // Work that is spread over one long last interval may not need all of it.
        const bool needs_more = std::exchange(is_end_split_, true);
        setting.end *= needs_more ? 2 : 1;
        mesh.extend(needs_more ? end : end / 2, tuning::tail_intervals);
    } else if (has_tail || shortfall.idle_rounds == tuning::slowing_rounds) {
        // A plan that has no tail may have taken a dearer way to avoid one.
        follow_tail(setting, mesh);
    } else {
        return;
    }
    ++changes_;
}

/// Work that goes round a cycle dwindles by some factor in each interval, however long that is. So
/// it needs intervals more than time, and time is dear where schedules must be unrolled for it.
void Duration::follow_tail(Setting& setting, Mesh& mesh) {
    const double end = setting.end;
    if (setting.problem.is_unrolled && end < setting.problem.periods.back().start &&
        tail_splits_ < tuning::most_tail_splits) {
        mesh.extend(0, tuning::tail_intervals << ++tail_splits_);
    } else {
        setting.set_end(tuning::tail_extension * end);
        mesh.extend(end, tuning::tail_intervals);
    }
}

}  // namespace fluidopt::timed
