// Work that reaches a buffer goes straight on, except for what raises the level. That stays until
// the level falls, first in, first out. So at every time, what reaches a buffer equals what leaves
// it by an activity or begins a stay.
//
// A route follows the largest of those that is left, from the first time at which its origin has
// supply left. It takes the highest rate that all of them allow, for as long as they do. That uses
// one of them up for a stretch of time.
#include "solve/own_routes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "base/clock.hpp"
#include "certify/replay.hpp"
#include "fluidopt/error.hpp"
#include "solve/layout.hpp"
#include "solve/route_table.hpp"
#include "solve/stream.hpp"

namespace fluidopt {
namespace {

/// Steps of all routes together. Their table would take a gigabyte.
constexpr double most_route_steps = 1e8;
/// Of one route, which can be so long only by going round a cycle with a tiny delay.
constexpr std::size_t most_steps_of_route = 1'000'000;
/// As a share of the time. A stream could not tell the two ends of a shorter one apart.
constexpr double shortest_take = 3 * same_time;

using Place = Stream::Place;

/// Work that comes in one piece and leaves in another, which is at infinity if it never does.
struct Stay {
    Piece in;
    Piece out;
};

/// The part of a piece between two of its amounts.
Piece part_of(const Piece& piece, double from, double to) {
    const auto time_at = [&](double amount) {
        return amount >= piece.amount || Stream::is_at_once(piece)
                   ? piece.end
                   : piece.start + piece.length() * (amount / piece.amount);
    };
    return {time_at(from), time_at(to), to - from};
}

std::vector<Stay> stays_of(const Curve& level) {
    Pieces rises{{0, 0, level.values[0]}};
    Pieces falls;
    for (int n = 1; n < level.knots(); ++n) {
        const double change = level.values[n] - level.values[n - 1];
        (change > 0 ? rises : falls)
            .push_back({level.times[n - 1], level.times[n], std::abs(change)});
    }
    std::vector<Stay> stays;
    auto fall = falls.begin();
    double gone = 0;  // Of that fall.
    for (const Piece& rise : rises) {
        double come = 0;
        while (come < rise.amount && fall != falls.end()) {
            const bool ends_fall = fall->amount - gone <= rise.amount - come;
            const double all_come = ends_fall ? come + (fall->amount - gone) : rise.amount;
            const double all_gone = ends_fall ? fall->amount : gone + (rise.amount - come);
            if (all_come - come > level_tolerance * rise.amount && fall->end >= rise.start) {
                stays.push_back({part_of(rise, come, all_come), part_of(*fall, gone, all_gone)});
            }
            come = all_come;
            gone = ends_fall ? 0 : all_gone;
            fall += static_cast<int>(ends_fall);
        }
        if (come < rise.amount) {
            stays.push_back(
                {part_of(rise, come, rise.amount), {unlimited, unlimited, rise.amount - come}});
        }
    }
    return stays;
}

/// What no route has taken yet of the work that stays in a buffer.
struct Waiting {
    Stream entering;          ///< At a rate,
    std::vector<Stay> stays;  ///< and its stays, in order.
    /// For work that enters at once, by that time: how it leaves.
    std::map<double, Stream> leaving;

    explicit Waiting(const Curve& level) {
        for (const Stay& stay : stays_of(level)) {
            if (Stream::is_at_once(stay.in)) {
                Stream* known = leaving_of(stay.in.start);
                (known != nullptr ? *known : leaving[stay.in.start]).add(stay.out);
            } else {
                entering.add(stay.in);
                stays.push_back(stay);
            }
        }
    }

    [[nodiscard]] Stream* leaving_of(double time) {
        const auto found = leaving.lower_bound(time * (1 - same_time));
        return found != leaving.end() && found->first <= time * (1 + same_time) ? &found->second
                                                                                : nullptr;
    }

    /// Only for a time at which work is entering.
    [[nodiscard]] const Stay& stay_at(double time) const {
        const auto next = std::ranges::upper_bound(stays, time * (1 + same_time), {},
                                                   [](const Stay& stay) { return stay.in.start; });
        return next == stays.begin() ? *next : *std::prev(next);
    }
};

class OwnRouteLister {
public:
    OwnRouteLister(const TimedProblem& timed, const OwnControl& plan)
        : timed_(timed),
          problem_(timed.problem),
          end_(end_of(timed, plan)),
          flows_(problem_.activities()),
          table_(problem_) {
        for (int j = 0; j < problem_.activities(); ++j) {
            std::ranges::for_each(plan.activities[j], [&](const Piece& p) { flows_[j].add(p); });
        }
        for (int k = 0; k < problem_.buffers(); ++k) {
            Curve level = settled_curve(replay_level(timed, plan, k, end_));
            // What is there at time 0 and leaves at once does not stay.
            while (level.knots() > 1 && level.times[1] == 0) {
                level.times.erase(level.times.begin());
                level.values.erase(level.values.begin());
            }
            level.drop_needless_knots(level_tolerance);
            waiting_.emplace_back(level);
        }
    }

    std::vector<RouteLeg> list() && {
        for (int k = 0; k < problem_.buffers(); ++k) {
            Stream supply;
            supply.add({0, 0, problem_.initial[k]});
            double all = problem_.initial[k];
            for (const Piece& piece : timed_.deliveries(k, end_)) {
                supply.add(piece);
                all += piece.amount;
            }
            while (const std::optional<Place> place = supply.first()) {
                stop_point();
                take_route(k, supply, *place, level_tolerance * all);
            }
            table_.end_origin();
        }
        return std::move(table_).legs();
    }

private:
    /// A stream that a route passes.
    struct Hop {
        Stream* stream = nullptr;
        Place place{};
        double per_unit = 1;  ///< Of it, for each unit at the origin.
        double stretch = 1;   ///< Of time, for each unit of time at the start of its run.
        /// Whether it starts a run: a part of the route in which each time follows from the last.
        bool starts_run = false;
        int activity = -1;
        double latest = unlimited;  ///< The route must have passed by then.
        double until = 0;           ///< When it has.
    };

    /// Hops in a row that move at a rate, and the most that they allow at the start of it.
    struct Run {
        std::span<Hop> hops;
        double rate = unlimited;
        double length = unlimited;
    };

    /// Where the activity's work goes, if anywhere, and how much for each unit.
    [[nodiscard]] Entry output_of(int activity) const {
        for (const auto [k, take] : timed_.delays.at_start[activity]) {
            if (take < 0 && table_.is_place(k)) {
                return {k, -take};
            }
        }
        const auto late = timed_.delays.at_end[activity];
        return late.empty() ? Entry{-1} : late[0];
    }

    /// The activity that has most left to take from the buffer, with what it takes per unit.
    [[nodiscard]] Entry busiest_exit(int buffer, Place place) const {
        Entry best{-1};
        double most = 0;
        for (const auto [j, take] : timed_.takers[buffer]) {
            if (const double left = take * flows_[j].at(place); left > most) {
                most = left;
                best = {j, take};
            }
        }
        return best;
    }

    /// Lets the work stay, if more of it does than `going_on`. `now` becomes the end of the stay.
    bool wait(Waiting& waiting, double going_on, Hop& now) {
        if (now.place.is_at_once) {
            Stream* leaving = going_on > 0 ? nullptr : waiting.leaving_of(now.place.time);
            const std::optional<Place> place = leaving != nullptr ? leaving->first() : std::nullopt;
            if (place) {
                now = {nullptr, *place, now.per_unit};
                hops_.push_back({leaving, *place, now.per_unit, 1, true});
            }
            return place.has_value();
        }
        if (waiting.entering.at(now.place) <= going_on) {
            return false;
        }
        const auto& [in, out] = waiting.stay_at(now.place.time);
        hops_.push_back(now);
        hops_.back().stream = &waiting.entering;
        hops_.back().latest = in.end > now.place.time * (1 + same_time) ? in.end : unlimited;
        if (Stream::is_at_once(out)) {
            now.place = {out.start, true};
        } else {
            const double stretch = out.length() / in.length();
            now.place.time = out.start + std::max(now.place.time - in.start, 0.0) * stretch;
            now.stretch *= stretch;
        }
        return true;
    }

    /// There is no way on after the horizon, and where rounding has left a gap before one opens.
    /// The route must not take the work that comes after such a gap.
    void end_at(int buffer, const Hop& now) {
        if (now.place.is_at_once) {
            return;
        }
        double opens = waiting_[buffer].entering.next_change(now.place.time);
        for (const auto [j, take] : timed_.takers[buffer]) {
            opens = take > 0 ? std::min(opens, flows_[j].next_change(now.place.time)) : opens;
        }
        Hop& last = hops_.back();
        last.latest = std::min(
            last.latest, last.place.time + (opens - now.place.time) * last.stretch / now.stretch);
    }

    /// Goes on from the last of `hops_`. Returns where a cycle that takes no time begins, if the
    /// way runs into one.
    std::optional<std::size_t> follow(int buffer) {
        std::unordered_map<const Stream*, std::size_t> passed;
        for (Hop now{nullptr, hops_.back().place}; buffer >= 0 && now.place.time < unlimited;) {
            const auto [j, take] = busiest_exit(buffer, now.place);
            if (!wait(waiting_[buffer], j < 0 ? 0 : take * flows_[j].at(now.place), now)) {
                if (j < 0) {
                    end_at(buffer, now);
                    break;
                }
                hops_.push_back(
                    {&flows_[j], now.place, now.per_unit / take, now.stretch, false, j});
                const auto [next, given] = output_of(j);
                buffer = next;
                now.per_unit *= given / take;
                now.place.time += timed_.delays.length[j];
            }
            const Hop& hop = hops_.back();
            const auto [before, is_new] = passed.emplace(hop.stream, hops_.size() - 1);
            if (Hop& earlier = hops_[before->second]; !is_new) {
                if (hop.place.time > earlier.place.time * (1 + same_time)) {
                    earlier.latest = std::min(earlier.latest, hop.place.time);
                } else if (hop.place.is_at_once == earlier.place.is_at_once) {
                    hops_.pop_back();
                    return before->second;
                }
                before->second = hops_.size() - 1;
            }
            if (++steps_ > most_route_steps || hops_.size() > most_steps_of_route) {
                throw InputError(fmt::format(
                    "the plan's routes are too long to list: the limit is {} steps for each, and "
                    "{:.0f} in all",
                    most_steps_of_route, most_route_steps));
            }
        }
        return std::nullopt;
    }

    [[nodiscard]] static std::vector<Run> runs_of(std::span<Hop> hops) {
        std::vector<Run> runs;
        for (std::size_t first = 0, end = 1; first < hops.size(); first = end++) {
            if (hops[first].place.is_at_once) {
                continue;
            }
            while (end < hops.size() && !hops[end].place.is_at_once && !hops[end].starts_run) {
                ++end;
            }
            Run& run = runs.emplace_back(Run{hops.subspan(first, end - first)});
            for (const Hop& hop : run.hops) {
                run.rate =
                    std::min(run.rate, hop.stream->at(hop.place) * hop.stretch / hop.per_unit);
            }
            for (const Hop& hop : run.hops) {
                const double start = hop.place.time;
                const double until =
                    hop.stream->lasts_until(start, run.rate * hop.per_unit / hop.stretch,
                                            std::min(hop.latest, start + run.length * hop.stretch));
                run.length = std::min(run.length, (until - start) / hop.stretch);
            }
            for (const Hop& hop : run.hops) {
                run.length = std::max(run.length, shortest_take * hop.place.time / hop.stretch);
            }
        }
        return runs;
    }

    /// A cycle is taken out, and accounts for none of the supply.
    void take_route(int origin, Stream& supply, Place place, double negligible) {
        hops_ = {{&supply, place, 1, 1, true}};
        const std::optional<std::size_t> cycle = follow(origin);
        const auto hops = std::span(hops_).subspan(cycle.value_or(0));
        const std::vector<Run> runs = runs_of(hops);
        double amount = unlimited;
        for (const Run& run : runs) {
            amount = std::min(amount, run.rate * run.length);
        }
        for (const Hop& hop : hops) {
            if (hop.place.is_at_once) {
                amount = std::min(amount, hop.stream->at(hop.place) / hop.per_unit);
            }
        }
        for (const Run& run : runs) {
            const double length = amount < run.rate * run.length ? amount / run.rate : run.length;
            for (Hop& hop : run.hops) {
                hop.until = hop.place.time + length * hop.stretch;
                hop.stream->take_rate(hop.place.time, hop.until,
                                      run.rate * hop.per_unit / hop.stretch);
            }
        }
        for (Hop& hop : hops) {
            if (hop.place.is_at_once) {
                hop.until = hop.place.time;
                hop.stream->take_amount(hop.place.time, amount * hop.per_unit);
            }
        }
        if (!cycle && amount > negligible) {
            add_legs(origin, amount);
        }
    }

    void add_legs(int origin, double amount) {
        table_.begin_route();
        bool has_waited = true;
        for (const Hop& hop : hops_) {
            if (std::exchange(has_waited, hop.activity < 0) && hop.activity >= 0) {
                table_.begin_leg(origin, hop.place.time, hop.until, amount);
            }
            if (hop.activity >= 0) {
                table_.add_step(hop.activity);
            }
        }
    }

    const TimedProblem& timed_;
    const Problem& problem_;
    double end_;
    std::vector<Stream> flows_;     ///< Per activity, what no route has taken yet,
    std::vector<Waiting> waiting_;  ///< and per buffer.
    std::vector<Hop> hops_;
    double steps_ = 0;
    RouteTable table_;
};

}  // namespace

std::vector<RouteLeg> list_own_routes(const TimedProblem& timed, const OwnControl& plan) {
    return OwnRouteLister(timed, plan).list();
}

}  // namespace fluidopt
