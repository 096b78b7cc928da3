#include "timed/refinement.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <queue>

#include "base/clock.hpp"
#include "timed/gap.hpp"

namespace fluidopt::timed {
namespace {

/// A buffer takes a change of rate up if it holds this share of what passes meanwhile, and has as
/// much room,
constexpr double ample_level = 0.25;
/// and if its price falls as fast as it may, but for this share.
constexpr double waiting_loss = 0.05;

struct NewKnot {
    int item = 0;
    double time = 0;
    double stake = 0;  ///< As a multiple of the least gap that is refined.

    bool operator<(const NewKnot& other) const { return stake < other.stake; }
};

class Spreader {
public:
    Spreader(const Setting& setting, const Answers& answers, double least_stake, Mesh& mesh)
        : setting_(setting),
          timed_(setting.timed),
          problem_(setting.problem),
          prices_(answers.prices),
          mesh_(mesh),
          least_stake_(least_stake),
          most_knots_(tuning::most_growth * mesh.size()),
          visits_(mesh.items()),
          hair_(problem_.deliveries.empty() ? 0.0
                                            : 2 * length_of_instant(setting.timed, setting.end)) {
        for (int j = 0; j < problem_.activities(); ++j) {
            planned_.push_back(level_curve(add_up(0, answers.plan.activities[j], setting.end)));
            priced_.push_back(level_curve(add_up(0, answers.price_flows[j], setting.end)));
        }
        for (int k = 0; k < problem_.buffers(); ++k) {
            levels_.push_back(level_curve(replay_level(timed_, answers.plan, k, setting.end)));
        }
    }

    /// `width` is the length of time that the knot is to resolve. An item that has a knot within
    /// `reach` keeps that.
    void spread(NewKnot first, double width, double reach) {
        stop_point();
        width_ = width;
        const bool is_sharp =
            mesh_.follows_from_data(first.time) &&
            (mesh_.size() <= tuning::all_sharp_knots || jumps_at(first.item, first.time));
        bool is_first = true;
        std::vector<int> visited;
        for (due_.push(first); !due_.empty();) {
            NewKnot knot = due_.top();
            due_.pop();
            if (has_visited(knot.item, knot.time) || !may_come_again(knot, first.stake)) {
                continue;
            }
            visits_[knot.item].push_back(knot.time);
            visited.push_back(knot.item);
            const bool goes_on = std::exchange(is_first, false) || passes_on(knot);
            if (knot.item >= mesh_.of_activity(0) && knot.item < mesh_.of_resource(0)) {
                knot.time = mesh_.add(knot.item, knot.time, is_sharp, reach);
            } else if (goes_on || knot.item >= mesh_.of_resource(0)) {
                mesh_.add(knot.item, knot.time, is_sharp,
                          is_sharp || mesh_.size() <= tuning::all_sharp_knots
                              ? reach
                              : std::max(reach, tuning::near_price_knot * width));
            }
            if (goes_on) {
                pass_on(knot);
            }
        }
        for (const int item : visited) {
            visits_[item].clear();
        }
    }

private:
    [[nodiscard]] double amount_near(const Curve& done, double time) const {
        return done.after(time + width_) - done.before(std::max(time - width_, 0.0));
    }

    /// In the plan or in the prices' own flow.
    [[nodiscard]] double flow_near(int activity, double time) const {
        return std::max(amount_near(planned_[activity], time),
                        amount_near(priced_[activity], time));
    }

    /// Calls `visit(activity, its time, what it moves, whether it gives)` for all that touch the
    /// buffer.
    template <typename Visit>
    void for_each_flow(int k, double time, const Visit& visit) const {
        for (const auto [j, take] : timed_.takers[k]) {
            visit(j, time, std::abs(take) * flow_near(j, time), take < 0);
        }
        for (const auto [j, given] : timed_.late_givers[k]) {
            const double start = earlier_by(time, timed_.delays.length[j]);
            visit(j, start, start + width_ > 0 ? given * flow_near(j, start) : 0.0, true);
        }
    }

    [[nodiscard]] double throughput(int k, double time) const {
        double in = 0;
        double out = 0;
        for_each_flow(
            k, time, [&](int, double, double amount, bool gives) { (gives ? in : out) += amount; });
        return std::max(in, out);
    }

    [[nodiscard]] double room_at(int k, double time) const {
        if (timed_.limit_of[k] < 0) {
            return unlimited;
        }
        const StorageLimit& storage = problem_.storage[timed_.limit_of[k]];
        double room = storage.limit;
        for (const int other : storage.buffers) {
            room -= levels_[other].after(time);
        }
        return room;
    }

    [[nodiscard]] double load_between(int resource, double start, double end) const {
        double load = 0;
        for (const auto [j, time] : timed_.users[resource]) {
            load += time * (planned_[j].after(end) - planned_[j].after(start));
        }
        const double capacity =
            timed_.capacity[resource].at(std::midpoint(start, end)) * (end - start);
        return capacity > 0 ? load / capacity : 0.0;
    }

    /// Whether a price or a level that the item depends on does.
    [[nodiscard]] bool jumps_at(int item, double time) const {
        const auto jumps = [&](const Curve& curve, double at) {
            const double first = curve.before(at * (1 - 2 * tuning::same_time));
            const double second = curve.after(at * (1 + 2 * tuning::same_time) + hair_);
            return std::abs(second - first) >
                   tuning::clear_jump * std::max(std::abs(first), std::abs(second));
        };
        if (item < mesh_.of_activity(0)) {
            return jumps(prices_.buffers[item], time) || jumps(levels_[item], time);
        }
        if (item >= mesh_.of_resource(0)) {
            return jumps(prices_.resources[item - mesh_.of_resource(0)], time);
        }
        const int j = item - mesh_.of_activity(0);
        return std::ranges::any_of(timed_.delays.at_start[j],
                                   [&](Entry e) { return jumps_at(e.index, time); }) ||
               std::ranges::any_of(timed_.delays.at_end[j], [&](Entry e) {
                   return jumps_at(e.index, time + timed_.delays.length[j]);
               });
    }

    [[nodiscard]] bool passes_on(const NewKnot& knot) const {
        const double from = std::max(knot.time - width_, 0.0);
        const double to = std::min(knot.time + width_, setting_.end);
        if (knot.time <= 0 || knot.time >= setting_.end) {
            return false;
        }
        if (const int k = knot.item; k < mesh_.of_activity(0)) {
            const Curve& p = prices_.buffers[k];
            const double fall = problem_.holding_cost[k] * (to - from);
            const double usual =
                fall > 0 ? fall : setting_.price_units[k] * (to - from) / setting_.end;
            const bool is_waiting =
                std::abs(p.before(to) - p.after(from) + fall) <= waiting_loss * usual;
            return !is_waiting || std::min(levels_[k].after(knot.time), room_at(k, knot.time)) <
                                      ample_level * throughput(k, knot.time);
        }
        if (const int i = knot.item - mesh_.of_resource(0); i >= 0) {
            return std::max(load_between(i, from, knot.time), load_between(i, knot.time, to)) >
                   tuning::busy_load;
        }
        // One that fills a resource of its own keeps its rate, and that resource's price takes the
        // corner.
        constexpr double full_load = 0.999;
        return std::ranges::none_of(
            problem_.uses[knot.item - mesh_.of_activity(0)], [&](Entry use) {
                const Curve& q = prices_.resources[use.index];
                return timed_.users[use.index].size() == 1 &&
                       load_between(use.index, from, to) > full_load &&
                       std::min(q.after(from), q.before(to)) >
                           waiting_loss * std::max(q.after(from), q.before(to));
            });
    }

    [[nodiscard]] bool has_visited(int item, double time) const {
        return std::ranges::any_of(visits_[item],
                                   [&](double other) { return std::abs(time - other) < width_; });
    }

    /// Round a cycle a knot could go on for ever, even where the work that does has dwindled.
    [[nodiscard]] bool may_come_again(const NewKnot& knot, double first_stake) const {
        const std::vector<double>& visits = visits_[knot.item];
        if (visits.empty() || mesh_.size() > most_knots_) {
            return visits.empty();
        }
        const int j = knot.item - mesh_.of_activity(0);
        return j < 0 || j >= problem_.activities() ||
               first_stake * flow_near(j, knot.time) >= least_stake_ * flow_near(j, visits[0]);
    }

    void offer(int item, double time, double stake) {
        if (stake >= least_stake_ && !has_visited(item, time)) {
            due_.push({item, time, stake});
        }
    }

    void pass_on(const NewKnot& knot) {
        const auto [item, time, stake] = knot;
        if (item < mesh_.of_activity(0)) {
            const double all = throughput(item, time);
            for_each_flow(item, time, [&, stake = stake](int j, double start, double amount, bool) {
                offer(mesh_.of_activity(j), start, all > 0 ? stake * amount / all : 0);
            });
        } else if (const int i = item - mesh_.of_resource(0); i >= 0) {
            double all = 0;
            for (const auto [j, use] : timed_.users[i]) {
                all += use * flow_near(j, time);
            }
            for (const auto [j, use] : timed_.users[i]) {
                offer(mesh_.of_activity(j), time,
                      all > 0 ? tuning::kept_at_resource * stake * use * flow_near(j, time) / all
                              : 0);
            }
        } else {
            const int j = item - mesh_.of_activity(0);
            for (const Entry& entry : timed_.delays.at_start[j]) {
                offer(entry.index, time, stake);
            }
            for (const Entry& entry : timed_.delays.at_end[j]) {
                offer(entry.index, later_by(time, timed_.delays.length[j]), stake);
            }
            for (const Entry& use : problem_.uses[j]) {
                offer(mesh_.of_resource(use.index), time, stake);
            }
        }
    }

    const Setting& setting_;
    const TimedProblem& timed_;
    const Problem& problem_;
    const OwnPrices& prices_;
    Mesh& mesh_;
    double least_stake_;
    double most_knots_;           ///< Past this, a knot comes to no item twice.
    std::vector<Curve> planned_;  ///< Per activity, what it has done by each time,
    std::vector<Curve> priced_;   ///< and the same in the prices' own flow.
    std::vector<Curve> levels_;
    std::priority_queue<NewKnot> due_;
    std::vector<std::vector<double>>
        visits_;  ///< Per item, the times at which the present knot has come.
    double hair_;
    double width_ = 0;
};

/// The item's knot that the time was before rounding, or before the prices' times moved by a hair.
double nearest_knot(const std::vector<double>& knots, double time) {
    constexpr double shrunk = 2e-9;
    const auto knot = std::ranges::lower_bound(knots, time - shrunk * knots.back());
    return knot != knots.end() && *knot <= time * (1 + shrunk) ? *knot : time;
}

}  // namespace

void refine(const Setting& setting, const Answers& answers, const Mesh& solved, double boldness,
            Mesh& mesh) {
    std::vector<GapShare> shares = gap_shares(setting, solved, answers.plan, answers.prices);
    const auto total = [](const std::vector<GapShare>& list) {
        return std::transform_reduce(list.begin(), list.end(), 0.0, std::plus<>(),
                                     [](const GapShare& share) { return share.gap; });
    };
    if (boldness > 1 || mesh.size() <= tuning::all_sharp_knots) {
        std::vector<GapShare> switches = switch_shares(setting, solved, answers.plan.activities);
        std::ranges::copy(switch_shares(setting, solved, answers.price_flows),
                          std::back_inserter(switches));
        const double weight = std::min(1.0, total(shares) / total(switches));
        for (const GapShare& share : switches) {
            shares.emplace_back(share).gap *= weight;
        }
    }
    std::ranges::stable_sort(shares, std::greater<>(), &GapShare::gap);
    double left = total(shares);
    const double spared = left * (1 - tuning::refined_share) / boldness;
    std::size_t count = 0;
    for (; count < shares.size() && left > spared; ++count) {
        left -= shares[count].gap;
    }
    shares.resize(count);

    Spreader spreader(setting, answers, tuning::least_stake / (boldness * boldness), mesh);
    for (const auto& [item, start, end, gap, worst] : shares) {
        const std::vector<double>& knots = mesh[item];
        if (*std::ranges::upper_bound(knots, start) < end && boldness == 1 &&
            mesh.size() > tuning::all_sharp_knots) {
            continue;  // A knot from a larger gap has come this way.
        }
        const double stake = gap / shares.back().gap;
        const double length = end - start;
        if (worst.length() == 0) {
            spreader.spread({item, worst.start, stake}, length / 2,
                            tuning::clear_switch * length / 2);
            continue;
        }
        for (const double time : {worst.start, worst.end}) {
            spreader.spread({item, nearest_knot(knots, time), stake}, length / 2,
                            tuning::near_knot * worst.length());
        }
        spreader.spread({item, std::midpoint(start, end), stake}, length / 2,
                        tuning::near_knot * length);
    }
}

}  // namespace fluidopt::timed
