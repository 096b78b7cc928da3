#include "timed/mending.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>

#include "base/clock.hpp"
#include "certify/own_repair.hpp"
#include "certify/own_replay.hpp"
#include "certify/profits.hpp"
#include "certify/replay.hpp"

namespace fluidopt::timed {
namespace {

/// Of the judge's tolerance: a smaller error is left alone.
constexpr double harmless_error = 0.1 * level_tolerance;
/// Cuts that go round a cycle may never end.
constexpr int most_visits = 30;

class PlanMender {
public:
    PlanMender(const Setting& setting, OwnControl& plan)
        : timed_(setting.timed),
          problem_(setting.problem),
          plan_(plan),
          end_(end_of(timed_, plan)),
          is_due_(problem_.buffers()),
          visits_(problem_.buffers()) {}

    void run() {
        for (int i = 0; i < problem_.resources(); ++i) {
            relieve(i);
        }
        for (int k = 0; k < problem_.buffers(); ++k) {
            make_due(k);
        }
        for (; !due_.empty(); due_.pop_front()) {
            const int k = due_.front();
            stop_point();
            cut_takers(k);
            cut_givers(k);
            is_due_[k] = false;
        }
    }

private:
    /// A piece, as a buffer sees it.
    struct Move {
        int activity = 0;
        Piece* piece = nullptr;
        double factor = 0;
        double start = 0;
        double end = 0;
    };

    void make_due(int k) {
        if (!is_due_[k] && visits_[k]++ < most_visits) {
            is_due_[k] = true;
            due_.push_back(k);
        }
    }

    void relieve(int resource) {
        stop_point(resource);
        const std::vector<LoadStretch> loads = replay_load(timed_, plan_, resource, plan_.end);
        for (const Entry& user : timed_.users[resource]) {
            for (Piece& piece : plan_.activities[user.index]) {
                double share = 1;
                for (auto load =
                         std::ranges::upper_bound(loads, piece.start, {}, &LoadStretch::end);
                     load != loads.end() && load->start < piece.end; ++load) {
                    share = load->load > load->capacity
                                ? std::min(share, load->capacity / load->load)
                                : share;
                }
                piece.amount *= share;
            }
        }
    }

    /// Those that take from the buffers or, with a negative sign, give to them. By their starts.
    std::vector<Move> moves_of(std::span<const int> buffers, double sign) {
        std::vector<Move> moves;
        const auto add = [&](int j, double factor, double delay) {
            for (Piece& piece : factor > 0 ? std::span(plan_.activities[j]) : std::span<Piece>()) {
                moves.push_back({j, &piece, factor, piece.start + delay, piece.end + delay});
            }
        };
        for (const int k : buffers) {
            for (const auto [j, take] : timed_.takers[k]) {
                add(j, sign * take, 0);
            }
            for (const auto [j, given] : timed_.late_givers[k]) {
                add(j, -sign * given, timed_.delays.length[j]);
            }
        }
        std::ranges::sort(moves, {}, &Move::start);
        return moves;
    }

    /// Wherever `error_at(point)` is too large, takes it from the latest of the moves.
    template <typename Error>
    void cut(std::span<const int> buffers, double sign, const Error& error_at) {
        const LevelPoints points =
            replay_level(timed_, plan_, buffers, end_, sign > 0 ? Timing::early : Timing::late);
        std::vector<Move> moves;
        Pieces cuts;
        double ended = 0;
        for (std::size_t n = 0; n < points.size(); ++n) {
            const double time = points[n].time;
            const bool is_before_jump = n + 1 < points.size() && points[n + 1].time == time;
            const auto elapsed = [&](double start, double end) {
                return end > start ? std::clamp((time - start) / (end - start), 0.0, 1.0)
                       : time > start || (time == start && !is_before_jump) ? 1.0
                                                                            : 0.0;
            };
            double error = error_at(points[n], n + 1 == points.size());
            std::erase_if(cuts, [&](const Piece& piece) {
                ended += piece.end < time ? piece.amount : 0.0;
                return piece.end < time;
            });
            error -= ended;
            for (const Piece& piece : cuts) {
                error -= piece.amount * elapsed(piece.start, piece.end);
            }
            if (error <= harmless_error * points[n].entered) {
                continue;
            }
            moves = moves.empty() ? moves_of(buffers, sign) : std::move(moves);
            for (auto move = std::ranges::upper_bound(moves, time, {}, &Move::start);
                 error > 0 && move != moves.begin();) {
                --move;
                const double effect = move->factor * elapsed(move->start, move->end);
                if (const double amount =
                        effect > 0 ? std::min(move->piece->amount, error / effect) : 0.0;
                    amount > 0) {
                    error = amount < move->piece->amount ? 0.0 : error - amount * effect;
                    move->piece->amount -= amount;
                    cuts.push_back({move->start, move->end, amount * move->factor});
                    note_change(move->activity);
                }
            }
        }
    }

    void note_change(int activity) {
        for (const SparseColumns* columns : {&timed_.delays.at_start, &timed_.delays.at_end}) {
            for (const Entry& entry : (*columns)[activity]) {
                make_due(entry.index);
            }
        }
    }

    void cut_takers(int k) {
        cut({&k, 1}, 1, [](const LevelPoint& point, bool /*is_last*/) { return -point.level; });
    }

    void cut_givers(int k) {
        if (const int limit = timed_.limit_of[k]; limit >= 0) {
            const StorageLimit& storage = problem_.storage[limit];
            cut(storage.buffers, -1, [&](const LevelPoint& point, bool /*is_last*/) {
                return point.level - storage.limit;
            });
        }
        if (!problem_.horizon) {
            cut({&k, 1}, -1,
                [](const LevelPoint& point, bool is_last) { return is_last ? point.level : 0.0; });
        }
    }

    const TimedProblem& timed_;
    const Problem& problem_;
    OwnControl& plan_;
    double end_;
    std::deque<int> due_;
    std::vector<bool> is_due_;
    std::vector<int> visits_;
};

/// Without a horizon, the plan ends with its last piece, or when it first may.
void trim(const TimedProblem& timed, double earliest_end, OwnControl& plan) {
    if (!timed.problem.horizon) {
        plan.end = earliest_end;
        plan.end = end_of(timed, plan);
    }
}

/// Jumps in two prices that belong together lie a delay apart, but for rounding. The later one must
/// not be the one that is late. So all times shrink by a hair, and the prices with them.
void shrink_times(const TimedProblem& timed, OwnPrices& prices) {
    constexpr double finest_fraction = 1 << 16;
    const auto is_round = [&](double time) {
        return time * finest_fraction == std::round(time * finest_fraction);
    };
    double shortest = unlimited;
    bool are_round = std::ranges::all_of(prices.buffers, [&](const Curve& p) {
        for (int n = 1; n < p.knots(); ++n) {
            if (p.times[n] == p.times[n - 1] && p.times[n] < prices.end && !is_round(p.times[n])) {
                return false;
            }
        }
        return true;
    });
    for (const double delay : timed.delays.length) {
        shortest = delay > 0 ? std::min(shortest, delay) : shortest;
        are_round = are_round && is_round(delay);
    }
    if (are_round || shortest == unlimited) {
        return;
    }
    constexpr double most_shrinkage = 1e-9;
    const double factor =
        1 - std::min(4 * tuning::same_time * prices.end / shortest, most_shrinkage);
    for (std::vector<Curve>* curves : {&prices.buffers, &prices.resources}) {
        for (Curve& curve : *curves) {
            for (int n = 0; n < curve.knots(); ++n) {
                curve.times[n] *= factor;
                curve.values[n] *= factor;
            }
            curve.add(prices.end, curve.values.back());
            if (timed.problem.horizon && curve.values.back() != 0) {
                curve.values.back() = 0;
                curve.times.back() = curve.times[curve.knots() - 2];
                curve.add(prices.end, 0);
            }
        }
    }
}

/// While a resource is closed its price is free to be anything, and would be dear a hair earlier.
void cap_resources(const TimedProblem& timed, OwnPrices& prices) {
    std::vector<double> sizes;
    for (const Curve& p : prices.buffers) {
        const auto [lowest, highest] = std::ranges::minmax(p.values);
        sizes.push_back(std::max(-lowest, highest));
    }
    for (int i = 0; i < timed.problem.resources(); ++i) {
        double ample = 0;
        for (const auto [j, time] : timed.users[i]) {
            ample = std::max(ample, 2 * profit_noise(timed, sizes, j) / time);
        }
        for (double& price : prices.resources[i].values) {
            price = std::min(price, ample);
        }
    }
}

void raise_resources(const TimedProblem& timed, OwnPrices& prices) {
    const Problem& problem = timed.problem;
    const std::vector<double> noise = price_noise(problem, prices);
    for (int j = 0; j < problem.activities(); ++j) {
        if (problem.uses[j].empty() || problem.quadratic_cost[j] > 0) {
            continue;
        }
        stop_point();
        const double harmless = profit_noise(timed, noise, j) / 2;
        std::vector<std::pair<double*, double>> rises;
        for (const ProfitStretch& stretch : profits_over_time(timed, prices, j)) {
            if (stretch.highest() <= harmless || stretch.end == unlimited || is_sliver(stretch)) {
                continue;
            }
            const auto middle = static_cast<double>((stretch.start + stretch.end) / 2);
            const auto [i, time] =
                problem.periods[problem.period_at(middle)].scarcest(problem.uses[j]);
            Curve& q = prices.resources[i];
            for (int n = q.knot_at(middle), last = std::min(n + 2, q.knots()); n < last; ++n) {
                rises.emplace_back(&q.values[n], q.values[n] + stretch.highest() / time);
            }
        }
        for (const auto& [value, least] : rises) {
            *value = std::max(*value, least);
        }
    }
}

}  // namespace

OwnControl mended(const Setting& setting, OwnControl plan, double dust) {
    // What the LP has left of two equal rates. Joining them moves a level by a share of that.
    constexpr double equal_rates = 1e-10;
    for (int j = 0; j < std::ssize(plan.activities); ++j) {
        std::erase_if(plan.activities[j], [&](const Piece& piece) {
            return piece.amount <= dust * setting.units.activities[j];
        });
        join_equal_rates(plan.activities[j], dust > 0 ? equal_rates : 0);
    }
    PlanMender(setting, plan).run();
    for (Pieces& pieces : plan.activities) {
        join_equal_rates(pieces, 0);
    }
    return plan;
}

Finding offer_mended(const Setting& setting, const OwnControl& plan, Keeper& best,
                     double also_up_to) {
    Finding finding;
    for (const double dust : std::array{1e-8, 1e-11, 0.0}) {
        OwnControl candidate = mended(setting, plan, dust);
        trim(setting.timed, best.earliest_end(), candidate);
        finding = best.offer(std::move(candidate), also_up_to);
        if (finding.valid()) {
            break;
        }
    }
    return finding;
}

OwnPrices mended(const TimedProblem& timed, OwnPrices prices) {
    constexpr double on_the_line = 1e-13;
    for (Curve& curve : prices.resources) {
        curve.drop_needless_knots(on_the_line);
    }
    cap_resources(timed, prices);
    shrink_times(timed, prices);
    std::ignore = repair_prices(timed, prices);
    raise_resources(timed, prices);
    return prices;
}

}  // namespace fluidopt::timed
