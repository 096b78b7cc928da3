#include "trips/dispatch.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <queue>

#include "base/clock.hpp"
#include "booking/claims.hpp"
#include "certify/own_replay.hpp"
#include "timed/ticks.hpp"
#include "timed/tuning.hpp"
#include "trips/tuning.hpp"

namespace fluidopt::trips {
namespace {

using booking::Claim;
using booking::time_of;

/// Of all that a leg moves: less is what rounding leaves.
constexpr double residue = 1e-12;
/// Of the time: the rounding of a shorter burst would show in its amount.
constexpr double shortest_burst = 1e-4;
/// Of the time: work that runs out so soon before a review was meant to last until then.
constexpr double at_review = 1e-12;

/// A sum of rates, which is exactly 0 when none runs.
struct Rate {
    double value = 0;
    int running = 0;

    void change(double from, double to) {
        running += (to > 0 ? 1 : 0) - (from > 0 ? 1 : 0);
        value = running > 0 ? std::max(value + (to - from), 0.0) : 0.0;
    }
};

/// A leg needs both work and permits. Each of the two is a tank, and has a kind of event.
struct Tank {
    double level = 0;
    Rate inflow{};
};

enum Kind : std::uint8_t { work, permit, runs_out, review, new_capacity };

struct Event {
    double time = 0;
    int index = 0;  ///< Of a leg, or for the last two kinds of a resource.
    Kind kind = work;
    double from = 0;  ///< A capacity changes, or one of the rates that fill a tank,
    double to = 0;
    double amount = 0;        ///< or this comes at once.
    std::int64_t number = 0;  ///< Events at one time come in the order in which they were made.

    bool operator>(const Event& other) const {
        return time > other.time || (time == other.time && number > other.number);
    }
};

/// The state of a leg.
struct Runner {
    std::array<Tank, 2> tanks{};
    const Link* link = nullptr;
    int next = outside;
    bool is_wanting = false;
    bool is_touched = false;
    double rate = 0;
    double since = 0;  ///< The time of its levels.
    double done = 0;
    double dust = 0;
    double runs_out = unlimited;  ///< The time of the event that counts.

    /// The highest rate that it can keep up for so long.
    [[nodiscard]] double most_for(double length) const {
        const auto most = [&](const Tank& tank) {
            return tank.inflow.value + (tank.level > dust ? tank.level / length : 0.0);
        };
        return std::min(most(tanks[work]), most(tanks[permit]));
    }
    [[nodiscard]] double time_left(const Tank& tank) const {
        return rate > tank.inflow.value ? std::max(tank.level, 0.0) / (rate - tank.inflow.value)
                                        : unlimited;
    }
};

struct Machine {
    double capacity = 0;
    double spare = 0;
    double next_review = unlimited;
    double overdue = 0;  ///< At the last review.
    std::vector<int> users{};
    std::vector<int> wanting{};  ///< Those that may be able to run faster.
};

class Dispatcher {
public:
    Dispatcher(const Network& network, const std::vector<Leg>& legs, const Blur& blur)
        : network_(network),
          legs_(legs),
          blur_(blur),
          tick_(timed::common_tick(network.timed(), blur.least / tuning::reviews_in_blur)
                    .value_or(blur.least)),
          runners_(legs.size()),
          machines_(network.problem().resources() + 1),
          handing_over_{.resource = network.problem().resources(),
                        .activity = network.problem().activities()},
          rates_(network.problem().activities() + 1),
          since_(rates_.size()),
          run_{{std::vector<Pieces>(rates_.size())},
               std::vector<std::vector<Dated>>(network.problem().resources())} {
        for (int leg = 0; leg < std::ssize(legs); ++leg) {
            add_runner(leg);
        }
        for (int i = 0; i < network.problem().resources(); ++i) {
            const std::vector<Steps::Step>& steps = network.timed().capacity[i].steps;
            machines_[i].capacity = machines_[i].spare = steps[0].value;
            for (std::size_t n = 1; n < steps.size() && !machines_[i].users.empty(); ++n) {
                foreseen_.push_back({steps[n].from, i, new_capacity, 0, steps[n].value});
            }
        }
        std::ranges::stable_sort(foreseen_, {}, &Event::time);
    }

    Run run() && {
        auto next = foreseen_.begin();
        for (int count = 0;; ++count) {
            stop_point(count);
            const double foreseen = next != foreseen_.end() ? next->time : unlimited;
            const double time = due_.empty() ? foreseen : std::min(foreseen, due_.top().time);
            // Different sums of the same delays give one time, but for rounding.
            const bool is_later = time > now_ * (1 + timed::tuning::same_time);
            if (is_later && !(touched_.empty() && due_machines_.empty())) {
                react();
            } else if (time >= network_.timed().end()) {
                break;
            } else if (time == foreseen) {
                now_ = std::max(time, now_);
                take_in(*next++);
            } else {
                now_ = is_later ? time : now_;
                take_in(due_.top());
                due_.pop();
            }
        }
        now_ = network_.problem().horizon.value_or(now_);
        std::ranges::for_each(network_.links, [&](const Link& link) { record(link); });
        run_.plan.activities.pop_back();
        run_.plan.end = network_.problem().horizon.value_or(0);
        run_.plan.end = end_of(network_.timed(), run_.plan);
        return std::move(run_);
    }

private:
    void add_runner(int leg) {
        const Leg& own = legs_[leg];
        Runner& runner = runners_[leg];
        runner.link = &network_.links[own.link];
        runner.next = own.next;
        runner.dust = residue * own.target.values.back();
        machines_[runner.link->resource].users.push_back(leg);
        foresee(leg, work, own.supply);
        if (own.escape != outside) {
            foreseen_.push_back({legs_[own.escape].target.times[0], leg, work});
        }
        foresee(leg, permit, own.permits);
        if (own.permits.empty()) {
            runner.tanks[permit].level = unlimited;
        } else {  // Rounding must not hold back the last of the work.
            foreseen_.push_back({own.permits.back().end, leg, permit, 0, 0, unlimited});
        }
    }

    void foresee(int leg, Kind kind, const Pieces& pieces) {
        for (const Piece& piece : pieces) {
            if (piece.length() > 0) {
                foreseen_.push_back({piece.start, leg, kind, 0, piece.rate()});
                foreseen_.push_back({piece.end, leg, kind, piece.rate(), 0});
            } else {
                foreseen_.push_back({piece.start, leg, kind, 0, 0, piece.amount});
            }
        }
    }

    void expect(Event event) {
        event.number = ++events_;
        due_.push(event);
    }

    /// With its levels brought up to now.
    Runner& current(int leg) {
        Runner& runner = runners_[leg];
        const double elapsed = now_ - std::exchange(runner.since, now_);
        runner.done += runner.rate * elapsed;
        for (Tank& tank : runner.tanks) {
            tank.level += (tank.inflow.value - runner.rate) * elapsed;
        }
        return runner;
    }

    /// The highest rate to which it may rise.
    [[nodiscard]] double highest(const Runner& runner) const {
        return runner.most_for(shortest_burst * (blur_.least + now_));
    }

    /// It adds no event.
    void take_in(const Event& event) {
        if (event.kind == review || event.kind == new_capacity) {
            Machine& machine = machines_[event.index];
            if (event.kind == new_capacity || event.time == machine.next_review) {
                due_machines_.push_back(event.index);
            }
            machine.capacity = event.kind == new_capacity ? event.to : machine.capacity;
            return;
        }
        Runner& runner = current(event.index);
        if (event.kind != runs_out) {
            runner.tanks[event.kind].inflow.change(event.from, event.to);
            runner.tanks[event.kind].level += event.amount;
        } else if (event.time == runner.runs_out) {
            runner.runs_out = unlimited;
            for (Tank& tank : runner.tanks) {
                tank.level =
                    runner.time_left(tank) <= 2 * timed::tuning::same_time * now_ ? 0 : tank.level;
            }
        } else {
            return;
        }
        if (!std::exchange(runner.is_touched, true)) {
            touched_.push_back(event.index);
        }
    }

    /// Once all that happens at this time is known. The falls go first, since they make room.
    void react() {
        for (const int leg : touched_) {
            Runner& runner = current(leg);
            runner.is_touched = false;
            if (legs_[leg].escape != outside && runner.link != &handing_over_ &&
                now_ >= legs_[legs_[leg].escape].target.times[0]) {
                give_up(leg);
            }
            if (runner.link->use == 0) {
                pass_at_once(runner);
                set_rate(leg, runner.most_for(0));
            } else {
                set_rate(leg, std::min(runner.rate, runner.most_for(0)));
            }
        }
        std::ranges::for_each(due_machines_, [&](int resource) { share_out(resource); });
        due_machines_.clear();
        for (const int leg : touched_) {
            const Link& link = *runners_[leg].link;
            Machine& machine = machines_[link.resource];
            if (link.use > 0 && hand_out(machine) && machine.next_review == unlimited) {
                share_out(link.resource);
            }
        }
        touched_.clear();
    }

    /// From now on it only hands its work over to its escape.
    void give_up(int leg) {
        set_rate(leg, 0);
        Runner& runner = runners_[leg];
        Machine& machine = machines_[runner.link->resource];
        std::erase(machine.users, leg);
        std::erase(machine.wanting, leg);
        runner.link = &handing_over_;
        runner.next = legs_[leg].escape;
        runner.tanks[permit].level = unlimited;
    }

    void pass_at_once(Runner& runner) {
        const double amount = std::min(runner.tanks[work].level, runner.tanks[permit].level);
        if (amount <= runner.dust) {
            return;
        }
        for (Tank& tank : runner.tanks) {
            tank.level -= amount;
        }
        const Link& link = *runner.link;
        record(link);
        Pieces& pieces = run_.plan.activities[link.activity];
        if (pieces.empty() || pieces.back().start < now_) {
            pieces.push_back({now_, now_});
        }
        pieces.back().amount += amount / link.take;
        if (runner.next != outside) {
            expect({now_ + link.delay, runner.next, work, 0, 0, amount});
        }
    }

    /// Ends the present piece of its activity.
    void record(const Link& link) {
        const double start = std::exchange(since_[link.activity], now_);
        if (const double rate = rates_[link.activity].value; rate > 0 && now_ > start) {
            run_.plan.activities[link.activity].push_back(
                {start, now_, rate * (now_ - start) / link.take});
        }
    }

    /// The runner must be current.
    void set_rate(int leg, double rate) {
        Runner& runner = runners_[leg];
        const Link& link = *runner.link;
        Machine& machine = machines_[link.resource];
        if (const double old = std::exchange(runner.rate, rate); old != rate) {
            record(link);
            rates_[link.activity].change(old, rate);
            machine.spare -= link.use * (rate - old);
            if (runner.next != outside) {
                expect({now_ + link.delay, runner.next, work, old, rate});
            }
        }
        if (highest(runner) > rate && !std::exchange(runner.is_wanting, true)) {
            machine.wanting.push_back(leg);
        }
        // A review sets all rates again.
        double time = now_ + std::min(runner.time_left(runner.tanks[work]),
                                      runner.time_left(runner.tanks[permit]));
        time = time < machine.next_review * (1 - at_review) ? time : unlimited;
        if (std::exchange(runner.runs_out, time) != time && time < unlimited) {
            expect({time, leg, runs_out});
        }
    }

    /// Gives what is spare to those that are furthest behind. Tells whether any may want more.
    bool hand_out(Machine& machine) {
        while (!machine.wanting.empty() && machine.spare > tuning::least_spare * machine.capacity) {
            std::erase_if(machine.wanting, [&](int leg) {
                Runner& runner = current(leg);
                runner.is_wanting = highest(runner) > runner.rate;
                return !runner.is_wanting;
            });
            const auto first = std::ranges::min_element(machine.wanting, {}, [&](int leg) {
                return time_of(legs_[leg].target, runners_[leg].done);
            });
            if (first != machine.wanting.end()) {
                const Runner& runner = runners_[*first];
                set_rate(*first,
                         std::min(highest(runner), runner.rate + machine.spare / runner.link->use));
            }
        }
        return !machine.wanting.empty() && machine.capacity > 0;
    }

    void note_overdue(int resource, double until) {
        double overdue = 0;
        for (const Claim& claim : claims_) {
            overdue += claim.use * std::max(claim.due_by(until) - claim.granted, 0.0);
        }
        if (const double more = overdue - std::exchange(machines_[resource].overdue, overdue);
            more > 0) {
            run_.overdue[resource].push_back({std::midpoint(now_, until), more});
        }
    }

    /// Changes that fall on the same few times can later be taken out together.
    [[nodiscard]] double time_of_review() const {
        const double step =
            std::ldexp(tick_, std::ilogb(blur_.after(now_) / tuning::reviews_in_blur / tick_));
        return step * std::floor(now_ / step + 1.5);
    }

    void share_out(int resource) {
        Machine& machine = machines_[resource];
        machine.next_review = time_of_review();
        const double length = machine.next_review - now_;
        claims_.clear();
        for (const int leg : machine.users) {
            if (runners_[leg].rate > 0 || runners_[leg].is_wanting) {
                const Runner& runner = current(leg);
                claims_.push_back({leg, &legs_[leg].target, runner.link->use, runner.done,
                                   runner.most_for(length) * length});
            }
        }
        grant(claims_, machine.capacity * length);
        note_overdue(resource, machine.next_review);
        double handover = 0;
        double load = 0;
        for (const Claim& claim : claims_) {
            handover +=
                claim.use * std::abs(claim.granted / length - runners_[claim.user].rate) / 2;
            load += claim.use * runners_[claim.user].rate;
        }
        const bool stays = handover < tuning::least_handover * machine.capacity &&
                           load <= machine.capacity * (1 + residue);
        load = 0;
        for (const Claim& claim : claims_) {
            const Runner& runner = runners_[claim.user];
            set_rate(claim.user,
                     std::min(stays ? runner.rate : claim.granted / length, runner.most_for(0)));
            load += claim.use * runner.rate;
        }
        machine.spare = machine.capacity - load;
        if (hand_out(machine)) {
            expect({machine.next_review, resource, review});
            return;
        }
        machine.next_review = unlimited;
        for (const Claim& claim : claims_) {
            set_rate(claim.user, runners_[claim.user].rate);
        }
    }

    const Network& network_;
    const std::vector<Leg>& legs_;
    Blur blur_;
    double tick_;  ///< The model's, if it has one that is not too short.
    std::vector<Runner> runners_;
    std::vector<Machine> machines_;  ///< The last is for the links that need none.
    Link handing_over_;              ///< It takes no time, and has an activity that no plan keeps.
    std::vector<Rate> rates_;        ///< Per activity,
    std::vector<double> since_;      ///< and since when.
    Run run_;
    std::vector<Event> foreseen_;
    std::priority_queue<Event, std::vector<Event>, std::greater<>> due_;
    std::int64_t events_ = 0;
    std::vector<int> touched_;       ///< The legs to which something has just happened,
    std::vector<int> due_machines_;  ///< and the resources.
    std::vector<Claim> claims_;
    double now_ = 0;
};

}  // namespace

Run dispatch(const Network& network, const std::vector<Leg>& legs, const Blur& blur) {
    return Dispatcher(network, legs, blur).run();
}

}  // namespace fluidopt::trips
