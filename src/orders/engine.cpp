#include "orders/engine.hpp"

#include <algorithm>
#include <array>
#include <memory>

#include "orders/fitting.hpp"
#include "orders/ladder.hpp"
#include "orders/obstacle.hpp"
#include "orders/proof.hpp"
#include "orders/rounds.hpp"

namespace fluidopt::orders {
namespace {

/// The cells are refined once a look leaves more than this share of the gap, or after so many.
constexpr double gaining_share = 0.8;
constexpr int most_looks = 6;
/// With fewer cells, a look would cost more than all the steps, and is unlikely to meet a gap.
constexpr int least_looked_cells = 128;
/// Such an LP gets so many rounds, as does the search for an obstacle once fine cells gave no plan.
constexpr int first_rounds = 3;
/// Blocks that are too long for the model's times give a poor bound. So they get one look, or none
/// if they are within this factor of the right length and there is a plan.
constexpr double near_coarseness = 4.5;
/// Nor do they get one while the gap is more than so many times that asked for.
constexpr double near_gap = 3;
/// Each further look at the same cells takes so many times the steps, up to the thorough pace.
constexpr double steps_growth = 1.5;
/// A look that leaves so many times the gap asked for shows that the quick pace will not do.
constexpr double far_gap = 10;
/// Of a maker's total: the changes that a plan leaves out. The first is a few roundings of the
/// LP. The others are tried once the gap is met, and may use up this share of what is to spare.
constexpr double least_blur = 1e-6;
constexpr std::array tidying_blurs{1e-3, 1e-4, 1e-5};
constexpr double tidying_share = 0.9;
/// A look tries them in turn, the last only where a plant is not plain.
constexpr std::array all_fits{Fit::whole_orders, Fit::as_in_lp, Fit::only_later};
/// Of the gap asked for: the most that the bound may lose to have fewer knots. It loses far less.
constexpr double knots_share = 0.1;
/// If so many LPs that were looked at give no valid plan, the cells are not to blame.
constexpr int planless_levels = 3;
/// Nor are they if so many in a row leave more than this share of the gap.
constexpr int idle_levels = 3;
constexpr double idle_share = 0.95;
/// Without a horizon the cells go on this much longer than the last order, and are then doubled in
/// length so many times.
constexpr double overtime = 1.25;
constexpr int most_extensions = 3;

class OrderRun {
public:
    OrderRun(const Plant& plant, double gap, timed::Keeper& best, const timed::Context& context)
        : plant_(plant),
          gap_(gap),
          best_(best),
          context_(context),
          pace_(plant.is_plain ? quick_pace : thorough_pace) {}

    /// Returns prices that prove that there is no plan, if it finds any.
    std::optional<OwnPrices> run(double end) {
        const Ladder ladder(plant_, end);
        std::unique_ptr<Saddle> saddle;
        ObstacleSearch obstacle(plant_.timed.problem, context_);
        int planless = 0;
        int idle = 0;
        for (const Division& division : ladder.divisions()) {
            if (best_.gap() <= gap_ || planless == planless_levels || idle == idle_levels) {
                break;
            }
            const double coarseness =
                &division == &ladder.divisions().back() ? 1 : ladder.coarseness(division);
            if (!best_.plan()) {
                if (std::optional<OwnPrices> proof =
                        obstacle.look(division, planless > 0 ? first_rounds : 1)) {
                    return proof;
                }
            }
            saddle = refined(division, saddle.get());
            if (division.cells() < least_looked_cells) {
                continue;
            }
            if (has_plan_ && coarseness > 1 &&
                (coarseness < near_coarseness || best_.gap() > near_gap * gap_)) {
                go_round(*saddle, pace_, context_);
                continue;
            }
            const double gap = best_.gap();
            improve(*saddle, ladder.for_fitting(division), coarseness == 1);

            idle = has_plan_ && coarseness == 1 && best_.gap() > idle_share * gap ? idle + 1 : 0;
            planless += !has_plan_ && coarseness == 1 ? 1 : 0;
        }
        if (planned_ && best_.gap() <= gap_) {
            tidy(*planned_, ladder.for_fitting(planned_->cells().division()));
        }
        return std::nullopt;
    }

    [[nodiscard]] bool has_plan() const { return has_plan_; }

private:
    /// One with too few cells for a look is solved at once.
    [[nodiscard]] std::unique_ptr<Saddle> refined(const Division& division,
                                                  const Saddle* coarser) const {
        ++context_.statistics.grids;
        auto saddle = std::make_unique<Saddle>(Cells(plant_, division), coarser, context_.team);
        for (int round = 0; round < first_rounds && division.cells() < least_looked_cells;
             ++round) {
            go_round(*saddle, pace_, context_);
        }
        return saddle;
    }

    [[nodiscard]] std::span<const Fit> fits() const {
        return std::span(all_fits).first(all_fits.size() - (plant_.is_plain ? 1 : 0));
    }

    /// For another look at the same cells.
    void slow_down() {
        pace_.steps = std::min(static_cast<int>(steps_growth * pace_.steps), thorough_pace.steps);
        pace_ = best_.gap() > far_gap * gap_ ? thorough_pace : pace_;
    }

    /// Returns the least cost of a valid one. On blocks that are too long, the first will do.
    double offer_plans(const Saddle& saddle, const Division& fitted, bool fits_times) {
        double cost = unlimited;
        for (const Fit fit : fits()) {
            if (best_.gap() > gap_ && (fits_times || cost == unlimited)) {
                const double before = best_.cost();
                const Finding plan = best_.offer(fitted_plan(saddle, fitted, fit, least_blur));
                best_fit_ = best_.cost() < before ? fit : best_fit_;
                cost = plan.valid() ? std::min(cost, plan.value) : cost;
            }
        }
        has_plan_ = has_plan_ || cost < unlimited;
        return cost;
    }

    /// Fitting can mend far less where a plant is not plain, so its plan is polished if that is
    /// what keeps the gap open.
    void improve(Saddle& saddle, const Division& fitted, bool fits_times) {
        double cost = unlimited;
        double bound = 0;
        double open = unlimited;
        for (int look = 0; look < (fits_times ? most_looks : 1) && best_.gap() > gap_; ++look) {
            if (look > 0) {
                slow_down();
            }
            advance_plan(saddle, pace_, context_);
            planned_.emplace(saddle);
            cost = std::min(cost, offer_plans(saddle, fitted, fits_times));
            if (best_.gap() > gap_) {
                advance_prices(saddle, pace_, context_);
                const double allowance = has_plan_ ? knots_share * gap_ * best_.cost() : 0;
                bound = std::max(bound, best_.offer(prices_of(saddle, allowance)).value);
            }
            if (best_.gap() > gap_ && fits_times && !plant_.is_plain) {
                polish_plan(*planned_, context_);
                cost = std::min(cost, offer_plans(*planned_, fitted, true));
            }
            context_.monitor.report({.iterations = context_.statistics.iterations,
                                     .intervals = saddle.cells().count(),
                                     .cost = best_.cost(),
                                     .lower_bound = best_.bound()});
            if (const double last = std::exchange(open, cost - bound);
                look > 0 && open >= gaining_share * last) {
                return;
            }
        }
    }

    void tidy(const Saddle& saddle, const Division& fitted) {
        const double most = best_.cost() * (1 + tidying_share * std::min(gap_ - best_.gap(), 1.0));
        const auto is_taken = [&](Fit fit, double blur) {
            const Finding plan = best_.offer(fitted_plan(saddle, fitted, fit, blur), most);
            return plan.valid() && plan.value <= most;
        };
        for (const Fit fit : {Fit::round_orders, Fit::whole_orders}) {
            if (fit < best_fit_ && is_taken(fit, least_blur)) {
                best_fit_ = fit;
            }
        }
        for (const double blur : tidying_blurs) {
            if (is_taken(best_fit_, blur)) {
                return;
            }
        }
    }

    const Plant& plant_;
    double gap_;
    timed::Keeper& best_;
    const timed::Context& context_;
    Pace pace_;
    std::optional<Saddle> planned_;  ///< The LP as it was when a plan was last fitted.
    Fit best_fit_ = Fit::whole_orders;
    bool has_plan_ = false;
};

}  // namespace

std::optional<OwnPrices> solve_order_book(const Plant& plant, double gap, timed::Keeper& best,
                                          const timed::Context& context) {
    const TimedProblem& timed = plant.timed;
    double end = timed.problem.horizon.value_or(
        overtime * std::max(timed.last_delivery(), timed.last_arrival()) +
        std::ranges::max(timed.delays.length));
    if (!best.plan() && end > 0) {
        if (std::optional<OwnPrices> proof = early_obstacle(plant, end, context)) {
            return proof;
        }
    }
    OrderRun run(plant, gap, best, context);
    for (int extension = 0; end > 0; ++extension, end *= 2) {
        if (std::optional<OwnPrices> proof = run.run(end);
            proof || run.has_plan() || best.gap() <= gap || timed.problem.horizon ||
            extension == most_extensions) {
            return proof;
        }
    }
    return std::nullopt;
}

}  // namespace fluidopt::orders
