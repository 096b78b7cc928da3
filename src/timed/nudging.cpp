#include "timed/nudging.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/clock.hpp"
#include "timed/setting.hpp"

namespace fluidopt::timed {
namespace {

/// Of what an activity does in a nudge: a rule may be missed by this much, which is rounding.
constexpr double nudge_rounding = 1e-11;
/// A search gives up after so many second tries and helpers on resources. Longer ones seldom
/// succeed.
constexpr int most_effort = 4;
/// One that ends in too high a cost counts as so many, as the other ways tend to cost the same.
constexpr int dear_effort = 2;
/// A search nudges at most so many activities, which bounds its depth and what a failure wastes.
constexpr std::size_t most_nudged = 64;
/// A helper evens out its own runs if that takes at most so many times the nudge that it meets.
constexpr double most_overshoot = 2;

}  // namespace

Nudger::Nudger(const TimedProblem& timed, const OwnControl& plan, double budget, double worth)
    : timed_(timed), budget_(budget), worth_(worth) {
    const Problem& problem = timed.problem;
    const double end = end_of(timed, plan);
    for (int k = 0; k < problem.buffers(); ++k) {
        stop_point(k);
        rules_.push_back({SpareLevel(replay_level(timed, plan, k, end), 0, 1)});
    }
    for (const auto& [buffers, limit] : problem.storage) {
        stop_point();
        rules_.push_back({SpareLevel(replay_level(timed, plan, buffers, end), limit, -1)});
    }
    for (int i = 0; i < problem.resources(); ++i) {
        stop_point();
        rules_.push_back({SpareCapacity(replay_load(timed, plan, i, plan.end))});
    }
    std::vector<double> volumes;
    for (int j = 0; j < problem.activities(); ++j) {
        add_activity(j, plan.activities[j]);
        volumes.push_back(total_amount(plan.activities[j]));
    }
    for (Rule& rule : rules_) {
        std::ranges::stable_sort(rule.touches, std::greater<>(), [&](const Touch& touch) {
            return std::abs(touch.factor) * volumes[touch.activity];
        });
    }
}

void Nudger::add_activity(int j, const Pieces& pieces) {
    const Problem& problem = timed_.problem;
    const Delays& delays = timed_.delays;
    Activity& activity = activities_.emplace_back(
        Activity{Runs(pieces), dot(delays.at_end[j], problem.holding_cost) -
                                   dot(delays.at_start[j], problem.holding_cost)});
    if (pieces.empty()) {
        return;
    }
    const auto touch = [&](int rule, double factor, double delay) {
        activity.touches.push_back({j, rule, factor, delay});
        rules_[rule].touches.push_back(activity.touches.back());
    };
    const auto give = [&](int k, double amount, double delay) {
        touch(k, amount, delay);
        if (timed_.limit_of[k] >= 0) {
            touch(problem.buffers() + timed_.limit_of[k], -amount, delay);
        }
    };
    for (const auto [k, take] : delays.at_start[j]) {
        give(k, -take, 0);
    }
    for (const auto [k, given] : delays.at_end[j]) {
        give(k, given, delays.length[j]);
    }
    for (const auto [i, time] : problem.uses[j]) {
        touch(static_cast<int>(rules_.size()) - problem.resources() + i, -time, 0);
    }
}

double Nudger::full_share(int activity) const {
    double share = 0;
    for (const Touch& touch : activities_[activity].touches) {
        if (const auto* capacity = std::get_if<SpareCapacity>(&rules_[touch.rule].leeway)) {
            share = std::max(share, capacity->full_share());
        }
    }
    return share;
}

bool Nudger::even_out(int activity, const Runs::Window& window) {
    const std::optional<double> height = runs_of(activity).evening_height(window);
    effort_left_ = most_effort;
    return height && try_step(activity, window, *height, true, {});
}

// NOLINTBEGIN(misc-no-recursion): no deeper than `most_nudged`
bool Nudger::try_step(int j, const Runs::Window& window, double height, bool evens_out,
                      Checked checked) {
    Activity& activity = activities_[j];
    const Nudge nudge = activity.runs.nudge_in(window, height);
    // What is under way at the horizon costs less than `haste` says.
    if (nudge.end + timed_.delays.length[j] > timed_.end() || steps_.size() == most_nudged) {
        return false;
    }
    steps_.push_back({j, window, nudge, evens_out});
    activity.is_nudged = true;
    const double rounding = nudge_rounding * activity.runs.amount_in(window);
    for (const Touch& touch : activity.touches) {
        const int earlier =
            std::exchange(rules_[touch.rule].last_impact, static_cast<int>(impacts_.size()));
        impacts_.push_back({touch.rule, nudge.moved(touch.delay, touch.factor),
                            rounding * std::abs(touch.factor), earlier});
    }
    const bool is_done = mend_rules(checked);
    for (std::size_t n = 0; n < activity.touches.size(); ++n) {
        rules_[impacts_.back().rule].last_impact = impacts_.back().earlier;
        impacts_.pop_back();
    }
    activity.is_nudged = false;
    steps_.pop_back();
    return is_done;
}

bool Nudger::mend_rules(Checked checked) {
    for (const bool of_capacity : {false, true}) {
        for (std::size_t& n = of_capacity ? checked.capacities : checked.levels;
             n < impacts_.size();) {
            const Impact impact = impacts_[n++];
            Rule& rule = rules_[impact.rule];
            if (rule.is_capacity() != of_capacity || (!of_capacity && impact.nudge.height >= 0)) {
                continue;
            }
            const double rounding = gather(rule);
            std::erase_if(nudges_, [&](const Nudge& other) {
                return other.end <= impact.nudge.start || other.start >= impact.nudge.end;
            });
            const auto needed_by = [&](auto& leeway) {
                return leeway.height_needed(impact.nudge, nudges_,
                                            of_capacity ? impact.rounding : rounding);
            };
            const double needed = nudges_.empty() ? 0.0 : std::visit(needed_by, rule.leeway);
            if (needed != 0) {
                return std::isfinite(needed) && find_helper(impact, needed, checked);
            }
        }
    }
    return commit();
}

bool Nudger::find_helper(const Impact& impact, double needed, Checked checked) {
    Rule& rule = rules_[impact.rule];
    const std::size_t first = rule.last_helper;
    bool has_tried = false;
    for (std::size_t n = 0; n < rule.touches.size(); ++n) {
        const std::size_t place = n == 0 ? first : n - (n <= first ? 1 : 0);
        const auto [j, touched, factor, delay] = rule.touches[place];
        Runs& runs = activities_[j].runs;
        const auto window =
            activities_[j].is_nudged ? std::nullopt : runs.window_at(impact.nudge.moved(-delay, 1));
        // A load must not be too high for however short a time.
        if (!window ||
            (rule.is_capacity() && !runs.nudge_in(*window, 0).has_times_of(impact.nudge, 0))) {
            continue;
        }
        const double even = factor * runs.evening_height(*window).value_or(0);
        const double sign = std::copysign(1.0, needed);
        const bool evens_out = sign * (even - needed) >= -impact.rounding && even != 0 &&
                               (rule.is_capacity() ? sign * (even - needed) <= impact.rounding
                                                   : even <= -most_overshoot * impact.nudge.height);
        const double height = (evens_out ? even : needed) / factor;
        if (!evens_out &&
            (timed_.problem.quadratic_cost[j] > 0 || !runs.can_take(*window, height))) {
            continue;
        }
        if ((std::exchange(has_tried, true) || rule.is_capacity()) && --effort_left_ < 0) {
            break;
        }
        if (try_step(j, *window, height, evens_out, checked)) {
            rule.last_helper = place;
            return true;
        }
    }
    return false;
}
// NOLINTEND(misc-no-recursion)

bool Nudger::commit() {
    double cost = 0;
    double worth = 0;
    for (const Step& step : steps_) {
        const auto& [start, peak, end, height] = step.nudge;
        cost += activities_[step.activity].haste * step.nudge.area() +
                height * (timed_.unit_cost(step.activity, {start, peak}) -
                          timed_.unit_cost(step.activity, {peak, end}));
        worth += step.evens_out ? worth_ : 0.0;
    }
    if (cost > std::min(worth, budget_)) {
        effort_left_ -= dear_effort;
        return false;
    }
    budget_ -= cost;
    for (const auto& [j, window, nudge, evens_out] : steps_) {
        evens_out ? activities_[j].runs.even_out(window)
                  : activities_[j].runs.take(window, nudge.height);
    }
    for (const Impact& impact : impacts_) {
        if (Rule& rule = rules_[impact.rule]; impact.earlier < 0) {
            gather(rule);
            for (const Nudge& nudge : nudges_) {
                std::visit([&](auto& leeway) { leeway.add(nudge); }, rule.leeway);
            }
        }
    }
    return true;
}

double Nudger::gather(const Rule& rule) {
    nudges_.clear();
    roundings_.clear();
    double rounding = 0;
    for (int n = rule.last_impact; n >= 0; n = impacts_[n].earlier) {
        const Nudge& nudge = impacts_[n].nudge;
        rounding = std::max(rounding, impacts_[n].rounding);
        const double blur = rule.is_capacity() ? 0.0 : nudge.blur();
        const auto same = std::ranges::find_if(
            nudges_, [&](const Nudge& other) { return other.has_times_of(nudge, blur); });
        if (same == nudges_.end()) {
            nudges_.push_back(nudge);
            roundings_.push_back(impacts_[n].rounding);
        } else {
            same->height += nudge.height;
            double& own = roundings_[same - nudges_.begin()];
            own = std::max(own, impacts_[n].rounding);
        }
    }
    // What is rounding to a long nudge may be all of a short one's rate.
    std::erase_if(nudges_, [&](const Nudge& nudge) {
        return std::abs(nudge.height) * (nudge.end - nudge.start) <=
               roundings_[&nudge - nudges_.data()] *
                   std::min(nudge.peak - nudge.start, nudge.end - nudge.peak);
    });
    return rounding;
}

}  // namespace fluidopt::timed
