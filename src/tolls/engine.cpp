#include "tolls/engine.hpp"

#include <algorithm>
#include <cmath>

#include "booking/plans.hpp"
#include "timed/ticks.hpp"
#include "tolls/course.hpp"
#include "tolls/prices.hpp"
#include "tolls/tracking.hpp"

namespace fluidopt::tolls {
namespace {
/// Steps in the first round, and the gap that it aims for. Each later round halves both.
constexpr int first_steps = 32;
constexpr double first_aim = 0.03;
/// From so many steps on, the knots follow a calendar even if it has more changes than that.
constexpr int following_steps = 512;
/// As shares of a round's aim. Blur costs a plan about a fifth of itself and the bound about half,
/// and misfit costs a plan all of itself and the bound next to nothing.
constexpr Accuracy for_plan{.blur = 1, .misfit = 0.25};
constexpr Accuracy for_bound{.blur = 0.25, .misfit = unlimited};
/// Phases cost a plan more than misfit does.
constexpr Accuracy for_phased_plan{.blur = 1, .misfit = 1};
/// Each round has at least so many times the knots of the last.
constexpr double least_growth = 1.05;
/// When work is left at their end, the knots go as much further as its share suggests, within
/// these.
constexpr double longer = 1.5;
constexpr double most_longer = 4;
/// A step on which nothing is rounded is taken if it is not this much shorter than the one wanted.
constexpr double worth_of_no_rounding = 1.5;
/// Where work comes between knots, its targets can swing from knot to knot unseen. So many passes
/// of a three-point mean take that out.
constexpr int smoothings = 4;
/// Cells of a plan between two knots, where delays are rounded.
constexpr int first_split = 2;
/// With more, the plan would take longer to judge and to thin than another round takes.
constexpr int most_split = 8;
/// The same for a plan that is booked to keep storage limits, which loses less in a cell.
constexpr int booked_split = 8;
/// Knots times activities: a plan of more could take gigabytes.
constexpr double most_cells = 2e7;
/// A round has gained if it leaves less than this share of the gap. So many in a row may fail to.
constexpr double gaining_share = 0.85;
constexpr int patience = 2;

/// No plan can be over sooner.
double first_end(const Flow& flow) {
    const Problem& problem = flow.timed.problem;
    double end = std::max(flow.timed.last_delivery(), flow.timed.last_arrival());
    const std::vector<double> leads = flow.leads(1);
    const std::vector<double> supply = problem.supply_until(flow.timed.end());
    for (int k = 0; k < problem.buffers(); ++k) {
        double rate = 0;
        for (const Way& way : flow.stops[k].ways) {
            rate += way.take * flow.timed.highest_rate(way.activity);
        }
        end = supply[k] > 0 && rate > 0 ? std::max({end, leads[k], supply[k] / rate}) : end;
    }
    return std::min(end, flow.timed.end());
}

/// Moves a quarter of each difference from one knot to the next, but for the first and the last.
void smooth(Table& targets) {
    for (int pass = 0; pass < smoothings; ++pass) {
        const Table old = targets;
        for (int n = 1; n + 2 < targets.rows(); ++n) {
            for (int j = 0; j < targets.columns(); ++j) {
                const double moved = (old[n][j] - old[n + 1][j]) / 4;
                targets[n][j] -= moved;
                targets[n + 1][j] += moved;
            }
        }
    }
}

class TollRun {
public:
    TollRun(const Flow& flow, double gap, timed::Keeper& best, const timed::Context& context)
        : flow_(flow),
          problem_(flow.timed.problem),
          gap_(gap),
          best_(best),
          context_(context),
          plans_(flow, context),
          bounds_(flow, context),
          end_(first_end(flow)) {}

    void run() {
        for (int idle = 0; best_.gap() > gap_ && idle < patience && fits(steps_); refine()) {
            const double before = best_.gap();
            if (!find_targets()) {
                return;
            }
            if (follows_changes() || !best_.plan()) {
                bounds_.move_to(knots(Aim::bound), plans_);
                offer_prices(accuracy(for_bound));
                offer_plans();
                polish_prices();
                idle = best_.gap() < gaining_share * before ? 0 : idle + 1;
            }
        }
    }

private:
    [[nodiscard]] bool fits(double cells) const {
        return cells * problem_.activities() <= most_cells;
    }
    [[nodiscard]] bool follows_changes() const {
        return flow_.has_delays() || steps_ >= std::min(problem_.period_at(end_), following_steps);
    }
    /// About the gap that these knots allow. Those of a calendar may be many more than the steps.
    [[nodiscard]] double knots_gap() const {
        const int changes = follows_changes() && !flow_.has_delays() ? problem_.period_at(end_) : 0;
        return first_aim * first_steps / std::max(steps_, changes);
    }
    /// If the knots alone do not close the gap, the aim goes below it.
    [[nodiscard]] Accuracy accuracy(const Accuracy& shares) const {
        const double aim = std::max(knots_gap(), gap_ * strictness_);
        return {shares.blur * aim, shares.misfit * aim};
    }

    [[nodiscard]] Knots knots(Aim aim) const {
        double step = end_ / steps_;
        double end = end_;
        const std::optional<double> tick =
            flow_.has_delays() ? timed::common_tick(flow_.timed, step / worth_of_no_rounding)
                               : std::nullopt;
        if (tick) {
            step = *tick / std::max(std::round(*tick / step), 1.0);
            end = std::min(step * std::ceil(timed::snapped(end / step)), flow_.timed.end());
        }
        return {flow_, end, step, aim, follows_changes()};
    }

    /// A calendar may have brought so many knots that halving the step adds few.
    void refine() {
        const bool did_follow = follows_changes();
        strictness_ /= knots_gap() <= gap_ * strictness_ ? 2 : 1;
        do {
            steps_ *= 2;
        } while (did_follow && fits(steps_) &&
                 knots(Aim::plan).count() < least_growth * plans_.knots().count());
    }

    /// Tells whether the work is out by the end of the knots, or that is the horizon.
    bool find_targets() {
        constexpr int most_lengthenings = 30;
        const double most_left = accuracy(for_plan).blur;
        ++context_.statistics.grids;
        for (int attempt = 0; attempt < most_lengthenings && end_ > 0; ++attempt) {
            plans_.move_to(knots(Aim::plan), plans_);
            const bool is_at_horizon = end_ == flow_.timed.end();
            if (steps_ == first_steps && !is_at_horizon) {
                plans_.advance({first_aim, first_aim});
            }
            if (steps_ > first_steps || is_at_horizon || plans_.left() <= most_left) {
                plans_.advance(accuracy(plans_.knots().has_phases() ? for_phased_plan : for_plan));
            }
            if (plans_.left() <= most_left || is_at_horizon) {
                return true;
            }
            end_ = std::min(end_ / std::clamp(1 - plans_.left(), 1 / most_longer, 1 / longer),
                            flow_.timed.end());
        }
        return false;
    }

    void offer_prices(const Accuracy& accuracy) {
        bounds_.advance(accuracy);
        const Knots& own = bounds_.knots();
        best_.offer(prices_at(flow_, own, own.with_closures(bounds_.tolls())));
    }

    /// Where a round has just missed the gap, that is far quicker than another.
    void polish_prices() {
        constexpr double near_miss = 1.5;
        constexpr double misfit_kept = 0.25;
        if (best_.gap() > gap_ && best_.gap() < near_miss * gap_) {
            offer_prices({bounds_.accuracy().blur / 2, unlimited});
        }
        if (best_.gap() > gap_ && best_.gap() < near_miss * gap_) {
            offer_prices({bounds_.accuracy().blur, misfit_kept * bounds_.accuracy().misfit});
        }
    }

    /// If it overflows a store, it is the target of one that does not. That is done once a round.
    Finding offer_within_storage(OwnControl plan) {
        if (problem_.storage.empty()) {
            return best_.offer(std::move(plan));
        }
        Finding finding = best_.offer(plan);
        if (const double step = plans_.knots().step;
            !finding.valid() && std::exchange(booked_step_, step) != step) {
            booking::book_on_sheared_clocks(booking::net_of(flow_.timed, plan),
                                            {step / booked_split, step}, booking::outlet_of(best_));
        }
        return finding;
    }

    /// Of both anchorings, if it `tries_both`. The better one is then kept for finer cells.
    Finding offer_plan(const Targets& targets, int split, bool tries_both) {
        const auto offer = [&](Anchoring anchoring) {
            std::optional<OwnControl> plan =
                track(flow_, plans_.knots(), targets, split, anchoring);
            return plan ? offer_within_storage(std::move(*plan)) : Finding{"it never empties"};
        };
        if (!tries_both) {
            return offer(anchoring_);
        }
        const Finding loose = offer(Anchoring::none);
        const Finding anchored = offer(Anchoring::dear_resources);
        const bool pays = anchored.valid() && (!loose.valid() || anchored.value < loose.value);
        anchoring_ = pays ? Anchoring::dear_resources : Anchoring::none;
        return pays ? anchored : loose;
    }

    void offer_plans() {
        const Knots& own = plans_.knots();
        Targets targets = plans_.targets();
        if (own.has_phases() && problem_.periods.size() == 1) {
            smooth(targets.amounts);
        }
        // Each halving of the cells gains half as much as the one before.
        double before = unlimited;
        for (int split = own.has_phases() ? first_split : 1;
             best_.gap() > gap_ && fits(1.0 * split * own.count()); split *= 2) {
            const Finding finding =
                offer_plan(targets, split, own.has_phases() && split == first_split);
            const double gain = std::exchange(before, finding.value) - finding.value;
            const double least = finding.value - gain * (1 - 1.0 * split / most_split);
            if (!finding.valid() || !own.has_phases() || split == most_split ||
                relative_gap(least, best_.bound()) > gap_) {
                break;
            }
        }
        context_.monitor.report({.iterations = context_.statistics.iterations,
                                 .intervals = own.count(),
                                 .cost = best_.cost(),
                                 .lower_bound = best_.bound()});
    }

    const Flow& flow_;
    const Problem& problem_;
    double gap_;
    timed::Keeper& best_;
    const timed::Context& context_;
    Course plans_;
    Course bounds_;
    double end_;
    int steps_ = first_steps;
    double booked_step_ = 0;
    double strictness_ = 1;
    Anchoring anchoring_ = Anchoring::none;
};

}  // namespace

void solve_by_tolls(const Flow& flow, double gap, timed::Keeper& best,
                    const timed::Context& context) {
    TollRun(flow, gap, best, context).run();
}

}  // namespace fluidopt::tolls
