#include "timed/plan_lp.hpp"

#include <algorithm>
#include <cmath>

#include "base/clock.hpp"
#include "base/random.hpp"
#include "certify/own_replay.hpp"

namespace fluidopt::timed {
namespace {

/// An activity as one buffer sees it.
struct Feed {
    int activity = 0;
    double factor = 0;  ///< What a unit adds to the level.
    double delay = 0;
    int slot = 0;  ///< The first that has not ended.
};

/// Sorted, with one of those that differ by rounding alone.
void make_distinct(std::vector<double>& times) {
    std::ranges::sort(times);
    times.erase(
        std::unique(times.begin(), times.end(),
                    [](double a, double b) { return !is_before(a * (1 + tuning::same_time), b); }),
        times.end());
}

Curve supply_of(const TimedProblem& timed, std::span<const int> buffers, double end) {
    Pieces pieces;
    double initial = 0;
    for (const int k : buffers) {
        initial += timed.problem.initial[k];
        std::ranges::copy(timed.deliveries(k, end), std::back_inserter(pieces));
    }
    Curve supply{{}, {}};
    for (const LevelPoint& point : add_up(initial, pieces, end)) {
        supply.add(point.time, point.level);
    }
    return supply;
}

}  // namespace

PlanLp::PlanLp(const Setting& setting, std::vector<Pieces> slots, double toll)
    : setting_(setting), timed_(setting.timed), slots_(std::move(slots)) {
    const Problem& problem = setting.problem;
    lp_.gain(-timed_.cost_under_way());
    for (int j = 0; j < problem.activities(); ++j) {
        add_activity(j, toll);
    }
    for (int i = 0; i < problem.resources(); ++i) {
        add_resource(i);
    }
    for (int k = 0; k < problem.buffers(); ++k) {
        add_buffer(k);
    }
    for (const StorageLimit& storage : problem.storage) {
        for_each_level(storage.buffers, [&](const Level& level) {
            charge_excess(storage.buffers[0], level.terms, storage.limit - level.constant,
                          overflows_);
        });
    }
}

void PlanLp::add_done(int activity, int slot, double factor, Terms& terms) const {
    for (; slot >= 0; --slot) {
        terms.push_back({first_variable_[activity] + slot, factor});
        if (!is_short_[first_variable_[activity] + slot]) {
            break;
        }
    }
}

void PlanLp::add_amount(int activity, int slot, double factor, Terms& terms) const {
    terms.push_back({first_variable_[activity] + slot, factor});
    if (!is_short_[first_variable_[activity] + slot]) {
        add_done(activity, slot - 1, -factor, terms);
    }
}

void PlanLp::add_activity(int j, double toll) {
    const Problem& problem = setting_.problem;
    const double unit = setting_.units.activities[j];
    first_variable_.push_back(lp_.variables());
    Terms terms;
    for (int n = 0, short_slots = 0; n < std::ssize(slots_[j]); ++n) {
        const Piece& slot = slots_[j][n];
        short_slots = slot.length() > 0 && slot.length() < tuning::short_slot * slot.end &&
                              short_slots < tuning::most_short_slots
                          ? short_slots + 1
                          : 0;
        is_short_.push_back(short_slots > 0);
        lp_.add_variable(short_slots > 0 && !problem.is_instantaneous(j)
                             ? unit * slot.length() / slot.end
                             : unit);
        terms.clear();
        add_amount(j, n, -1, terms);
        lp_.require(terms, 0);
        lp_.gain(terms,
                 timed_.unit_cost(j, slot) +
                     toll / unit * (1 + std::midpoint(slot.start, slot.end) / setting_.end) / 2 +
                     timed_.delays.holding[j] * timed_.time_under_way(j, slot));
        if (problem.quadratic_cost[j] > 0) {
            terms.clear();
            add_amount(j, n, 1, terms);
            lp_.charge_square(terms, 0, problem.quadratic_cost[j] / slot.length());
        }
    }
    if (slots_[j].empty()) {
        return;
    }
    terms.clear();
    add_done(j, static_cast<int>(slots_[j].size()) - 1, 1, terms);
    if (problem.is_instantaneous(j)) {
        lp_.require(terms, tuning::most_laps * unit);
    }
    if (j < problem.named_activities() && problem.cost[j] == 0 && problem.quadratic_cost[j] == 0 &&
        timed_.delays.length[j] == 0) {
        const double price =
            std::min(tuning::lap_toll * setting_.money, tuning::most_lap_tolls * toll) / unit;
        lp_.gain(terms, -price);
        for (const auto [variable, factor] : terms) {
            lap_tolls_.push_back({variable, factor * price});
        }
    }
}

void PlanLp::add_resource(int resource) {
    const std::span<const Entry> users = timed_.users[resource];
    const Steps& capacity = timed_.capacity[resource];
    std::vector<double> times;
    for (const Entry& user : users) {
        for (const Piece& slot : slots_[user.index]) {
            times.insert(times.end(), {slot.start, slot.end});
        }
    }
    for (const Steps::Step& step : capacity.steps) {
        times.push_back(step.from);
    }
    std::ranges::sort(times);
    times.erase(std::unique(times.begin(), times.end()), times.end());

    std::vector<int> present(users.size());
    Terms terms;
    double limit = 0;  // Of the last row.
    for (const double time : times) {
        terms.clear();
        bool has_grown = capacity.at(time) < limit;
        for (std::size_t u = 0; u < users.size(); ++u) {
            const Pieces& slots = slots_[users[u].index];
            int& n = present[u];
            for (; n < std::ssize(slots) && slots[n].end <= time; ++n) {
            }
            if (n < std::ssize(slots) && slots[n].start <= time) {
                add_amount(users[u].index, n, users[u].value / slots[n].length(), terms);
                has_grown = has_grown || slots[n].start == time;
            }
        }
        if (has_grown) {  // Otherwise the row before this one implies it.
            limit = capacity.at(time);
            lp_.require(terms, limit);
        }
    }
}

template <typename Visit>
void PlanLp::for_each_level(std::span<const int> buffers, const Visit& visit) const {
    const Curve supply = supply_of(timed_, buffers, setting_.end);
    std::vector<Feed> feeds;
    for (const int k : buffers) {
        for (const auto [j, take] : timed_.takers[k]) {
            feeds.push_back({j, -take, 0});
        }
        for (const auto [j, given] : timed_.late_givers[k]) {
            feeds.push_back({j, given, timed_.delays.length[j]});
        }
    }
    std::erase_if(feeds, [&](const Feed& feed) { return slots_[feed.activity].empty(); });
    std::vector<double> times = supply.times;
    for (const Feed& feed : feeds) {
        for (const Piece& slot : slots_[feed.activity]) {
            times.insert(times.end(), {std::min(slot.start + feed.delay, setting_.end),
                                       std::min(slot.end + feed.delay, setting_.end)});
        }
    }
    make_distinct(times);

    Terms terms;
    for (std::size_t n = 0; n < times.size(); ++n) {
        const double time = times[n];
        const double before = n > 0 ? time - times[n - 1] : 0.0;
        const double after = n + 1 < times.size() ? times[n + 1] - time : 0.0;
        // All within this of the time happens at it.
        const double until = time * (1 + 2 * tuning::same_time);
        const auto gather = [&](bool is_after) {
            bool jumps = false;
            terms.clear();
            for (Feed& feed : feeds) {
                const Pieces& slots = slots_[feed.activity];
                const auto is_over = [&](const Piece& slot) {
                    const bool is_now = slot.length() == 0 && slot.start + feed.delay <= until;
                    jumps = jumps || is_now;
                    return is_now ? is_after : slot.end + feed.delay <= until;
                };
                for (; feed.slot < std::ssize(slots) && is_over(slots[feed.slot]); ++feed.slot) {
                }
                add_done(feed.activity, feed.slot - 1, feed.factor, terms);
                if (feed.slot < std::ssize(slots) && slots[feed.slot].start + feed.delay < time) {
                    const Piece slot = slots[feed.slot].later_by(feed.delay);
                    add_amount(feed.activity, feed.slot,
                               feed.factor * (time - slot.start) / slot.length(), terms);
                }
            }
            return jumps;
        };
        const int knot = supply.knot_at(until);
        const bool is_delivery =
            knot > 0 && supply.times[knot - 1] == supply.times[knot] && supply.times[knot] >= time;
        const double delivered = supply.along(knot, std::max(time, supply.times[knot]));
        const bool jumps = gather(false) || is_delivery;
        if (jumps) {
            visit({terms, is_delivery ? supply.values[knot - 1] : delivered, before, 0, false});
            gather(true);
        }
        visit({terms, delivered, jumps ? 0 : before, after, n + 1 == times.size()});
    }
}

void PlanLp::add_buffer(int k) {
    stop_point();
    // A slow flow's intervals may be a million times as long as the others. Their whole holding
    // cost would drown the quadratic costs in rounding, and far less keeps a buffer empty.
    const double longest = setting_.hurried_end;
    Terms negated;
    for_each_level({&k, 1}, [&](const Level& level) {
        const auto& [terms, constant, before, after, is_last] = level;
        const double holding = setting_.problem.holding_cost[k] *
                               std::midpoint(std::min(before, longest), std::min(after, longest));
        lp_.gain(terms, -holding);
        lp_.gain(-holding * constant);
        negated = terms;
        for (Entry& entry : negated) {
            entry.value = -entry.value;
        }
        if (std::ranges::any_of(terms, [](Entry e) { return e.value < 0; })) {
            lp_.require(negated, constant);
        }
        if (is_last && setting_.problem.must_empty(k)) {
            const double price = setting_.penalty * setting_.price_units[k];
            lp_.gain(terms, -price);
            lp_.gain(-price * constant);
            leftovers_.push_back({terms, -constant / setting_.units.buffers[k]});
            for (Entry& entry : leftovers_.back().terms) {
                entry.value /= setting_.units.buffers[k];
            }
        }
    });
}

void PlanLp::charge_excess(int buffer, const Terms& terms, double most, std::vector<Excess>& list) {
    const double unit = setting_.units.buffers[buffer];
    lp_.charge(terms, most, setting_.penalty * setting_.price_units[buffer]);
    list.push_back({terms, most / unit});
    for (Entry& entry : list.back().terms) {
        entry.value /= unit;
    }
}

double PlanLp::excess(const std::vector<Excess>& list) const {
    double worst = 0;
    for (const auto& [terms, most] : list) {
        worst = std::max(worst, lp_.value(terms) - most);
    }
    return worst;
}

void PlanLp::charge_for_changes(double budget) {
    // Of the activity's mean rate: smaller changes are all charged alike.
    constexpr double small_change = 0.03;
    // Equal charges would tie, and an interior point would then keep every change.
    constexpr double scatter = 0.3;
    struct Change {
        Terms terms;
        double price = 0;
    };
    std::vector<Change> changes;
    double charged = 0;
    Random random(1);
    for (int j = 0; j < std::ssize(slots_); ++j) {
        const Pieces& slots = slots_[j];
        double amount = 0;
        double length = 0;
        for (const Piece& slot : slots) {
            amount += slot.amount;
            length += slot.length();
        }
        const auto add_change = [&](int from, int to, double usual) {
            Change change;
            double size = 0;
            for (const auto& [n, sign] : {std::pair{from, -1.0}, std::pair{to, 1.0}}) {
                const double factor =
                    n < 0 ? 0 : sign / (slots[n].length() > 0 ? slots[n].length() : 1.0);
                if (n >= 0) {
                    add_amount(j, n, factor, change.terms);
                    size += factor * slots[n].amount;
                }
            }
            change.price =
                (1 + scatter * random.uniform()) / (std::abs(size) + small_change * usual);
            charged += change.price * std::abs(size);
            changes.push_back(std::move(change));
        };
        for (int n = 0, before = -1; n < std::ssize(slots) && amount > 0; ++n) {
            if (slots[n].length() == 0) {
                add_change(-1, n, amount);
                continue;
            }
            const bool follows = before >= 0 && slots[before].end == slots[n].start;
            if (before >= 0 && !follows) {
                add_change(before, -1, amount / length);
            }
            add_change(follows ? before : -1, n, amount / length);
            before = n;
        }
        if (amount > 0 && slots.back().length() > 0) {
            add_change(static_cast<int>(slots.size()) - 1, -1, amount / length);
        }
    }
    for (const auto& [terms, price] : changes) {
        // |x| = 2 max(x, 0) - x
        lp_.charge(terms, 0, 2 * price * budget / charged);
        lp_.gain(terms, price * budget / charged);
    }
}

OwnControl PlanLp::plan() const {
    OwnControl plan{slots_, setting_.end};
    Terms terms;
    for (int j = 0; j < std::ssize(slots_); ++j) {
        for (int n = 0; n < std::ssize(slots_[j]); ++n) {
            terms.clear();
            add_amount(j, n, 1, terms);
            plan.activities[j][n].amount = std::max(lp_.value(terms), 0.0);
        }
    }
    return plan;
}

}  // namespace fluidopt::timed
