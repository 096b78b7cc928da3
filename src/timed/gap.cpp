#include "timed/gap.hpp"

#include <algorithm>
#include <cmath>

#include "base/clock.hpp"
#include "certify/profits.hpp"

namespace fluidopt::timed {
namespace {

/// Calls `visit(start, end)` between each two neighbours among the times of both lists.
template <typename Visit>
void for_each_stretch(const std::vector<double>& first, const std::vector<double>& second,
                      const Visit& visit) {
    std::vector<double> times;
    std::ranges::merge(first, second, std::back_inserter(times));
    for (std::size_t n = 1; n < times.size(); ++n) {
        if (times[n] > times[n - 1]) {
            visit(times[n - 1], times[n]);
        }
    }
}

/// Rounded to the digits that an LP's answer has, so that a switch at a round time is found there.
double without_noise(double time) {
    constexpr int digits = 8;
    const double unit = std::pow(10.0, digits - std::ceil(std::log10(time)));
    return std::round(time * unit) / unit;
}

class GapFinder {
public:
    GapFinder(const Setting& setting, const Mesh& mesh, const OwnControl& plan,
              const OwnPrices& prices)
        : setting_(setting),
          timed_(setting.timed),
          problem_(setting.problem),
          mesh_(mesh),
          plan_(plan),
          prices_(prices) {}

    std::vector<GapShare> run() && {
        for (int k = 0; k < problem_.buffers(); ++k) {
            add_buffer(k);
        }
        for (int j = 0; j < problem_.activities(); ++j) {
            add_activity(j);
        }
        for (int i = 0; i < problem_.resources(); ++i) {
            add_resource(i);
        }
        return std::move(shares_);
    }

private:
    /// An item's parts must come in the order of their times.
    void add(int item, const Piece& part) {
        if (!(part.amount > 0)) {
            return;
        }
        const std::vector<double>& knots = mesh_[item];
        const auto next =
            std::upper_bound(knots.begin(), knots.end() - 1, std::midpoint(part.start, part.end));
        if (shares_.empty() || shares_.back().item != item || shares_.back().end != *next) {
            shares_.push_back({item, next[-1], *next});
        }
        GapShare& share = shares_.back();
        share.gap += part.amount;
        share.worst = part.amount > share.worst.amount ? part : share.worst;
    }

    void add_buffer(int k) {
        stop_point();
        const Curve level = level_curve(replay_level(timed_, plan_, k, setting_.end));
        const Curve& p = prices_.buffers[k];
        const int limit = timed_.limit_of[k];
        const Curve held = limit < 0
                               ? level
                               : level_curve(replay_level(
                                     timed_, plan_, problem_.storage[limit].buffers, setting_.end));
        const double room = limit < 0 ? 0.0 : problem_.storage[limit].limit;
        const auto gap_of = [&](double rise, double own, double all) {
            return rise >= 0 ? rise * own : limit < 0 ? 0.0 : -rise * std::abs(room - all);
        };
        for_each_stretch(level.times, p.times, [&](double start, double end) {
            const double rise =
                p.before(end) - p.after(start) + problem_.holding_cost[k] * (end - start);
            const double jump =
                (end < timed_.end() || problem_.is_deadline || timed_.has_last_moment ? p.after(end)
                                                                                      : 0.0) -
                p.before(end);
            const double overflow =
                limit < 0 ? 0.0
                          : std::max(std::max(held.before(end), held.after(start)) - room, 0.0);
            add(k, {start, end,
                    gap_of(rise, std::midpoint(level.after(start), level.before(end)),
                           std::midpoint(held.after(start), held.before(end))) +
                        gap_of(jump, level.before(end), held.before(end)) +
                        overflow * setting_.penalty * setting_.price_units[k]});
        });
    }

    void add_activity(int j) {
        stop_point();
        const double weight = problem_.quadratic_cost[j];
        const Pieces& pieces = plan_.activities[j];
        auto first = pieces.begin();
        for (const ProfitStretch& stretch : profits_over_time(timed_, prices_, j)) {
            const auto start = static_cast<double>(stretch.start);
            const double end = std::min(static_cast<double>(stretch.end), setting_.end);
            const auto profit_at = [&](double time) {
                return std::lerp(stretch.first, stretch.last, (time - start) / (end - start));
            };
            for (; first != pieces.end() && first->end < start; ++first) {
            }
            for (auto piece = first; piece != pieces.end() && piece->start < end; ++piece) {
                const double from = std::max(start, piece->start);
                const double to = std::min(end, piece->end);
                if (piece->length() == 0) {
                    // What arrives at the last moment is not priced as what comes after it.
                    const bool is_last = timed_.has_last_moment &&
                                         !is_before(from + timed_.delays.length[j], setting_.end);
                    add(mesh_.of_activity(j),
                        {from, end, is_last ? 0.0 : -piece->amount * profit_at(from)});
                } else if (to > from) {
                    const double rate = piece->rate();
                    const auto lost = static_cast<double>(
                        weight > 0
                            ? mean_positive_square(profit_at(from), profit_at(to)) / 4 / weight
                            : 0);
                    // What a slow flow pays for its rate is cured by time, and not by knots.
                    const double haste = from < setting_.hurried_end ? weight * rate : 0.0;
                    add(mesh_.of_activity(j),
                        {from, to,
                         (to - from) *
                             (rate * (haste - profit_at(std::midpoint(from, to))) + lost)});
                }
            }
        }
    }

    void add_resource(int i) {
        stop_point();
        const Curve& q = prices_.resources[i];
        if (q.is_zero()) {
            return;
        }
        for (const auto& [start, end, load, capacity] :
             replay_load(timed_, plan_, i, setting_.end)) {
            for (int n = q.knot_at(start); n + 1 < q.knots() && q.times[n] < end; ++n) {
                const double from = std::max(start, q.times[n]);
                const double to = std::min(end, q.times[n + 1]);
                add(mesh_.of_resource(i),
                    {from, to,
                     (to - from) * (capacity - load) * q.along(n, std::midpoint(from, to))});
            }
        }
    }

    const Setting& setting_;
    const TimedProblem& timed_;
    const Problem& problem_;
    const Mesh& mesh_;
    const OwnControl& plan_;
    const OwnPrices& prices_;
    std::vector<GapShare> shares_;
};

}  // namespace

std::vector<GapShare> gap_shares(const Setting& setting, const Mesh& mesh, const OwnControl& plan,
                                 const OwnPrices& prices) {
    return GapFinder(setting, mesh, plan, prices).run();
}

std::vector<GapShare> switch_shares(const Setting& setting, const Mesh& mesh,
                                    const std::vector<Pieces>& flows) {
    const TimedProblem& timed = setting.timed;
    std::vector<GapShare> shares;
    for (int j = 0; j < setting.problem.activities(); ++j) {
        stop_point(j);
        const double holding = dearest_holding(timed, j);
        const Curve done = level_curve(add_up(0, flows[j], setting.end));
        const std::vector<double>& knots = mesh[mesh.of_activity(j)];
        const auto rate = [&](std::size_t n) {
            return (done.before(knots[n + 1]) - done.after(knots[n])) / (knots[n + 1] - knots[n]);
        };
        for (std::size_t n = 0; n + 1 < knots.size(); ++n) {
            const double change = (n > 0 ? std::abs(rate(n) - rate(n - 1)) : 0.0) +
                                  (n + 2 < knots.size() ? std::abs(rate(n) - rate(n + 1)) : 0.0);
            if (const double gap = holding * change * std::pow(knots[n + 1] - knots[n], 2) / 8;
                gap > 0) {
                // A rate between those of its neighbours stands for a switch from one to the other.
                const double before = n > 0 ? rate(n - 1) : timed.highest_rate(j);
                const double after = n + 2 < knots.size() ? rate(n + 1) : 0.0;
                const double share = (rate(n) - after) / (before - after);
                const double time = share > tuning::clear_switch && share < 1 - tuning::clear_switch
                                        ? without_noise(std::lerp(knots[n], knots[n + 1], share))
                                        : std::midpoint(knots[n], knots[n + 1]);
                shares.push_back({mesh.of_activity(j), knots[n], knots[n + 1], gap, {time, time}});
            }
        }
    }
    return shares;
}

}  // namespace fluidopt::timed
