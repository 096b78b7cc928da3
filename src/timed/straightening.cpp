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
constexpr double gaining_sweep = 0.92;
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

/// Reads a curve, later by `shift`, at rising times.
class Reader {
public:
    Reader(const Curve& curve, double shift, double factor)
        : curve_(&curve), shift_(shift), factor_(factor) {}

    void add_times(double until, std::vector<double>& times) const {
        const auto known = std::ssize(times);
        for (const double time : curve_->times) {
            if (time + shift_ >= 0 && time + shift_ <= until) {
                times.push_back(time + shift_);
            }
        }
        std::inplace_merge(times.begin(), times.begin() + known, times.end());
        times.erase(std::unique(times.begin(), times.end()), times.end());
    }

    /// Just before the time and just after it.
    std::pair<double, double> at(double time) {
        const std::vector<double>& values = curve_->values;
        for (; next_ < curve_->knots() && time_of(next_) < time; ++next_) {
        }
        if (next_ == curve_->knots() || (next_ == 0 && time_of(0) > time)) {
            const double value = factor_ * (next_ == 0 ? values[0] : values.back());
            return {value, value};
        }
        if (time_of(next_) > time) {
            const double part = (time - time_of(next_ - 1)) / (time_of(next_) - time_of(next_ - 1));
            const double value =
                factor_ * (values[next_ - 1] + part * (values[next_] - values[next_ - 1]));
            return {value, value};
        }
        int last = next_;
        for (; last + 1 < curve_->knots() && time_of(last + 1) == time; ++last) {
        }
        return {factor_ * values[next_], factor_ * values[last]};
    }

private:
    [[nodiscard]] double time_of(int knot) const { return curve_->times[knot] + shift_; }

    const Curve* curve_;
    double shift_;
    double factor_;
    int next_ = 0;
};

/// What the activity has done by each time.
Curve progress_of(const Pieces& pieces) {
    Curve done;
    for (const Piece& piece : pieces) {
        const double before = done.values.back();
        if (piece.start > done.times.back()) {
            done.add(piece.start, before);
        }
        done.add(piece.end, before + piece.amount);
    }
    return done;
}

class Straightener {
public:
    Straightener(const TimedProblem& timed, OwnControl& plan)
        : timed_(timed), problem_(timed.problem), plan_(plan) {
        const double end = end_of(timed, plan);
        for (int k = 0; k < problem_.buffers(); ++k) {
            stop_point(k);
            supplies_.push_back(
                level_curve(add_up(problem_.initial[k], timed.deliveries(k, end), end)));
        }
        std::ranges::transform(plan.activities, std::back_inserter(progress_), progress_of);
        for (int i = 0; i < problem_.resources(); ++i) {
            stop_point();
            loads_.push_back(replay_load(timed, plan, i, plan.end));
        }
    }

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
        for (const auto [i, time] : problem_.uses[j]) {
            add_load(pieces, -time, loads_[i]);
            add_load(joined, time, loads_[i]);
        }
        progress_[j] = progress_of(joined);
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

    /// The pieces start and end where stretches do.
    static void add_load(const Pieces& pieces, double time, std::vector<LoadStretch>& loads) {
        auto load = loads.begin();
        for (const Piece& piece : pieces) {
            const double more = piece.length() > 0 ? time * piece.rate() : 0.0;
            for (; load != loads.end() && load->end <= piece.end; ++load) {
                load->load += load->start >= piece.start ? more : 0.0;
            }
        }
    }

    /// What a buffer has to spare, by the activity's own time and in its own units.
    struct Margin {
        double constant = 0;
        std::vector<Reader> terms{};
        bool limits_haste = false;

        double at(double time) {
            double before = constant;
            double after = constant;
            for (Reader& term : terms) {
                const auto [first, second] = term.at(time);
                before += first;
                after += second;
            }
            return std::max(std::min(before, after), 0.0);
        }
    };

    void add_margins(int k, double given, double delay, std::vector<Margin>& margins) const {
        const auto add = [&](std::span<const int> buffers, double from, double sign) {
            Margin margin{.constant = from / std::abs(given), .limits_haste = sign * given < 0};
            const double factor = sign / std::abs(given);
            for (const int b : buffers) {
                margin.terms.emplace_back(supplies_[b], -delay, factor);
                for (const auto [j, take] : timed_.takers[b]) {
                    margin.terms.emplace_back(progress_[j], -delay, -take * factor);
                }
                for (const auto [j, amount] : timed_.late_givers[b]) {
                    margin.terms.emplace_back(progress_[j], timed_.delays.length[j] - delay,
                                              amount * factor);
                }
            }
            margins.push_back(std::move(margin));
        };
        add({&k, 1}, 0, 1);
        if (const int limit = timed_.limit_of[k]; limit >= 0) {
            add(problem_.storage[limit].buffers, problem_.storage[limit].limit, -1);
        }
    }

    [[nodiscard]] std::vector<Gate> gates_of(int j) const {
        std::vector<Margin> margins;
        for (const auto [k, take] : timed_.delays.at_start[j]) {
            add_margins(k, -take, 0, margins);
        }
        for (const auto [k, given] : timed_.delays.at_end[j]) {
            add_margins(k, given, timed_.delays.length[j], margins);
        }
        const std::vector<double>& knots = progress_[j].times;
        Reader progress(progress_[j], 0, 1);
        std::vector<double> times;
        progress.add_times(knots.back(), times);
        for (const Margin& margin : margins) {
            for (const Reader& term : margin.terms) {
                term.add_times(knots.back(), times);
            }
        }

        std::vector<Gate> gates;
        gates.reserve(times.size());
        auto knot = knots.begin();
        for (const double time : times) {
            const auto [before, after] = progress.at(time);
            knot = std::find_if(knot, knots.end(), [&](double own) { return own >= time; });
            Gate gate{.time = time, .done = after, .is_knot = *knot == time};
            for (Margin& margin : margins) {
                double& least = margin.limits_haste ? gate.ahead : gate.behind;
                least = std::min(least, margin.at(time));
            }
            // What moves at once stays as it is, and so does what is under way at the horizon.
            if (before < after || time + timed_.delays.length[j] >= timed_.end()) {
                gate.behind = -unlimited;
            }
            if (!gates.empty()) {
                gate.area = gates.back().area +
                            (time - gates.back().time) * (gates.back().done + before) / 2;
            }
            gates.push_back(gate);
        }
        for (const Entry& use : problem_.uses[j]) {
            limit_rates(plan_.activities[j], use, gates);
        }
        return gates;
    }

    void limit_rates(const Pieces& pieces, Entry use, std::vector<Gate>& gates) const {
        const std::vector<LoadStretch>& loads = loads_[use.index];
        auto piece = pieces.begin();
        auto load = loads.begin();
        for (std::size_t n = 1; n < gates.size(); ++n) {
            const double from = gates[n - 1].time;
            piece = std::find_if(piece, pieces.end(), [&](const Piece& p) { return p.end > from; });
            load =
                std::find_if(load, loads.end(), [&](const LoadStretch& l) { return l.end > from; });
            double spare = unlimited;
            for (auto next = load; next != loads.end() && next->start < gates[n].time; ++next) {
                spare = std::min(spare, next->capacity - next->load);
            }
            gates[n].most_rate =
                std::min(gates[n].most_rate, (piece->start <= from ? piece->rate() : 0.0) +
                                                 std::max(spare, 0.0) / use.value);
        }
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
    std::vector<Curve> supplies_;
    std::vector<Curve> progress_;
    std::vector<std::vector<LoadStretch>> loads_;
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

    for (double before = unlimited, count = static_cast<double>(count_pieces(plan.activities));
         count < gaining_sweep * before;
         before = std::exchange(count, static_cast<double>(count_pieces(plan.activities)))) {
        Straightener straightener(timed, plan);
        const double cost_of_a_piece = budget / count;
        for (const int j : order) {
            budget -= straightener.straighten(j, cost_of_a_piece);
        }
    }
    return plan;
}

}  // namespace fluidopt::timed
