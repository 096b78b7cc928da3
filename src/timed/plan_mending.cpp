#include "timed/plan_mending.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>
#include <optional>

#include "base/clock.hpp"
#include "certify/own_replay.hpp"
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
        mend_levels(true);
        // Cuts for a full store and for an empty buffer may chase each other, ever smaller. A store
        // forgives such a rest, but a buffer that has had nothing yet does not.
        if (!visits_.empty() && std::ranges::max(visits_) > most_visits) {
            mend_levels(false);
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

    void mend_levels(bool cuts_givers) {
        std::ranges::fill(visits_, 0);
        for (int k = 0; k < problem_.buffers(); ++k) {
            make_due(k);
        }
        for (; !due_.empty(); due_.pop_front()) {
            const int k = due_.front();
            stop_point();
            is_due_[k] = false;
            cut_takers(k);
            if (cuts_givers) {
                cut_givers(k);
            }
        }
    }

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

}  // namespace fluidopt::timed
