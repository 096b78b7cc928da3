#include "timed/mesh.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <queue>

#include "base/clock.hpp"

namespace fluidopt::timed {
namespace {

using Event = std::pair<double, int>;
using Events = std::priority_queue<Event, std::vector<Event>, std::greater<>>;

/// Calls `visit(buffer, delay)` for each of the activity's outputs.
template <typename Visit>
void for_each_output(const TimedProblem& timed, int activity, const Visit& visit) {
    for (const auto [k, take] : timed.delays.at_start[activity]) {
        if (take < 0) {
            visit(k, 0.0);
        }
    }
    for (const Entry& output : timed.delays.at_end[activity]) {
        visit(output.index, timed.delays.length[activity]);
    }
}

/// Whether the activity's resources all have some capacity throughout.
bool is_open(const TimedProblem& timed, int activity, double start, double end) {
    return std::ranges::all_of(timed.problem.uses[activity], [&](Entry use) {
        const std::vector<Steps::Step>& steps = timed.capacity[use.index].steps;
        auto step = std::ranges::upper_bound(steps, start, {}, &Steps::Step::from) - 1;
        for (; step != steps.end() && step->from < end && step->value > 0; ++step) {
        }
        return step == steps.end() || step->from >= end;
    });
}

/// Calls `start(activity, time)` once all its inputs can have come by then. That gives the time at
/// which it does start, or infinity.
template <typename Start>
void follow_first_work(const Setting& setting, const Start& start) {
    const TimedProblem& timed = setting.timed;
    Events events;
    for (int k = 0; k < setting.problem.buffers(); ++k) {
        const Pieces delivered = timed.deliveries(k, setting.end);
        if (setting.problem.initial[k] > 0) {
            events.emplace(0, k);
        } else if (!delivered.empty()) {
            events.emplace(std::ranges::min(delivered, {}, &Piece::start).start, k);
        }
    }
    const auto begin = [&](int j, double time) {
        if (const double first = start(j, time); first < unlimited) {
            for_each_output(
                timed, j, [&](int k, double delay) { events.emplace(later_by(first, delay), k); });
        }
    };
    std::vector<std::ptrdiff_t> awaited(setting.problem.activities());
    for (int j = 0; j < setting.problem.activities(); ++j) {
        awaited[j] =
            std::ranges::count_if(timed.delays.at_start[j], [](Entry e) { return e.value > 0; });
        if (awaited[j] == 0 &&
            !(timed.delays.at_start[j].empty() && timed.delays.at_end[j].empty())) {
            begin(j, 0);
        }
    }
    std::vector<bool> is_reached(setting.problem.buffers());
    while (!events.empty()) {
        const auto [time, k] = events.top();
        events.pop();
        if (is_reached[k]) {
            continue;
        }
        is_reached[k] = true;
        stop_point(k);
        for (const auto [j, take] : timed.takers[k]) {
            if (take > 0 && --awaited[j] == 0) {
                begin(j, time);
            }
        }
    }
}

}  // namespace

double delay_onwards(const TimedProblem& timed, int activity, const std::vector<double>& to_exit) {
    double least = unlimited;
    for_each_output(timed, activity,
                    [&](int k, double delay) { least = std::min(least, delay + to_exit[k]); });
    return least < unlimited ? least : timed.delays.length[activity];
}

std::vector<double> delays_to_exit(const TimedProblem& timed) {
    const Problem& problem = timed.problem;
    Events events;
    const auto offer = [&](int j, double delay) {
        for (const auto [k, take] : timed.delays.at_start[j]) {
            if (take > 0) {
                events.emplace(delay, k);
            }
        }
    };
    for (int j = 0; j < problem.activities(); ++j) {
        bool leaves = true;
        for_each_output(timed, j, [&](int k, double) {
            leaves = leaves && problem.from_network && problem.buffer_origins[k].name.empty();
        });
        if (leaves) {
            offer(j, timed.delays.length[j]);
        }
    }
    for (int k = 0; k < std::ssize(problem.may_stay); ++k) {
        if (problem.may_stay[k]) {
            events.emplace(0, k);
        }
    }
    std::vector<double> least(problem.buffers(), unlimited);
    while (!events.empty()) {
        const auto [delay, k] = events.top();
        events.pop();
        if (least[k] < unlimited) {
            continue;
        }
        least[k] = delay;
        for (const auto [j, take] : timed.takers[k]) {
            if (take < 0 && timed.delays.length[j] == 0) {
                offer(j, delay);
            }
        }
        for (const Entry& giver : timed.late_givers[k]) {
            offer(giver.index, delay + timed.delays.length[giver.index]);
        }
    }
    std::ranges::replace(least, unlimited, 0.0);
    return least;
}

Mesh::Mesh(const Setting& setting, std::span<const double> exits,
           std::vector<double> followed_until)
    : setting_(&setting),
      problem_(&setting.problem),
      knots_(of_resource(problem_->resources()), {0.0}),
      times_{{0.0, true}},
      followed_until_(std::move(followed_until)) {
    for (const Period& period : problem_->periods) {
        times_.emplace(period.start, true);
    }
    reach_end();
    add_exits(exits);
    fixed_ = knots_;
}

void Mesh::extend(double from, int intervals) {
    if (knots_[0].back() < setting_->end) {
        reach_end();
    }
    std::vector<double> exits;
    for (int n = 1; n <= intervals; ++n) {
        exits.push_back(std::lerp(from, setting_->end, 1.0 * n / intervals));
    }
    add_exits(exits);
    fix_after(from);
}

void Mesh::follow_until(std::vector<double> times) {
    double from = unlimited;
    for (std::size_t i = 0; i < times.size(); ++i) {
        from = times[i] > followed_until_[i] ? std::min(from, followed_until_[i]) : from;
    }
    followed_until_ = std::move(times);
    add_data_knots();
    fix_after(from);
}

void Mesh::fix_after(double from) {
    for (int item = 0; item < items(); ++item) {
        std::erase_if(fixed_[item], [&](double time) { return time > from; });
        std::ranges::copy_if(knots_[item], std::back_inserter(fixed_[item]),
                             [&](double time) { return time > from; });
    }
}

void Mesh::drop(int item, const std::function<bool(double, double, double)>& is_needless) {
    std::vector<double>& knots = knots_[item];
    std::size_t kept = 1;
    for (std::size_t n = 1; n < knots.size(); ++n) {
        if (std::ranges::binary_search(fixed_[item], knots[n]) ||
            !is_needless(knots[kept - 1], knots[n], knots[n + 1])) {
            knots[kept++] = knots[n];
        }
    }
    size_ -= static_cast<int>(knots.size() - kept);
    knots.resize(kept);
}

void Mesh::halve(const Mesh& other) {
    for (int item = 0; item < items(); ++item) {
        const std::vector<double>& knots = other[item];
        for (std::size_t n = 1; n < knots.size(); ++n) {
            if (const double length = knots[n] - knots[n - 1];
                length > tuning::short_slot * knots[n]) {
                add(item, std::midpoint(knots[n - 1], knots[n]), false, tuning::near_knot * length);
            }
        }
    }
}

void Mesh::reach_end() {
    times_.emplace(setting_->end, false);
    for (std::vector<double>& knots : knots_) {
        knots.push_back(setting_->end);
    }
    size_ += items();
    add_data_knots();
}

bool Mesh::follows_from_data(double time) const {
    const auto known = times_.lower_bound(time * (1 - tuning::same_time));
    return known != times_.end() && !is_before(time, known->first) && known->second;
}

bool Mesh::is_sharp(double time) const {
    return size_ <= tuning::all_sharp_knots || follows_from_data(time);
}

double Mesh::settle(double time, bool is_sharp) {
    auto known = times_.lower_bound(time);
    if (known == times_.end() || is_before(time, known->first)) {
        known = is_before(std::prev(known)->first, time)
                    ? times_.emplace_hint(known, time, is_sharp)
                    : std::prev(known);
    }
    known->second = known->second || is_sharp;
    return known->first;
}

double Mesh::add(int item, double time, bool is_sharp, double reach) {
    std::vector<double>& knots = knots_[item];
    if (time <= 0 || time >= knots.back()) {
        return time;
    }
    const auto next = std::ranges::lower_bound(knots, time);
    const double nearest = *next - time < time - next[-1] ? *next : next[-1];
    if (reach > 0 && std::abs(nearest - time) <= reach) {
        return nearest;
    }
    time = settle(time, is_sharp);
    if (time != *next && time != next[-1]) {
        knots.insert(next, time);
        ++size_;
    }
    return time;
}

void Mesh::add_to_activity(int activity, double time) {
    const TimedProblem& timed = setting_->timed;
    time = add(of_activity(activity), time, true);
    for (const Entry& entry : timed.delays.at_start[activity]) {
        add(entry.index, time, true);
    }
    for (const Entry& entry : timed.delays.at_end[activity]) {
        add(entry.index, later_by(time, timed.delays.length[activity]), true);
    }
    for (const Entry& use : problem_->uses[activity]) {
        add(of_resource(use.index), time, true);
    }
}

void Mesh::add_to_givers(int buffer, double time) {
    const TimedProblem& timed = setting_->timed;
    for (const auto [j, take] : timed.takers[buffer]) {
        if (take < 0) {
            add_to_activity(j, time);
        }
    }
    for (const Entry& giver : timed.late_givers[buffer]) {
        if (const double start = earlier_by(time, timed.delays.length[giver.index]); start >= 0) {
            add_to_activity(giver.index, start);
        }
    }
}

void Mesh::add_knots_of(const OwnControl& plan) {
    for (int j = 0; j < problem_->activities(); ++j) {
        stop_point(j);
        for (const Piece& piece : plan.activities[j]) {
            add(of_activity(j), piece.start, piece.length() == 0);
            add(of_activity(j), piece.end, false);
        }
    }
}

void Mesh::add_data_knots() {
    const TimedProblem& timed = setting_->timed;
    for (int i = 0; i < problem_->resources(); ++i) {
        stop_point();
        const std::vector<Steps::Step>& steps = timed.capacity[i].steps;
        for (const Steps::Step& step : std::span(steps).subspan(1)) {
            if (step.from > followed_until_[i] && &step != &steps.back()) {
                continue;
            }
            for (const Entry& user : timed.users[i]) {
                add_to_activity(user.index, step.from);
            }
        }
    }
    for (int k = 0; k < problem_->buffers(); ++k) {
        stop_point();
        for (const Piece& piece : timed.deliveries(k, setting_->end)) {
            for (const auto [j, take] : timed.takers[k]) {
                for (const double time : {piece.start, piece.end}) {
                    if (take > 0 && time > 0) {
                        add_to_activity(j, time);
                    }
                }
            }
        }
    }
    for (const Demand& demand : problem_->demands) {
        stop_point();
        for (const Piece& piece : timed.deliveries(demand.backlog, setting_->end)) {
            add_to_givers(demand.stock, piece.start);
            add_to_givers(demand.stock, piece.end);
        }
    }
    for (const auto& [j, cost] : problem_->cost_schedules) {
        for (std::size_t n = 1; n < cost.steps.size(); ++n) {
            add_to_activity(j, cost.steps[n].from);
            if (problem_->is_instantaneous(j) && cost.steps[n].value > cost.steps[n - 1].value) {
                add(of_activity(j), cost.steps[n].from * (1 - tuning::just_before), true);
            }
        }
    }
    follow_first_work(*setting_, [&](int j, double time) {
        const std::vector<double>& knots = knots_[of_activity(j)];
        auto next = std::ranges::upper_bound(knots, time);
        for (; next != knots.end() && !is_open(timed, j, time, *next); ++next) {
            time = *next;
        }
        if (next == knots.end()) {
            return unlimited;
        }
        if (time > 0 || problem_->is_instantaneous(j)) {
            add_to_activity(j, time);
        }
        return time;
    });
}

void Mesh::add_exits(std::span<const double> exits) {
    const TimedProblem& timed = setting_->timed;
    const std::vector<double> to_exit = delays_to_exit(timed);
    const auto lay = [&](int item, double lead) {
        stop_point(item);
        for (const double exit : exits) {
            add(item, earlier_by(exit, lead), false);
        }
    };
    for (int k = 0; k < problem_->buffers(); ++k) {
        lay(k, to_exit[k]);
    }
    for (int j = 0; j < problem_->activities(); ++j) {
        lay(of_activity(j), delay_onwards(timed, j, to_exit));
        if (problem_->must_finish() || timed.has_last_moment) {
            add(of_activity(j), earlier_by(setting_->end, timed.delays.length[j]),
                problem_->horizon && problem_->is_instantaneous(j));
        }
    }
    for (int i = 0; i < problem_->resources(); ++i) {
        lay(of_resource(i), 0);
    }
}

std::vector<Pieces> Mesh::slots(const std::vector<bool>& may_run) const {
    const TimedProblem& timed = setting_->timed;
    std::vector<Pieces> all(problem_->activities());
    follow_first_work(*setting_, [&](int j, double time) {
        const std::vector<double>& knots = knots_[of_activity(j)];
        const auto is_in_time = [&](double end) {
            return !problem_->must_finish() ||
                   !is_before(setting_->end, end + timed.delays.length[j]);
        };
        for (std::size_t n = 0; may_run[j] && n + 1 < knots.size(); ++n) {
            if (is_before(knots[n], time) || !is_open(timed, j, knots[n], knots[n + 1])) {
                continue;
            }
            if (problem_->is_instantaneous(j) && follows_from_data(knots[n]) &&
                is_in_time(knots[n])) {
                all[j].push_back({knots[n], knots[n]});
            }
            if (is_in_time(knots[n + 1])) {
                all[j].push_back({knots[n], knots[n + 1]});
            }
        }
        if (timed.has_last_moment && problem_->is_instantaneous(j) && is_in_time(setting_->end) &&
            !is_before(setting_->end, time)) {
            all[j].push_back({setting_->end, setting_->end});
        }
        return all[j].empty() ? unlimited : all[j][0].start;
    });
    return all;
}

}  // namespace fluidopt::timed
