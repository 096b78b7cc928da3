#include "grid/adaptive.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "grid/tune.hpp"

namespace fluidopt::grid {
namespace {

enum class Outcome : std::uint8_t { done, refine, extend, start_cold };

double total(const GapProfile& profile) {
    return std::accumulate(profile.shares.begin(), profile.shares.end(), 0.0);
}

class AdaptiveRun {
public:
    AdaptiveRun(const Analysis& analysis, double gap, Incumbent& best, const Context& context)
        : analysis_(analysis), gap_(gap), best_(best), context_(context) {}

    std::string run(Times times, std::optional<Restart>& restart) {
        constexpr int most_grids = 200;
        std::optional<Checkpoint> start;
        if (restart) {
            times = restart->times;
            start = restart->point;
        }
        for (int round = 0; round < most_grids && patience_ > 0; ++round) {
            GridSolve solve(analysis_, times, start ? &*start : nullptr, gap_, context_);
            const Outcome outcome = work_on(solve, start.has_value());
            LOG(1,
                "grid %d N=%zu T=%.4g its=%d cost %.8g bound %.8g lp %.2e grid gap %.2e -> %d "
                "t=%.3f\n",
                round, times.size() - 1, times.back(), solve.steps(), solve.cost(), best_.bound(),
                solve.lp_gap() / solve.cost(), grid_gap_ / solve.cost(), int(outcome),
                context_.monitor.seconds());
            if (outcome == Outcome::done) {
                if (!restart || round > 0) {
                    restart = Restart{
                        times, start ? std::move(*start) : central_.value_or(solve.checkpoint())};
                }
                return {};
            }
            note_progress(solve, outcome);
            start = std::exchange(central_, std::nullopt);
            if (outcome == Outcome::extend) {
                times = extended(times);
            } else if (outcome == Outcome::refine) {
                times = refined(times, solve.cost());
            } else {
                start.reset();
            }
        }
        return extensions_ > 5 ? "the cost keeps falling as the plan is given longer, so the model "
                                 "needs a horizon"
                               : "";
    }

private:
    /// The run ends when round after round leaves the best gap where it was.
    void note_progress(const GridSolve& solve, Outcome outcome) {
        least_cost_ = std::min(least_cost_, solve.cost() + solve.lp_gap());
        const double gap = relative_gap(least_cost_, best_.bound());
        if (gap < 0.8 * least_gap_) {
            least_gap_ = gap;
            patience_ = full_patience;
        } else {
            patience_ -= careful_ && outcome == Outcome::refine ? 3 : 1;
        }
    }

    /// Steps until the grid has nothing more to give.
    Outcome work_on(GridSolve& solve, bool warm) {
        try {
            const Outcome outcome =
                careful_ ? step_carefully(solve, warm) : step_through(solve, warm);
            if (outcome != Outcome::done) {
                solve.offer_raw_plan(best_);
            }
            return outcome;
        } catch (const Stopped&) {
            solve.offer_raw_plan(best_);
            throw;
        }
    }

    Outcome step_through(GridSolve& solve, bool warm) {
        double certify_below = unlimited;
        double clean_below = unlimited;
        for (bool moving = true; moving;) {
            moving = solve.step();
            const double cost = solve.cost();
            const double lp_gap = solve.lp_gap();
            const double target = gap_ * cost;
            report(solve);
            const bool is_last_word = !moving || solve.is_at_rounding();
            if (lp_gap > std::min(certify_below, cost / 2) && !is_last_word) {
                continue;
            }
            profile_ = solve.certify(best_);
            grid_gap_ = profile_.shares.empty() ? cost : total(profile_);
            certify_below = std::max({2 * grid_gap_, lp_gap / 2, target});
            LOG(2, "   check lp %.2e grid %.2e best %.2e\n", lp_gap / cost, grid_gap_ / cost,
                1 - best_.bound() / cost);
            if (!central_ || lp_gap > TUNE(CENTRAL, 1) * grid_gap_) {
                central_ = solve.checkpoint();
            }
            const bool within_reach = is_within_reach(solve);
            const double clean_enough =
                solve.is_small() ? small_model_gap() * cost : TUNE(CLEAN, 0.2) * target;
            if ((is_last_word && (within_reach || cost < 10 * lp_gap)) ||
                (within_reach && lp_gap <= std::min(clean_below, clean_enough))) {
                if (finish(solve)) {
                    return Outcome::done;
                }
                clean_below = lp_gap / 5;
            }
            const bool grid_is_short =
                grid_gap_ > 0.9 * target && !within_reach &&
                (grid_gap_ < least_grid_gap_ / 2 || solve.is_feasible()) &&
                lp_gap <=
                    (grid_gap_ > 2 * target ? TUNE(KAPPA, 0.5) : TUNE(KAPPA2, 0.2)) * grid_gap_;
            if (grid_is_short || (!moving && (!warm || lp_gap < target))) {
                return solve.ends_busy(grid_gap_) ? Outcome::extend : Outcome::refine;
            }
        }
        return Outcome::start_cold;
    }

    /// Solves the LP to the end, and a second one for the prices. This is for the models on which
    /// the quick way has stopped gaining.
    Outcome step_carefully(GridSolve& solve, bool warm) {
        const double share = solve.is_small() ? small_model_gap() : 0.01 * gap_;
        while (solve.step() && solve.lp_gap() > share * solve.cost() && !solve.is_at_rounding()) {
            report(solve);
            if (!central_ || solve.lp_gap() > grid_gap_) {
                central_ = solve.checkpoint();
            }
        }
        if (warm && solve.lp_gap() > gap_ * solve.cost() && !solve.is_at_rounding()) {
            return Outcome::start_cold;
        }
        profile_ = solve.certify_exactly(best_);
        if (GapProfile quick = solve.certify(best_); profile_.shares.empty()) {
            profile_ = std::move(quick);
        }
        grid_gap_ = profile_.shares.empty() ? solve.cost() : total(profile_);
        for (int attempt = 0;
             attempt < 6 && (is_within_reach(solve) ||
                             (solve.is_at_rounding() && solve.cost() < 10 * solve.lp_gap()));
             ++attempt) {
            if (finish(solve)) {
                return Outcome::done;
            }
            if (!solve.step()) {
                break;
            }
        }
        return solve.ends_busy(grid_gap_) ? Outcome::extend : Outcome::refine;
    }

    void report(const GridSolve& solve) const {
        const double cost = solve.cost();
        context_.monitor.report({.iterations = context_.statistics.iterations,
                                 .intervals = static_cast<int>(solve.times().size()) - 1,
                                 .cost = solve.lp_gap() < cost ? cost : best_.cost(),
                                 .lower_bound = best_.bound()});
    }

    [[nodiscard]] bool is_within_reach(const GridSolve& solve) const {
        return solve.cost() - solve.lp_gap() / 2 - best_.bound() <= 0.95 * gap_ * solve.cost();
    }

    /// Flow leaves a free cycle only when the LP is solved to a small part of the toll on it.
    [[nodiscard]] double small_model_gap() const {
        return gap_ * (analysis_.free_cyclic.empty() ? 1e-2 : 1e-5);
    }

    bool finish(GridSolve& solve) {
        std::optional<Control> plan = solve.clean_plan(best_.earliest_end());
        if (!plan) {
            return false;
        }
        const Finding finding = best_.judge(*plan);
        LOG(1, "   finish: %s cost %.10g gap %.2e t=%.3f\n", finding.violation.c_str(),
            finding.value, relative_gap(finding.value, best_.bound()), context_.monitor.seconds());
        if (finding.valid() && relative_gap(finding.value, best_.bound()) <= gap_) {
            return best_.replace(std::move(*plan), unlimited);
        }
        best_.offer(std::move(*plan));
        return false;
    }

    [[nodiscard]] Times extended(Times times) {
        const double end = times.back();
        const double start = analysis_.problem.periods.back().start;
        ++extensions_;
        for (const double factor : {1.3, 1.8, 2.5}) {
            times.push_back(start + (end - start) * std::pow(factor, std::min(extensions_, 3)));
        }

        return times;
    }

    [[nodiscard]] Times refined(const Times& times, double cost) {
        const int intervals = static_cast<int>(times.size()) - 1;
        const double target = TUNE(AIM, 0.7) * gap_ * cost;
        const bool gained = grid_gap_ < 0.7 * least_grid_gap_;
        least_grid_gap_ = std::min(least_grid_gap_, grid_gap_);

        if (profile_.shares.empty()) {
            profile_ = {times, Vector(intervals, cost / intervals)};
        }
        setbacks_ += static_cast<int>(!gained);
        if (!careful_ && (setbacks_ >= 2 || grid_gap_ > 2 * cost || profile_.bound == -unlimited)) {
            careful_ = true;
            least_grid_gap_ = unlimited;
            return times;
        }
        const int most =
            static_cast<int>(
                (!careful_ && grid_gap_ > TUNE(FAR, 0.1) * cost ? TUNE(GROW0, 1) : TUNE(GROW, 2)) *
                intervals) +
            4;

        return careful_ || (!gained && intervals > 24) || grid_gap_ < TUNE(NEAR, 1.5) * gap_ * cost
                   ? split_worst(times, profile_, target, most)
                   : spread_evenly(analysis_.problem, profile_, target, most);
    }

    const Analysis& analysis_;
    double gap_;
    Incumbent& best_;
    const Context& context_;
    GapProfile profile_;
    std::optional<Checkpoint> central_;  ///< The iterate whose own gap is about the grid's.
    double grid_gap_ = unlimited;
    double least_grid_gap_ = unlimited;
    double least_cost_ = unlimited;
    double least_gap_ = unlimited;
    static constexpr int full_patience = 14;
    int patience_ = full_patience;
    int extensions_ = 0;
    int setbacks_ = 0;
    bool careful_ = false;
};

}  // namespace

std::string solve_adaptively(const Analysis& analysis, double end, double gap,
                             std::optional<Restart>& restart, Incumbent& best,
                             const Context& context) {
    return AdaptiveRun(analysis, gap, best, context)
        .run(first_grid(analysis.problem, end), restart);
}

}  // namespace fluidopt::grid
