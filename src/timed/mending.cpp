#include "timed/mending.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>
#include <optional>

#include "base/clock.hpp"
#include "certify/own_repair.hpp"
#include "certify/own_replay.hpp"
#include "certify/profits.hpp"
#include "certify/replay.hpp"
#include "timed/flushing.hpp"

namespace fluidopt::timed {
namespace {

/// Of the judge's tolerance: a smaller error is left alone.
constexpr double harmless_error = 0.1 * level_tolerance;
/// Cuts that go round a cycle may never end.
constexpr int most_visits = 30;
/// An error within this share of a piece's start is taken from its front. Scaling the whole piece
/// would cut many times the error.
constexpr double front_share = 0.1;
/// Of a piece: what a cut leaves is the cut's own rounding if it is less.
constexpr double cut_residue = 1e-12;
/// In units of the activity: what is dropped as dust, at one try after another.
constexpr std::array dust_sizes{1e-8, 1e-11, 0.0};
/// In the same units. Mending that takes more from an activity has cut work, and not only dust.
constexpr double heavy_cut = 1e-5;

class PlanMender {
public:
    PlanMender(const Setting& setting, OwnControl& plan, bool must_end_empty)
        : timed_(setting.timed),
          problem_(setting.problem),
          plan_(plan),
          end_(end_of(timed_, plan)),
          must_end_empty_(must_end_empty),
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
            is_due_[k] = false;
            cut_takers(k);
            cut_givers(k);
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
                const double share = elapsed(move->start, move->end);
                if (share > 0 && move->piece->amount > 0) {
                    cuts.push_back(share < front_share ? cut_front(*move, time, error)
                                                       : scale_down(*move, share, error));
                    note_change(move->activity);
                }
            }
        }
    }

    /// These two take what they can of the error, and give the cut as the buffer sees it. Here,
    /// `share` of the move has been made.
    static Piece scale_down(const Move& move, double share, double& error) {
        double& amount = move.piece->amount;
        const double wanted = error / (move.factor * share);
        const double cut = wanted < (1 - cut_residue) * amount ? wanted : amount;
        error = wanted <= amount ? 0.0 : error - cut * move.factor * share;
        amount -= cut;
        return {move.start, move.end, cut * move.factor};
    }

    static Piece cut_front(Move& move, double time, double& error) {
        Piece& piece = *move.piece;
        const double rate = piece.rate();
        const double wanted = error / (move.factor * rate);
        const double wait = std::min(wanted, time - move.start);
        const double start = std::min(later_by(piece.start, wait), piece.end);
        const Piece cut{move.start, move.start + wait, move.factor * rate * (start - piece.start)};
        error = wanted == wait ? 0.0 : error - cut.amount;
        piece = {start, piece.end, rate * (piece.end - start)};
        move.start = std::min(cut.end, time);
        return cut;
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
        if (must_end_empty_ && problem_.must_empty(k)) {
            cut({&k, 1}, -1,
                [](const LevelPoint& point, bool is_last) { return is_last ? point.level : 0.0; });
        }
    }

    const TimedProblem& timed_;
    const Problem& problem_;
    OwnControl& plan_;
    double end_;
    bool must_end_empty_;
    std::deque<int> due_;
    std::vector<bool> is_due_;
    std::vector<int> visits_;
};

void drop_dust(const Setting& setting, double dust, OwnControl& plan) {
    for (int j = 0; j < std::ssize(plan.activities); ++j) {
        std::erase_if(plan.activities[j], [&](const Piece& piece) {
            return piece.amount <= dust * setting.units.activities[j];
        });
    }
}

OwnControl cut_back(const Setting& setting, OwnControl plan, double dust, bool must_end_empty) {
    // What the LP has left of two equal rates. Joining them moves a level by a share of that.
    constexpr double equal_rates = 1e-10;
    drop_dust(setting, dust, plan);
    for (Pieces& pieces : plan.activities) {
        join_equal_rates(pieces, dust > 0 ? equal_rates : 0);
    }
    PlanMender(setting, plan, must_end_empty).run();
    for (Pieces& pieces : plan.activities) {
        join_equal_rates(pieces, 0);
    }
    return plan;
}

bool is_cut_heavily(const Setting& setting, const OwnControl& before, const OwnControl& after) {
    for (int j = 0; j < std::ssize(before.activities); ++j) {
        if (total_amount(before.activities[j]) - total_amount(after.activities[j]) >
            heavy_cut * setting.units.activities[j]) {
            return true;
        }
    }
    return false;
}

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
    const double hair = length_of_instant(timed, prices.end);
    bool are_round = std::ranges::all_of(prices.buffers, [&](const Curve& p) {
        for (int n = 1; n < p.knots(); ++n) {
            if (p.times[n] == p.times[n - 1] && p.times[n] < prices.end && !is_round(p.times[n]) &&
                !is_round(p.times[n] - hair)) {
                return false;
            }
        }
        return true;
    });
    for (const double delay : timed.delays.length) {
        are_round = are_round && is_round(delay);
    }
    const double factor = 1 - shrinkage(timed, prices.end);
    if (are_round || factor == 1) {
        return;
    }
    std::vector<double> cost_changes;  // Prices must not jump before a cost does.
    for (const auto& [j, cost] : timed.problem.cost_schedules) {
        for (const Steps::Step& step : cost.steps) {
            cost_changes.push_back(timed.problem.is_instantaneous(j) ? step.from : 0);
        }
    }
    std::ranges::sort(cost_changes);
    for (std::vector<Curve>* curves : {&prices.buffers, &prices.resources}) {
        for (Curve& curve : *curves) {
            for (int n = 0; n < curve.knots(); ++n) {
                const bool stays = std::ranges::binary_search(cost_changes, curve.times[n]);
                curve.times[n] =
                    std::max(curve.times[n] * (stays ? 1 : factor), n > 0 ? curve.times[n - 1] : 0);
                curve.values[n] *= factor;
            }
            curve.add(prices.end, curve.values.back());
            if (!timed.problem.must_finish() && !timed.has_last_moment &&
                curve.values.back() != 0) {
                curve.values.back() = 0;
                curve.times.back() = curve.times[curve.knots() - 2];
                curve.add(prices.end, 0);
            }
        }
    }
}

/// Prices that are the noise of a zero cannot be made to agree round a cycle that takes no time.
/// Without a horizon the last prices hold for ever, and so would any loss from their noise.
void drop_noise(const Problem& problem, OwnPrices& prices) {
    // Of what the judge takes for rounding: a step of this size elsewhere is repaired unnoticed.
    constexpr double zero_share = 1e-3;
    const std::vector<double> noise = price_noise(problem, prices);
    for (int k = 0; k < problem.buffers(); ++k) {
        std::vector<double>& values = prices.buffers[k].values;
        std::ranges::replace_if(
            values, [&](double price) { return std::abs(price) <= zero_share * noise[k]; }, 0.0);
        if (!problem.horizon && std::abs(values.back()) <= noise[k]) {
            values.back() = 0;
        }
    }
}

/// The last prices hold for ever, so no activity may earn at them. One that brings work from
/// outside has no input whose price the judge could lower. So negative prices of outputs are raised
/// first.
void raise_last_prices(const TimedProblem& timed, OwnPrices& prices) {
    constexpr double beyond_rounding = 1 + 1e-3;
    const Problem& problem = timed.problem;
    const auto last_of = [&](Entry entry) -> double& {
        return prices.buffers[entry.index].values.back();
    };
    bool earns = !problem.horizon;
    for (int sweep = 0; earns && sweep < most_repair_sweeps; ++sweep) {
        stop_point();
        earns = false;
        for (int j = 0; j < problem.activities(); ++j) {
            double profit = -timed.costs[j].steps.back().value -
                            timed.delays.holding[j] * timed.delays.length[j];
            for (const Entry& entry : problem.takes[j]) {
                profit += entry.value * last_of(entry);
                profit +=
                    last_of(entry) < 0 ? last_digits * std::abs(entry.value * last_of(entry)) : 0.0;
            }
            for (const auto [i, time] : problem.uses[j]) {
                profit -= time * prices.resources[i].values.back();
            }
            for (const Entry& output : problem.takes[j]) {
                if (double& price = last_of(output); profit > 0 && output.value < 0 && price < 0) {
                    const double rise = std::min(-price, beyond_rounding * profit / -output.value);
                    price += rise;
                    profit += output.value * rise;
                    earns = true;
                }
            }
        }
    }
}

/// The judge cannot repair a profit on what comes from outside, and charges dearly for it. Prices
/// that are a hair smaller keep every rule, and leave none on anything that has a cost.
void shave(const Problem& problem, OwnPrices& prices) {
    constexpr double factor = 1 - 10 * tuning::kept_row;
    if (!problem.has_sources) {
        return;
    }
    for (std::vector<Curve>* curves : {&prices.buffers, &prices.resources}) {
        for (Curve& curve : *curves) {
            curve = scaled(std::move(curve), factor);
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
    for (Curve& q : problem.horizon ? std::span<Curve>() : prices.resources) {
        // The last price holds for ever, and must not rise with the one before it.
        if (q.knots() < 2 || q.times[q.knots() - 2] < q.times.back()) {
            q.add(q.times.back(), double{q.values.back()});
        }
    }
    for (int j = 0; j < problem.activities(); ++j) {
        if (problem.uses[j].empty() || problem.quadratic_cost[j] > 0) {
            continue;
        }
        stop_point();
        const double harmless = profit_noise(timed, noise, j) / 2;
        std::vector<std::pair<double*, double>> rises;
        for (const ProfitStretch& stretch : profits_over_time(timed, prices, j)) {
            if (stretch.highest() <= harmless || stretch.end == unlimited ||
                is_sliver(problem, prices, stretch)) {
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
    return cut_back(setting, std::move(plan), dust, setting.problem.must_finish());
}

OwnControl without_dust(const Setting& setting, OwnControl plan) {
    drop_dust(setting, dust_sizes[0], plan);
    return plan;
}

Finding offer_without_dust(const Setting& setting, const OwnControl& plan, Keeper& best) {
    OwnControl candidate = mended(setting, plan, dust_sizes[0]);
    trim(setting.timed, best.earliest_end(), candidate);
    return best.offer(std::move(candidate));
}

Finding offer_flushed(const Setting& setting, const OwnControl& plan, Keeper& best) {
    OwnControl candidate = cut_back(setting, plan, dust_sizes[0], false);
    trim(setting.timed, best.earliest_end(), candidate);
    candidate = flushed(setting.timed, std::move(candidate));
    trim(setting.timed, best.earliest_end(), candidate);
    return best.offer(std::move(candidate));
}

Finding offer_mended(const Setting& setting, const OwnControl& plan, Keeper& best,
                     double also_up_to) {
    std::optional<Finding> cheapest;
    for (const double dust : dust_sizes) {
        OwnControl candidate = mended(setting, plan, dust);
        trim(setting.timed, best.earliest_end(), candidate);
        const bool is_whole = !is_cut_heavily(setting, plan, candidate);
        const bool has_valid = cheapest && cheapest->valid();
        Finding finding = best.offer(
            std::move(candidate), has_valid ? std::min(also_up_to, cheapest->value) : also_up_to);
        const bool is_last = finding.valid() && is_whole;
        if (!has_valid || (finding.valid() && finding.value < cheapest->value)) {
            cheapest = std::move(finding);
        }
        if (is_last) {
            break;
        }
    }
    return cheapest.value_or(Finding());
}

OwnPrices mended(const TimedProblem& timed, OwnPrices prices) {
    constexpr double on_the_line = 1e-13;
    for (Curve& curve : prices.resources) {
        curve.drop_needless_knots(on_the_line);
    }
    drop_noise(timed.problem, prices);
    shave(timed.problem, prices);
    raise_last_prices(timed, prices);
    cap_resources(timed, prices);
    const auto repair = [&](OwnPrices& rough) {
        std::ignore = repair_prices(timed, rough);
        raise_resources(timed, rough);
    };
    // The times at which costs change cannot shrink, so shrinking may part jumps that belong
    // together.
    std::optional<OwnPrices> unshrunk;
    if (!timed.problem.cost_schedules.empty()) {
        repair(unshrunk.emplace(prices));
    }
    shrink_times(timed, prices);
    repair(prices);
    return unshrunk &&
                   repair_and_judge(timed, *unshrunk).value > repair_and_judge(timed, prices).value
               ? std::move(*unshrunk)
               : std::move(prices);
}

}  // namespace fluidopt::timed
