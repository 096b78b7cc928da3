#include "timed/duration.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace fluidopt::timed {
namespace {

/// The prices' own flow puts off for ever what waits for free. This is the quadratic cost of doing
/// that work evenly by the end, which falls in proportion as the plan is given longer.
double cost_of_haste(const Setting& setting, const Answers& answers) {
    double cost = 0;
    for (int j = 0; j < setting.problem.activities(); ++j) {
        double amount = total_amount(answers.plan.activities[j]);
        for (const Piece& piece : answers.price_flows[j]) {
            amount -= piece.start < setting.end ? piece.amount : 0.0;
        }
        cost +=
            setting.problem.quadratic_cost[j] * std::pow(std::max(amount, 0.0), 2) / setting.end;
    }
    return cost;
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

/// The end is tried at the last exact one before it goes past that.
double longer_end(const Setting& setting, double factor) {
    const double exact = setting.problem.is_unrolled ? last_exact_end(setting.problem, 0) : 0.0;
    return setting.end < exact ? std::min(factor * setting.end, exact) : factor * setting.end;
}

}  // namespace

double last_exact_end(const Problem& problem, double least) {
    return std::max(
        std::lerp(problem.last_date(), problem.periods.back().start, tuning::unrolled_share),
        least);
}

void Duration::adapt(const Answers& answers, const Shortfall& shortfall, Setting& setting,
                     Mesh& mesh) {
    if (changes_ == tuning::most_extensions) {
        return;
    }
    // Only work that is left over needs dearer penalties, so the other cases keep the units.
    const double end = setting.end;
    const double haste = cost_of_haste(setting, answers);
    const bool has_tail = shortfall.leftover > tuning::no_leftover;
    // A slow flow always ends busy, and more time for that would only cost digits.
    const bool is_slow = slowdowns_ > 0 && shortfall.leftover <= tuning::flushed_leftover;
    if (shortfall.leftover > tuning::tail) {
        setting.set_end(longer_end(setting, 2));
        mesh.extend(end, 2);
    } else if (haste > tuning::telling_haste * shortfall.open &&
               shortfall.open < tuning::gaining_share * slowed_open_) {
        slowed_open_ = shortfall.open;
        setting.end *= std::clamp(haste / (tuning::haste_share * shortfall.allowed), 2.0,
                                  tuning::longest_extension);
        mesh.extend(end, 2);
        // A slow flow has one rate until it stops. Where its ways differ in their delays, work
        // waits throughout the last interval, so that must be short.
        first_slowed_end_ = slowdowns_++ == 0 ? end : first_slowed_end_;
        double length = first_slowed_end_;
        for (int n = 0; n < tuning::closing_intervals; ++n, length /= tuning::closing_ratio) {
            mesh.extend(setting.end - length, 2);
        }
    } else if (!is_slow && !has_tail && shortfall.idle_rounds > 0 &&
               ends_busy(setting, answers.plan)) {
        // Work that is spread over one long last interval may not need all of it.
        const bool needs_more = std::exchange(is_end_split_, true);
        setting.end = needs_more ? longer_end(setting, 2) : end;
        mesh.extend(needs_more ? end : end / 2, tuning::tail_intervals);
    } else if (!is_slow && (has_tail || shortfall.idle_rounds == tuning::slowing_rounds)) {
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
    if (setting.problem.is_unrolled && end >= last_exact_end(setting.problem, 0) &&
        end < setting.problem.periods.back().start && tail_splits_ < tuning::most_tail_splits) {
        mesh.extend(0, tuning::tail_intervals << ++tail_splits_);
    } else {
        setting.set_end(longer_end(setting, tuning::tail_extension));
        mesh.extend(end, tuning::tail_intervals);
    }
}

}  // namespace fluidopt::timed
