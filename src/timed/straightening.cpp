#include "timed/straightening.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/clock.hpp"
#include "certify/own_replay.hpp"
#include "timed/gap.hpp"
#include "timed/mesh.hpp"

namespace fluidopt::timed {
namespace {

/// Another sweep follows one that leaves less than this share of the pieces.
constexpr double gaining_sweep = 0.95;
/// Of what an activity has done: a level may be missed by this much, which is rounding.
constexpr double level_slack = 1e-14;

/// A time at which the activity's rate, or a level or load that it touches, may change.
struct Gate {
    double time = 0;
    double done = 0;
    double area = 0;               ///< Under `done`, until then.
    double ahead = unlimited;      ///< How much more it could have done,
    double behind = unlimited;     ///< and how much less.
    double most_rate = unlimited;  ///< Since the gate before.
    bool is_knot = false;
};

class Straightener {
public:
    Straightener(const TimedProblem& timed, OwnControl& plan)
        : timed_(timed), problem_(timed.problem), plan_(plan), end_(end_of(timed, plan)) {}

    /// Returns what that has cost.
    double straighten(int j, double cost_of_a_piece) {
        Pieces& pieces = plan_.activities[j];
        if (pieces.size() < 2 || !touches_each_once(j)) {
            return 0;
        }
        stop_point();
        const std::vector<Gate> gates = gates_of(j);
        // Per unit and unit of time that work moves sooner.
        const double haste = dot(timed_.delays.at_end[j], problem_.holding_cost) -
                             dot(timed_.delays.at_start[j], problem_.holding_cost);
        Pieces joined;
        double spent = 0;
        auto piece = pieces.begin();
        for (std::size_t from = 0; from + 1 < gates.size();) {
            const auto [to, cost] = longest_chord(gates, from, haste, cost_of_a_piece);
            for (; piece != pieces.end() && piece->end <= gates[from].time; ++piece) {
                joined.push_back(*piece);  // It moves at once.
            }
            Piece& chord = joined.emplace_back(Piece{gates[from].time, gates[to].time});
            for (; piece != pieces.end() && piece->start < chord.end; ++piece) {
                chord.amount += piece->amount;
            }
            spent += cost;
            from = to;
        }
        joined.insert(joined.end(), piece, pieces.end());
        std::erase_if(joined, [](const Piece& p) { return p.amount == 0; });
        if (joined.size() >= pieces.size()) {
            return 0;
        }
        pieces = std::move(joined);
        return spent;
    }

private:
    /// Otherwise the changes to one level would have to be added up.
    [[nodiscard]] bool touches_each_once(int j) const {
        std::vector<int> touched;
        for (const SparseColumns* columns : {&timed_.delays.at_start, &timed_.delays.at_end}) {
            for (const Entry& entry : (*columns)[j]) {
                const int limit = timed_.limit_of[entry.index];
                touched.push_back(limit < 0 ? entry.index : -1 - limit);
            }
        }
        std::ranges::sort(touched);
        return std::ranges::adjacent_find(touched) == touched.end();
    }

    /// What a buffer has to spare, by the activity's own time and in its own units.
    struct Margin {
        Curve spare;
        bool limits_haste = false;
    };

    void add_margins(int k, double given, double delay, std::vector<Margin>& margins) const {
        const auto add = [&](std::span<const int> buffers, double from, double sign) {
            Margin margin{{{}, {}}, sign * given < 0};
            for (const LevelPoint& point : replay_level(timed_, plan_, buffers, end_)) {
                margin.spare.add(point.time - delay,
                                 std::max(from + sign * point.level, 0.0) / std::abs(given));
            }
            margins.push_back(std::move(margin));
        };
        add({&k, 1}, 0, 1);
        if (const int limit = timed_.limit_of[k]; limit >= 0) {
            add(problem_.storage[limit].buffers, problem_.storage[limit].limit, -1);
        }
    }

    [[nodiscard]] std::vector<Gate> gates_of(int j) const {
        const Pieces& pieces = plan_.activities[j];
        std::vector<Margin> margins;
        for (const auto [k, take] : timed_.delays.at_start[j]) {
            add_margins(k, -take, 0, margins);
        }
        for (const auto [k, given] : timed_.delays.at_end[j]) {
            add_margins(k, given, timed_.delays.length[j], margins);
        }
        const Curve done = level_curve(add_up(0, pieces, pieces.back().end));
        std::vector<double> times = done.times;
        for (const Margin& margin : margins) {
            times.insert(times.end(), margin.spare.times.begin(), margin.spare.times.end());
        }
        std::vector<std::vector<LoadStretch>> loads;
        for (const Entry& use : problem_.uses[j]) {
            for (const LoadStretch& load :
                 loads.emplace_back(replay_load(timed_, plan_, use.index, plan_.end))) {
                times.push_back(load.end);
            }
        }
        std::erase_if(times, [&](double time) { return time < 0 || time > pieces.back().end; });
        std::ranges::sort(times);
        times.erase(std::unique(times.begin(), times.end()), times.end());

        std::vector<Gate> gates;
        for (const double time : times) {
            Gate gate{.time = time, .done = done.after(time)};
            gate.is_knot = std::ranges::binary_search(done.times, time);
            for (const auto& [spare, limits_haste] : margins) {
                double& least = limits_haste ? gate.ahead : gate.behind;
                least = std::min({least, spare.before(time), spare.after(time)});
            }
            // What moves at once stays as it is, and so does what is under way at the horizon.
            const bool is_fixed =
                done.before(time) < gate.done || time + timed_.delays.length[j] >= timed_.end();
            gate.behind = is_fixed ? -unlimited : gate.behind;
            if (!gates.empty()) {
                const Gate& before = gates.back();
                const double length = time - before.time;
                gate.area = before.area + length * std::midpoint(before.done, done.before(time));
                gate.most_rate = most_rate(j, loads, before.time);
            }
            gates.push_back(gate);
        }
        return gates;
    }

    /// Just after the time.
    [[nodiscard]] double most_rate(int j, const std::vector<std::vector<LoadStretch>>& loads,
                                   double time) const {
        const Pieces& pieces = plan_.activities[j];
        const auto piece = std::ranges::upper_bound(pieces, time, {}, &Piece::end);
        double spare = unlimited;
        for (std::size_t n = 0; n < loads.size(); ++n) {
            const auto load = std::ranges::upper_bound(loads[n], time, {}, &LoadStretch::end);
            spare = std::min(spare, (load->capacity - load->load) / problem_.uses[j][n].value);
        }
        return (piece->start <= time ? piece->rate() : 0.0) + std::max(spare, 0.0);
    }

    /// The last knot that an even rate from this one can reach, and what that costs.
    [[nodiscard]] static std::pair<std::size_t, double> longest_chord(
        const std::vector<Gate>& gates, std::size_t from, double haste, double cost_of_a_piece) {
        const Gate& start = gates[from];
        std::pair<std::size_t, double> longest{from, 0};
        double least = 0;
        double most = unlimited;
        int saved = 0;
        for (std::size_t n = from + 1; n < gates.size() && (saved == 0 || least <= most); ++n) {
            const Gate& gate = gates[n];
            const double length = gate.time - start.time;
            const double rate = (gate.done - start.done) / length;
            const double slack = level_slack * gate.done / length;
            most = std::min(most, gate.most_rate + slack);
            if (gate.is_knot) {
                const double cost = haste * (length * std::midpoint(start.done, gate.done) -
                                             (gate.area - start.area));
                if (saved == 0) {
                    longest = {n, 0};
                } else if (least <= rate && rate <= most && gate.behind >= 0 &&
                           cost <= saved * cost_of_a_piece) {
                    longest = {n, cost};
                }
                ++saved;
            }
            least = std::max(least, rate - gate.behind / length - slack);
            most = std::min(most, rate + gate.ahead / length + slack);
        }
        return longest;
    }

    const TimedProblem& timed_;
    const Problem& problem_;
    OwnControl& plan_;
    double end_;
};

}  // namespace

std::size_t count_pieces(const std::vector<Pieces>& activities) {
    std::size_t count = 0;
    for (const Pieces& pieces : activities) {
        count += pieces.size();
    }
    return count;
}

OwnControl straightened(const TimedProblem& timed, OwnControl plan, double budget) {
    const std::vector<double> to_exit = delays_to_exit(timed);
    std::vector<double> leads(plan.activities.size());
    for (int j = 0; j < std::ssize(leads); ++j) {
        for (const auto [k, take] : timed.delays.at_start[j]) {
            leads[j] = std::max(leads[j], take > 0 ? to_exit[k] : 0.0);
        }
    }
    std::vector<int> order(leads.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater<>(), [&](int j) { return leads[j]; });

    Straightener straightener(timed, plan);
    for (double before = unlimited, count = static_cast<double>(count_pieces(plan.activities));
         count < gaining_sweep * before;
         before = std::exchange(count, static_cast<double>(count_pieces(plan.activities)))) {
        const double cost_of_a_piece = budget / count;
        for (const int j : order) {
            budget -= straightener.straighten(j, cost_of_a_piece);
        }
        if (getenv("TRACE"))
            fprintf(stderr, "straight %g -> %zu\n", count, count_pieces(plan.activities));
    }
    return plan;
}

}  // namespace fluidopt::timed
