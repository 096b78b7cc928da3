#include "timed/flushing.hpp"

#include <algorithm>

#include "base/clock.hpp"
#include "certify/own_replay.hpp"
#include "certify/replay.hpp"

namespace fluidopt::timed {
namespace {

/// Of what has entered a buffer: so little may stay.
constexpr double harmless_trace = 0.1 * level_tolerance;
/// Enough for a trace of 1e-6 if nine tenths of it come back in each lap.
constexpr int most_flushing_laps = 100;
/// Of its start: a piece is no shorter, so that its rate keeps its digits when it is delayed.
constexpr double shortest_flush = 1e-4;

class Flusher {
public:
    Flusher(const TimedProblem& timed, OwnControl& plan)
        : timed_(timed), problem_(timed.problem), plan_(plan) {
        const double end = end_of(timed, plan);
        ready_.assign(problem_.buffers(), end);
        free_.assign(problem_.resources(), end);
        for (int k = 0; k < problem_.buffers(); ++k) {
            stop_point();
            const LevelPoint last = replay_level(timed, plan, k, end).back();
            levels_.push_back(last.level);
            harmless_.push_back(harmless_trace * last.entered);
        }
        for (int j = 0; j < problem_.activities(); ++j) {
            const auto inputs = std::ranges::count_if(timed.delays.at_start[j],
                                                      [](Entry e) { return e.value > 0; });
            done_.push_back(inputs == 1 ? total_amount(plan.activities[j]) : 0.0);
        }
    }

    void run() {
        bool moves = true;
        for (int lap = 0; moves && lap < most_flushing_laps; ++lap) {
            stop_point();
            moves = false;
            for (int k = 0; k < problem_.buffers(); ++k) {
                moves = (levels_[k] > harmless_[k] && problem_.must_empty(k) && empty(k)) || moves;
            }
        }
    }

private:
    /// Tells whether anything has moved.
    bool empty(int k) {
        double taken = 0;
        for (const auto [j, take] : timed_.takers[k]) {
            taken += std::max(take, 0.0) * done_[j];
        }
        const double level = levels_[k];
        const double ready = ready_[k];
        bool moves = false;
        for (const auto [j, take] : timed_.takers[k]) {
            if (take > 0 && done_[j] > 0) {
                moves = start(j, ready, level * done_[j] / taken) || moves;
            }
        }
        return moves;
    }

    /// The first stretch from `time` on in which the resources can do the amount. It has no length
    /// if there is none.
    [[nodiscard]] Piece first_chance(int j, double time, double amount) const {
        for (int n = problem_.period_at(time); n < std::ssize(problem_.periods); ++n) {
            const Period& period = problem_.periods[n];
            const double from = std::max(time, period.start);
            double length = shortest_flush * from;
            for (const auto [i, use] : problem_.uses[j]) {
                length = period.capacity[i] > 0
                             ? std::max(length, amount * use / period.capacity[i])
                             : unlimited;
            }
            if (from + length < problem_.period_end(n)) {
                return {from, later_by(from, length), amount};
            }
        }
        return {};
    }

    bool start(int j, double time, double amount) {
        time = std::max(time, plan_.activities[j].back().end);
        for (const Entry& use : problem_.uses[j]) {
            time = std::max(time, free_[use.index]);
        }
        const Piece piece = first_chance(j, time, amount);
        if (piece.length() == 0) {
            return false;
        }
        plan_.activities[j].push_back(piece);
        plan_.end = std::max(plan_.end, piece.end);
        for (const Entry& use : problem_.uses[j]) {
            free_[use.index] = piece.end;
        }
        const auto change = [&](int k, double by, double at) {
            levels_[k] += by;
            ready_[k] = std::max(ready_[k], at);
        };
        for (const auto [k, take] : timed_.delays.at_start[j]) {
            change(k, -take * amount, piece.end);
        }
        for (const auto [k, given] : timed_.delays.at_end[j]) {
            change(k, given * amount, later_by(piece.end, timed_.delays.length[j]));
        }
        return true;
    }

    const TimedProblem& timed_;
    const Problem& problem_;
    OwnControl& plan_;
    std::vector<double> levels_;    ///< Per buffer, what is left,
    std::vector<double> harmless_;  ///< what may be,
    std::vector<double> ready_;     ///< and when all of it is there.
    std::vector<double> free_;      ///< Per resource, from when.
    std::vector<double> done_;      ///< Per activity with one input, its amount in the plan.
};

}  // namespace

OwnControl flushed(const TimedProblem& timed, OwnControl plan) {
    Flusher(timed, plan).run();
    return plan;
}

}  // namespace fluidopt::timed
