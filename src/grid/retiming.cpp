#include "grid/retiming.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "certify/replay.hpp"
#include "grid/fixed_times.hpp"
#include "grid/thinning.hpp"

namespace fluidopt::grid {
namespace {

Scales scales_at(const Problem& problem, double end, double cost) {
    Scales scales = Scales::of(problem, end);
    scales.price = std::max(cost / scales.amount, 1e-6 * scales.price);
    return scales;
}

/// For each period, an activity by which one `unit` of time passes: it brings arrivals and
/// capacity, and uses up a clock. The clock is a further buffer, and is left out where the end is
/// free to move.
SparseColumns passing_time(const Problem& problem, double unit) {
    const int clock = problem.buffers();
    SparseColumns columns;
    for (const Period& period : problem.periods) {
        const bool is_clocked = problem.horizon || &period != &problem.periods.back();
        std::vector<Entry> column{{clock, is_clocked ? 1.0 : 0.0}};
        for (int k = 0; k < problem.buffers(); ++k) {
            column.push_back({k, -period.arrivals[k] * unit});
        }
        for (int i = 0; i < problem.resources(); ++i) {
            column.push_back({clock + 1 + i, -period.capacity[i] * unit});
        }
        columns.append(column);
    }
    return columns;
}

/// How the cost of each piece grows with its length, at fixed amounts and levels.
Vector length_slopes(const Problem& problem, const Control& control) {
    const Table levels = replay_levels(problem, control);
    Vector slopes(control.intervals());
    for (int n = 0; n < control.intervals(); ++n) {
        for (int k = 0; k < problem.buffers(); ++k) {
            slopes[n] += problem.holding_cost[k] * (levels[n][k] + levels[n + 1][k]) / 2;
        }
        const double length = control.times[n + 1] - control.times[n];
        for (int j = 0; j < problem.activities() && length > 0; ++j) {
            slopes[n] -= problem.quadratic_cost[j] * std::pow(control.amounts[n][j] / length, 2);
        }
    }
    return slopes;
}

/// Times with these lengths, stretched so that each period still ends where it must.
Times times_of(const Problem& problem, const Times& old, const Vector& lengths) {
    Times times{0.0};
    for (std::size_t first = 0, last = 1; last < old.size(); ++last) {
        const double end = problem.period_end(problem.period_at(old[first]));
        if (last + 1 < old.size() && old[last] < end) {
            continue;
        }
        const double total = std::accumulate(&lengths[first], &lengths[last - 1] + 1, 0.0);
        const double stretch = old[last] == end ? (end - old[first]) / total : 1.0;
        for (; first < last; ++first) {
            times.push_back(std::min(end, times.back() + lengths[first] * stretch));
        }
        times.back() = old[last] == end ? end : times.back();
    }
    return times;
}

class Retimer {
public:
    Retimer(const Problem& problem, const Stencil& stencil, Incumbent& best, const Context& context)
        : problem_(problem), stencil_(stencil), best_(best), context_(context) {}

    /// Offers the best plan on these times, and tells whether it was cheaper.
    bool try_times(const Times& times, double most) {
        Expansion grid = spanning_expansion(problem_, stencil_,
                                            scales_at(problem_, times.back(), best_.cost()), times);
        const std::optional<Iterate> solved = solve_cleanly(grid, gap(), context_);
        if (!solved || !best_.replace(grid.control(solved->values), most)) {
            return false;
        }
        prices_ = grid.prices(solved->multipliers);
        return true;
    }

    /// The plan's pieces must each lie in one period.
    void move_times() {
        const double unit = plan().times.back() / plan().intervals();
        const Scales scales = scales_at(problem_, plan().times.back(), best_.cost());
        const SparseColumns columns = passing_time(problem_, unit / scales.amount);
        constexpr std::size_t longest_column = 300;
        std::optional<Stencil> timed;
        if (columns.nonzeros() <= longest_column * problem_.periods.size()) {
            timed.emplace(problem_, columns, 1);
        } else if (!try_times(Times(plan().times), best_.cost() * (1 + gap()))) {
            return;
        }
        const double budget = 3 * context_.statistics.factor_flops + 2e9;
        double stiffness = timed ? 2 : 8;
        for (int round = 0;
             round < 100 && stiffness < 1e5 && context_.statistics.factor_flops < budget; ++round) {
            const double before = best_.cost();
            const bool improved = timed ? solve_with_lengths(*timed, scales, unit, stiffness)
                                        : follow_gradient(stiffness);
            if (improved && before - best_.cost() <= gap() * before && stiffness < 100) {
                break;
            }
            stiffness *= improved ? 0.5 : 5;
        }
    }

private:
    [[nodiscard]] const Control& plan() const { return *best_.control(); }
    [[nodiscard]] double gap() const { return problem_.takes.nonzeros() < 1000 ? 1e-10 : 1e-6; }
    [[nodiscard]] double length(int n) const { return plan().times[n + 1] - plan().times[n]; }

    /// The curvature of the penalty on the change of a length.
    [[nodiscard]] double penalty(int n, double stiffness) const {
        return stiffness * best_.cost() / (plan().intervals() * length(n) * length(n));
    }

    bool solve_with_lengths(const Stencil& timed, Scales scales, double unit, double stiffness) {
        Expansion grid(problem_, timed, scales, plan().times);
        StagedLp& lp = grid.lp;
        const int clock = problem_.buffers();
        const Vector slopes = length_slopes(problem_, plan());
        lp.curvature.resize(lp.cost.size());
        std::fill_n(&lp.open[lp.at(problem_.activities())],
                    lp.at(static_cast<int>(problem_.periods.size())), 0.0);
        std::fill(lp.right_side.begin(), lp.right_side.begin() + lp.at(grid.storage_row(0)), 0.0);
        for (int k = 0; k < problem_.buffers(); ++k) {
            lp.right_side[lp.at(k)] = problem_.initial[k] / scales.amount;
        }
        std::vector<std::size_t> places(lp.stages);
        for (int n = 0; n < lp.stages; ++n) {
            const int period = problem_.period_at(grid.times[n]);
            const double end = std::min(problem_.period_end(period), grid.times.back());
            const bool is_clocked = problem_.period_end(period) < unlimited;
            places[n] = lp.at(problem_.activities() + period, n);
            lp.open[lp.at(lp.block->level_column(clock), n)] =
                is_clocked && grid.times[n + 1] < end ? 1 : 0;
            if (is_clocked && (n == 0 || problem_.period_at(grid.times[n - 1]) < period)) {
                lp.right_side[lp.at(clock, n)] = (end - grid.times[n]) / unit;
            }
            if (length(n) > 0) {
                lp.open[places[n]] = 1;
                lp.curvature[places[n]] = penalty(n, stiffness) * unit * unit / scales.money();
                lp.cost[places[n]] =
                    (slopes[n] - penalty(n, stiffness) * length(n)) * unit / scales.money();
            }
        }
        const std::optional<Iterate> solved =
            solve_cleanly(grid, gap() / (1 + stiffness), context_);
        if (!solved) {
            return false;
        }
        Vector lengths(lp.stages);
        std::transform(places.begin(), places.end(), lengths.begin(),
                       [&](std::size_t i) { return solved->values[i] * unit; });
        Control control = grid.control(solved->values);
        control.times = times_of(problem_, grid.times, lengths);
        return best_.replace(without_late_instants(control), best_.cost());
    }

    /// A piece that has shrunk to nothing joins the one before it.
    static Control without_late_instants(const Control& control) {
        std::vector<int> kept{0};
        for (int n = 1; n <= control.intervals(); ++n) {
            if (n == control.intervals() || control.times[n + 1] > control.times[n]) {
                kept.push_back(n);
            }
        }
        return keep_times(control, kept);
    }

    bool follow_gradient(double stiffness) {
        Vector slopes = length_slopes(problem_, plan());
        const int count = plan().intervals();
        std::vector<std::pair<double, double>> means(problem_.periods.size());
        for (int n = 0; n < count; ++n) {
            const int index = problem_.period_at(plan().times[n]);
            const Period& period = problem_.periods[index];
            slopes[n] += std::inner_product(period.arrivals.begin(), period.arrivals.end(),
                                            prices_.buffers[n].begin(), 0.0) -
                         std::inner_product(period.capacity.begin(), period.capacity.end(),
                                            prices_.resources[n].begin(), 0.0);
            const double weight = length(n) * length(n);
            means[index].first += problem_.period_end(index) < unlimited ? weight * slopes[n] : 0.0;
            means[index].second += weight;
        }
        Vector lengths(count);
        for (int n = 0; n < count; ++n) {
            const auto [sum, weight] = means[problem_.period_at(plan().times[n])];
            const double step =
                length(n) > 0 ? (sum / weight - slopes[n]) / penalty(n, stiffness) : 0.0;
            lengths[n] = std::clamp(length(n) + step, length(n) / 2, 2 * length(n));
        }
        return try_times(times_of(problem_, plan().times, lengths), best_.cost());
    }

    const Problem& problem_;
    const Stencil& stencil_;
    Incumbent& best_;
    const Context& context_;
    StagePrices prices_;  ///< Of the last plan that `try_times` kept.
};

}  // namespace

void merge_pieces(const Problem& problem, int pieces, Incumbent& best) {
    if (const auto& control = best.control(); control && control->intervals() > pieces) {
        best.replace(best_merge(problem, split_at_schedule_changes(problem, *control), pieces,
                                Merging::within_periods),
                     unlimited);
    }
}

void limit_pieces(const Problem& problem, const Stencil& stencil, int pieces, Incumbent& best,
                  const Context& context) {
    const Control fine = split_at_schedule_changes(problem, *best.control());
    if (fine.times.back() == 0) {
        return;
    }
    best.replace(best_merge(problem, fine, pieces, Merging::within_periods), unlimited);
    Retimer retimer(problem, stencil, best, context);
    const bool fits = best.control()->intervals() <= pieces;
    if (fits && best.cost() > 0) {
        retimer.move_times();
    }
    if (problem.periods.size() > 1) {
        Control spanning = best_merge(problem, fine, pieces, Merging::anywhere);
        Times times = spanning.times;
        best.replace(std::move(spanning), fits ? best.cost() : unlimited);
        // At the least of several capacities, emptying may take longer.
        for (int attempt = 0; attempt < (problem.horizon ? 1 : 6); ++attempt, times.back() *= 1.5) {
            retimer.try_times(times,
                              best.control()->intervals() <= pieces ? best.cost() : unlimited);
        }
    }
    best.replace(trim(problem, *best.control(), best.earliest_end()), best.cost() * (1 + 1e-12));
}

}  // namespace fluidopt::grid
