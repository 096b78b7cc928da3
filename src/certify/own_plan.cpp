// A level is linear between the times of the activities that touch its buffer, and a load is
// constant between those of its resource's users. So each item is checked at those times alone.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "base/clock.hpp"
#include "certify/extent.hpp"
#include "certify/own_intake.hpp"
#include "certify/own_judge.hpp"
#include "certify/own_replay.hpp"
#include "certify/plan_rules.hpp"
#include "certify/replay.hpp"

namespace fluidopt {
namespace {

/// Up to this many times a delay, adding it to a time keeps nine of its digits.
constexpr double delays_kept_well = 1e7;
/// From this many on, it keeps none, and work could go round a cycle that has nothing in it.
constexpr double delays_lost = 1e15;
/// Up to this many times the model's span, the rounding of a time is below 1e-12 of that span.
constexpr double most_spans = 1e4;

/// What is to arrive at a deadline starts a delay before it, and both sums are rounded.
constexpr double rounding_of_deadline = 1e-14;

class OwnPlanJudge {
public:
    OwnPlanJudge(const TimedProblem& timed, const OwnControl& plan)
        : timed_(timed),
          problem_(timed.problem),
          plan_(plan),
          end_(end_of(timed, plan)),
          intake_(timed, plan, end_) {}

    Finding run(double earliest_end) {
        double cost = timed_.cost_under_way();
        for (int j = 0; j < problem_.activities(); ++j) {
            cost += cost_of_activity(j);
            check_delay_is_kept(j);
        }
        const double span = problem_.has_endless_arrivals() ? model_span() : unlimited;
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
        if (violation_.empty() && end_ > timed_.end() * (1 + rounding_of_deadline)) {
            violation_ = fmt::format("work arrives at t = {:.17g}, after the deadline", end_);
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

    double model_span() {
        if (!span_) {
            span_ = time_span(problem_);
        }
        return *span_;
    }

    bool has_cycle_in_no_time() {
        if (!has_cycle_in_no_time_) {
            has_cycle_in_no_time_ = intake_.has_cycle_within(end_ / delays_lost);
        }
        return *has_cycle_in_no_time_;
    }

    bool tolerates(int buffer, const LevelPoint& point, double error,
                   Timing timing = Timing::as_given) {
        return error <= 0 || intake_.is_at_least(buffer, error / level_tolerance, point, timing);
    }

    /// Where waiting is free, a plan could put its work off until rounding swallows the delays.
    void check_delay_is_kept(int j) {
        const double delay = timed_.delays.length[j];
        if (delay == 0 || plan_.activities[j].empty()) {
            return;
        }
        const double time = plan_.activities[j].back().end;
        if ((time > delays_lost * delay && has_cycle_in_no_time()) ||
            (time > delays_kept_well * delay && time > most_spans * model_span())) {
            fail(time, fmt::format("{} runs at t = {:.9g}, so late that rounding hides its delay "
                                   "of {:.9g}",
                                   problem_.describe_activity(j), time, delay));
        }
    }

    double cost_of_activity(int j) {
        stop_point(j);
        double cost = 0;
        for (const Piece& piece : plan_.activities[j]) {
            cost += piece.amount * (timed_.unit_cost(j, piece) +
                                    timed_.delays.holding[j] * timed_.time_under_way(j, piece));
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
        const auto is_negative = [&](Timing timing) {
            return [this, k, timing](const LevelPoint& point) {
                return !tolerates(k, point, -point.level, timing);
            };
        };
        LevelPoints early;
        if (std::ranges::any_of(points, is_negative(Timing::as_given))) {
            early = replay_level(timed_, plan_, {&k, 1}, end_, Timing::early);
            if (const auto point = std::ranges::find_if(early, is_negative(Timing::early));
                point != early.end()) {
                fail(point->time, negative_level(problem_, k, point->level, point->time));
            }
        }
        const LevelPoint& last = points.back();
        if (problem_.must_empty(k) && !tolerates(k, last, last.level)) {
            fail(unlimited, not_empty(problem_, k, last.level, end_));
        }
        is_certain_ =
            is_certain_ && std::isfinite(last.level) &&
            tolerates(k, last, last.doubt / negligible_doubt, Timing::early) &&
            std::ranges::all_of(early.empty() ? points : early, [&](const LevelPoint& point) {
                return !intake_.has_cycle() || tolerates(k, point, point.doubt, Timing::early);
            });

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
        const auto overflows = [&](Timing timing) {
            return [this, &storage, timing](const LevelPoint& point) {
                return std::ranges::none_of(storage.buffers, [&](int k) {
                    return tolerates(k, point, point.level - storage.limit, timing);
                });
            };
        };
        if (std::ranges::any_of(replay_level(timed_, plan_, storage.buffers, end_),
                                overflows(Timing::as_given))) {
            const LevelPoints late =
                replay_level(timed_, plan_, storage.buffers, end_, Timing::late);
            if (const auto point = std::ranges::find_if(late, overflows(Timing::late));
                point != late.end()) {
                fail(point->time, above_storage(problem_, storage, point->level, point->time));
            }
        }
    }

    const TimedProblem& timed_;
    const Problem& problem_;
    const OwnControl& plan_;
    double end_;
    OwnIntake intake_;
    std::optional<double> span_;                ///< Few plans need it,
    std::optional<bool> has_cycle_in_no_time_;  ///< or this.
    std::string violation_;
    double violation_time_ = 0;
    bool is_certain_ = true;
};

}  // namespace

Finding judge_plan(const TimedProblem& timed, const OwnControl& plan, double earliest_end) {
    return OwnPlanJudge(timed, plan).run(earliest_end);
}

}  // namespace fluidopt
