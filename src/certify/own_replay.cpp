#include "certify/own_replay.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/clock.hpp"

namespace fluidopt {
namespace {

using Exact = long double;

/// An output may count as early or late by a few dozen last digits of its time. That never exceeds
/// the second share of its delay, or work that goes round a cycle could be in two places at once.
constexpr double rounding_of_time = 1e-14;
constexpr double rounding_of_delay = 1e-9;

/// The operations that make a term of a level. Each piece that is running adds one more.
constexpr std::size_t roundings_of_term = 4;

/// A piece whose amount is a product, with the digits that a double would lose.
struct ExactPiece {
    double start = 0;
    double end = 0;
    Exact amount = 0;
};

using ExactPieces = std::vector<ExactPiece>;

double arrival_time(double time, double delay, Timing timing) {
    const double arrival = time + delay;
    const double doubt = std::min(rounding_of_time * arrival, rounding_of_delay * delay);
    return timing == Timing::as_given ? arrival
           : timing == Timing::early  ? arrival - doubt
                                      : arrival + doubt;
}

/// Calls `visit(time, next)` at time 0, at the ends of the pieces and at `end`. The pieces must be
/// sorted by their starts. `begin` is called for those that start at the time, before the visit.
template <typename List, typename Begin, typename Visit>
void sweep(const List& pieces, std::vector<double> times, double end, const Begin& begin,
           const Visit& visit) {
    for (const auto& piece : pieces) {
        times.push_back(piece.start);
        times.push_back(piece.end);
    }
    std::erase_if(times, [&](double time) { return time >= end; });
    times.push_back(0);
    times.push_back(end);
    std::ranges::sort(times);
    times.erase(std::unique(times.begin(), times.end()), times.end());
    auto next = pieces.begin();
    for (std::size_t n = 0; n < times.size(); ++n) {
        stop_point(n);
        for (; next != pieces.end() && next->start <= times[n]; ++next) {
            begin(*next);
        }
        visit(times[n], times[std::min(n + 1, times.size() - 1)]);
    }
}

/// Kahan's sum, whose error does not grow with the number of terms.
class LongSum {
public:
    void add(Exact term) {
        const Exact corrected = term - lost_;
        const Exact next = sum_ + corrected;
        lost_ = (next - sum_) - corrected;
        sum_ = next;
    }
    [[nodiscard]] Exact value() const { return sum_; }

private:
    Exact sum_ = 0;
    Exact lost_ = 0;
};

LevelPoints add_up_exactly(double initial, ExactPieces pieces, double end) {
    std::ranges::sort(pieces, {}, &ExactPiece::start);
    LevelPoints points;
    points.reserve(pieces.size() + 2);
    LongSum came;
    LongSum went;
    came.add(initial);
    ExactPieces running;
    ExactPieces at_once;
    const auto finish = [&](const ExactPiece& piece) {
        (piece.amount > 0 ? came : went).add(std::abs(piece.amount));
    };
    const auto note = [&](double time) {
        Exact in = came.value();
        Exact out = went.value();
        for (const ExactPiece& piece : running) {
            (piece.amount > 0 ? in : out) += std::abs(piece.amount) * (Exact{time} - piece.start) /
                                             (Exact{piece.end} - piece.start);
        }
        const Exact doubt = std::numeric_limits<Exact>::epsilon() * (in + out) *
                            static_cast<Exact>(roundings_of_term + running.size());
        points.push_back({time, static_cast<double>(in - out), static_cast<double>(in),
                          static_cast<double>(doubt)});
    };
    sweep(
        pieces, {}, end,
        [&](const ExactPiece& piece) {
            (piece.end > piece.start ? running : at_once).push_back(piece);
        },
        [&](double time, double /*next*/) {
            std::erase_if(running, [&](const ExactPiece& piece) {
                if (piece.end <= time) {
                    finish(piece);
                }
                return piece.end <= time;
            });
            note(time);
            if (!at_once.empty()) {
                std::ranges::for_each(at_once, finish);
                at_once.clear();
                note(time);
                points.back().is_after_jump = true;
            }
        });
    return points;
}

/// As `TimedProblem::deliveries`. Arrivals may go on for long, so they keep all their digits too.
void add_deliveries(const TimedProblem& timed, int buffer, double end, ExactPieces& pieces) {
    const std::vector<Steps::Step>& steps = timed.arrivals[buffer].steps;
    for (std::size_t n = 0; n < steps.size() && steps[n].from < end; ++n) {
        const double until = n + 1 < steps.size() ? std::min(steps[n + 1].from, end) : end;
        if (steps[n].value > 0) {
            pieces.push_back(
                {steps[n].from, until, steps[n].value * (Exact{until} - steps[n].from)});
        }
    }
    for (const auto [j, given] : timed.late_givers[buffer]) {
        for (const UnderWay& work : timed.delays.under_way[j]) {
            if (work.amount > 0) {
                pieces.push_back({work.start, work.end, Exact{given} * work.amount});
            }
        }
    }
    for (const auto [time, amount] : timed.problem.dated(buffer)) {
        pieces.push_back({time, time, amount});
    }
}

}  // namespace

LevelPoints add_up(double initial, const Pieces& pieces, double end) {
    ExactPieces exact(pieces.size());
    std::ranges::transform(pieces, exact.begin(), [](const Piece& piece) {
        return ExactPiece{piece.start, piece.end, piece.amount};
    });
    return add_up_exactly(initial, std::move(exact), end);
}

Curve level_curve(const LevelPoints& points) {
    Curve curve{{}, {}};
    for (const LevelPoint& point : points) {
        curve.add(point.time, point.level);
    }
    return curve;
}

Piece on_arrival(const Piece& piece, double delay, Timing timing) {
    return {arrival_time(piece.start, delay, timing), arrival_time(piece.end, delay, timing),
            piece.amount};
}

LevelPoints replay_level(const TimedProblem& timed, const OwnControl& plan,
                         std::span<const int> buffers, double end, Timing timing) {
    ExactPieces pieces;
    double initial = 0;
    for (const int k : buffers) {
        initial += timed.problem.initial[k];
        add_deliveries(timed, k, end, pieces);
        for (const auto [j, take] : timed.takers[k]) {
            for (const Piece& piece : plan.activities[j]) {
                pieces.push_back({piece.start, piece.end, Exact{-take} * piece.amount});
            }
        }
        for (const auto [j, given] : timed.late_givers[k]) {
            for (const Piece& piece : plan.activities[j]) {
                const Piece arrival = on_arrival(piece, timed.delays.length[j], timing);
                pieces.push_back({arrival.start, arrival.end, Exact{given} * piece.amount});
            }
        }
    }
    return add_up_exactly(initial, std::move(pieces), end);
}

LevelPoints replay_under_way(const TimedProblem& timed, const OwnControl& plan,
                             std::span<const int> activities, double end) {
    Pieces pieces;
    double initial = 0;
    for (const int activity : activities) {
        for (const UnderWay& work : timed.delays.under_way[activity]) {
            initial += work.amount;
            pieces.push_back({work.start, work.end, -work.amount});
        }
        for (const Piece& piece : plan.activities[activity]) {
            pieces.push_back(piece);
            pieces.push_back(piece.later_by(timed.delays.length[activity]));
            pieces.back().amount = -piece.amount;
        }
    }
    return add_up(initial, pieces, end);
}

std::vector<LoadStretch> replay_load(const TimedProblem& timed, const OwnControl& plan,
                                     int resource, double end) {
    Pieces pieces;
    for (const auto [j, time] : timed.users[resource]) {
        for (const Piece& piece : plan.activities[j]) {
            pieces.push_back({piece.start, piece.end, time * piece.amount});
        }
    }
    std::ranges::sort(pieces, {}, &Piece::start);
    const Steps& capacity = timed.capacity[resource];
    std::vector<double> changes(capacity.steps.size());
    std::ranges::transform(capacity.steps, changes.begin(), &Steps::Step::from);

    std::vector<LoadStretch> stretches;
    Pieces running;
    sweep(
        pieces, std::move(changes), end, [&](const Piece& piece) { running.push_back(piece); },
        [&](double time, double next) {
            std::erase_if(running, [&](const Piece& piece) { return piece.end <= time; });
            double load = 0;
            for (const Piece& piece : running) {
                load += piece.rate();
            }
            if (next > time) {
                stretches.push_back({time, next, load, capacity.at(time)});
            }
        });
    return stretches;
}

double end_of(const TimedProblem& timed, const OwnControl& plan) {
    if (!timed.problem.must_finish()) {
        return timed.end();
    }
    double end = std::max(plan.end, timed.last_delivery());
    for (int j = 0; j < timed.problem.activities(); ++j) {
        if (const Pieces& pieces = plan.activities[j]; !pieces.empty()) {
            end = std::max(end, pieces.back().end + timed.delays.length[j]);
        }
    }
    return end;
}

}  // namespace fluidopt
