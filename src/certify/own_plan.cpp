// A level is linear between the times of the activities that touch its buffer, and a load is
// constant between those of its resource's users. So each item is checked at those times alone.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/clock.hpp"
#include "certify/extent.hpp"
#include "certify/intake.hpp"
#include "certify/own_judge.hpp"
#include "certify/own_replay.hpp"
#include "certify/plan_rules.hpp"
#include "certify/replay.hpp"

namespace fluidopt {
namespace {

Table totals_of(const OwnControl& plan) {
    Table totals(1, static_cast<int>(plan.activities.size()));
    for (int j = 0; j < totals.columns(); ++j) {
        for (const Piece& piece : plan.activities[j]) {
            totals[0][j] += piece.amount;
        }
    }
    return totals;
}

class OwnPlanJudge {
public:
    OwnPlanJudge(const TimedProblem& timed, const OwnControl& plan)
        : timed_(timed),
          problem_(timed.problem),
          plan_(plan),
          end_(end_of(timed, plan)),
          totals_(totals_of(plan)),
          order_(problem_, totals_),
          intake_(problem_, order_) {
        std::vector<double> given(problem_.buffers());
        for (int j = 0; j < problem_.activities(); ++j) {
            for (const auto [k, take] : problem_.takes[j]) {
                given[k] += std::max(-take, 0.0) * totals_[0][j];
            }
        }
        for (int n = 0;
             n == 0 || (n < std::ssize(problem_.periods) && problem_.periods[n].start < end_);
             ++n) {
            const Period& period = problem_.periods[n];
            intake_.add(totals_[0], given, n == 0 ? 1 : 0, period, period.start,
                        std::min(problem_.period_end(n), end_));
        }
    }

    Finding run(double earliest_end) {
        double cost = timed_.cost_under_way();
        for (int j = 0; j < problem_.activities(); ++j) {
            cost += cost_of_activity(j);
        }
        const double span = problem_.has_endless_arrivals() ? time_span(problem_) : unlimited;
        for (int i = 0; i < problem_.resources(); ++i) {
            check_load(i, span);
        }
        for (int k = 0; k < problem_.buffers(); ++k) {
            cost += cost_of_buffer(k);
        }
        std::ranges::for_each(problem_.storage,
                              [&](const StorageLimit& limit) { check_storage(limit); });
        if (violation_.empty() && !problem_.horizon && end_ < earliest_end) {
            violation_ = ends_too_soon(end_, earliest_end);
        }
        if (violation_.empty() && !(is_certain_ && std::isfinite(cost))) {
            violation_ = "the plan's amounts are too large to add up";
        }
        return {violation_, violation_.empty() ? cost : 0.0};
    }

private:
    /// Of several violations, the earliest is named.
    void fail(double time, std::string violation) {
        if (violation_.empty() || time < violation_time_) {
            violation_ = std::move(violation);
            violation_time_ = time;
        }
    }

    bool tolerates(int buffer, const LevelPoint& point, double error) {
        return error <= 0 || (error <= level_tolerance * point.entered &&
                              intake_.is_at_least(buffer, error / level_tolerance));
    }

    double cost_of_activity(int j) {
        stop_point(j);
        double cost = 0;
        for (const Piece& piece : plan_.activities[j]) {
            cost += piece.amount *
                    (problem_.cost[j] + timed_.delays.holding[j] * timed_.time_under_way(j, piece));
            if (piece.length() > 0) {
                cost += problem_.quadratic_cost[j] * piece.amount * piece.rate();
            } else if (piece.amount > 0 && !problem_.is_instantaneous(j)) {
                fail(piece.start, fmt::format("{} {}, but moves {:.9g} in no time at t = {:.9g}",
                                              problem_.describe_activity(j),
                                              problem_.uses[j].empty() ? "has a quadratic cost"
                                                                       : "needs a resource",
                                              piece.amount, piece.start));
            }
        }
        return cost;
    }

    void check_load(int resource, double span) {
        stop_point();
        for (const auto& [start, end, load, capacity] :
             replay_load(timed_, plan_, resource, plan_.end)) {
            if (!(load - capacity <= load_tolerance * std::min(1.0, span / end) * capacity)) {
                return fail(start, over_capacity(problem_, resource, start, end,
                                                 load * (end - start), capacity * (end - start)));
            }
        }
    }

    double cost_of_buffer(int k) {
        stop_point();
        const LevelPoints points = replay_level(timed_, plan_, k, end_);
        const auto is_negative = [&](const LevelPoint& point) {
            return !tolerates(k, point, -point.level);
        };
        if (std::ranges::any_of(points, is_negative)) {
            const LevelPoints early = replay_level(timed_, plan_, {&k, 1}, end_, Timing::early);
            if (const auto point = std::ranges::find_if(early, is_negative); point != early.end()) {
                fail(point->time, negative_level(problem_, k, point->level, point->time));
            }
        }
        const LevelPoint& last = points.back();
        if (!problem_.horizon && !tolerates(k, last, last.level)) {
            fail(unlimited, not_empty(problem_, k, last.level, end_));
        }
        is_certain_ = is_certain_ && std::isfinite(last.level) &&
                      tolerates(k, last, last.doubt / negligible_doubt);

        const auto paid_for = [&](const LevelPoint& point) {
            return point.level <= free_level_share * point.entered &&
                           tolerates(k, point, point.level)
                       ? 0.0
                       : point.level;
        };
        double held = 0;
        for (std::size_t n = 1; n < points.size(); ++n) {
            held += (points[n].time - points[n - 1].time) *
                    (paid_for(points[n - 1]) + paid_for(points[n])) / 2;
        }
        return problem_.holding_cost[k] * held;
    }

    void check_storage(const StorageLimit& storage) {
        const auto overflows = [&](const LevelPoint& point) {
            return std::ranges::none_of(storage.buffers, [&](int k) {
                return tolerates(k, point, point.level - storage.limit);
            });
        };
        if (std::ranges::any_of(replay_level(timed_, plan_, storage.buffers, end_), overflows)) {
            const LevelPoints late =
                replay_level(timed_, plan_, storage.buffers, end_, Timing::late);
            if (const auto point = std::ranges::find_if(late, overflows); point != late.end()) {
                fail(point->time, above_storage(problem_, storage, point->level, point->time));
            }
        }
    }

    const TimedProblem& timed_;
    const Problem& problem_;
    const OwnControl& plan_;
    double end_;
    Table totals_;
    FlowOrder order_;
    Intake intake_;  ///< Of the whole plan: the most that the model can have brought each buffer.
    std::string violation_;
    double violation_time_ = 0;
    bool is_certain_ = true;
};

}  // namespace

Finding judge_plan(const TimedProblem& timed, const OwnControl& plan, double earliest_end) {
    return OwnPlanJudge(timed, plan).run(earliest_end);
}

}  // namespace fluidopt
