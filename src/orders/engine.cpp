#include "orders/engine.hpp"

#include <algorithm>
#include <array>
#include <memory>

#include "orders/fitting.hpp"
#include "orders/ladder.hpp"
#include "orders/proof.hpp"

namespace fluidopt::orders {
namespace {

/// The steps between two restarts.
constexpr int restart_steps = 200;
/// A look restarts at each of these balances, fits a plan, and goes on likewise for the prices.
/// No one balance serves: a plan that keeps its rules needs a high one, and prices that do, or a
/// plan that has far to go, a low one.
constexpr std::array plan_balances{0.1, 1.0};
constexpr std::array proof_balances{0.02, 0.002};
/// The cells are refined once a look leaves more than this share of the gap, or after so many.
constexpr double gaining_share = 0.8;
constexpr int most_looks = 6;
/// With fewer cells, a look would cost more than all the steps, and is unlikely to meet a gap.
constexpr int least_looked_cells = 128;
/// Such an LP goes through the balances this often, as does the last in the search for an obstacle.
constexpr int first_rounds = 3;
/// Blocks that are too long for the model's times give a poor bound. So they get one look, or none
/// if they are within this factor of the right length and there is a plan.
constexpr double near_coarseness = 4.5;
/// Of a maker's total: the changes that a plan leaves out. The first is a few roundings of the
/// LP. The others are tried once the gap is met, and may use up this share of what is to spare.
constexpr double least_blur = 1e-6;
constexpr std::array tidying_blurs{1e-3, 1e-4, 1e-5};
constexpr double tidying_share = 0.9;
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
        : plant_(plant), gap_(gap), best_(best), context_(context) {}

    /// Returns prices that prove that there is no plan, if it finds any.
    std::optional<OwnPrices> run(double end) {
        const Ladder ladder(plant_, end);
        std::unique_ptr<Saddle> saddle;
        int planless = 0;
        int idle = 0;
        for (const Division& division : ladder.divisions()) {
            if (best_.gap() <= gap_ || planless == planless_levels || idle == idle_levels) {
                break;
            }
            saddle = refined(plant_, division, saddle.get());
            const double coarseness =
                &division == &ladder.divisions().back() ? 1 : ladder.coarseness(division);
            if (division.cells() < least_looked_cells) {
                continue;
            }
            if (has_plan_ && coarseness > 1 && coarseness < near_coarseness) {
                go_round(*saddle);
                continue;
            }
            const double gap = best_.gap();
            improve(*saddle, ladder.for_fitting(division), coarseness > 1 ? 1 : most_looks);

            idle = has_plan_ && coarseness == 1 && best_.gap() > idle_share * gap ? idle + 1 : 0;
            if (!has_plan_ && coarseness == 1) {
                ++planless;
                if (std::optional<OwnPrices> proof = find_obstacle(ladder, division)) {
                    return proof;
                }
            }
        }
        if (saddle && best_.gap() <= gap_) {
            tidy(*saddle, ladder.for_fitting(saddle->cells().division()));
        }
        return std::nullopt;
    }

    [[nodiscard]] bool has_plan() const { return has_plan_; }

private:
    /// One with too few cells for a look is solved at once.
    [[nodiscard]] std::unique_ptr<Saddle> refined(const Plant& plant, const Division& division,
                                                  const Saddle* coarser) const {
        ++context_.statistics.grids;
        auto saddle = std::make_unique<Saddle>(Cells(plant, division), coarser, context_.team);
        for (int round = 0; round < first_rounds && division.cells() < least_looked_cells;
             ++round) {
            go_round(*saddle);
        }
        return saddle;
    }

    /// With all costs zero, the prices grow along a proof if there is no plan.
    [[nodiscard]] std::optional<OwnPrices> find_obstacle(const Ladder& ladder,
                                                         const Division& finest) const {
        const Problem costless = plant_.timed.problem.without_costs();
        const TimedProblem timed(costless);
        const std::optional<Plant> plant = as_plant(timed);
        std::unique_ptr<Saddle> saddle;
        for (const Division& division : ladder.divisions()) {
            if (!plant || division.cells() > finest.cells()) {
                break;
            }
            saddle = refined(*plant, division, saddle.get());
            for (int look = 0; look < (&division == &finest ? first_rounds : 1); ++look) {
                go_round(*saddle);
                if (OwnPrices proof = prices_of(*saddle, 0);
                    judge_infeasibility(costless, proof).valid()) {
                    return proof;
                }
            }
        }
        return std::nullopt;
    }

    void go_round(Saddle& saddle) const {
        advance(saddle, plan_balances);
        advance(saddle, proof_balances);
    }

    void advance(Saddle& saddle, std::span<const double> balances) const {
        for (const double balance : balances) {
            saddle.advance(restart_steps, balance, context_.monitor);
            context_.statistics.iterations += restart_steps;
        }
    }

    void improve(Saddle& saddle, const Division& fitted, int looks) {
        double cost = unlimited;
        double bound = 0;
        double open = unlimited;
        for (int look = 0; look < looks && best_.gap() > gap_; ++look) {
            advance(saddle, plan_balances);
            if (const Finding plan = best_.offer(fitted_plan(saddle, fitted, least_blur));
                plan.valid()) {
                cost = std::min(cost, plan.value);
                has_plan_ = true;
            }
            advance(saddle, proof_balances);
            const Finding proof =
                best_.offer(prices_of(saddle, has_plan_ ? knots_share * gap_ * best_.cost() : 0));
            bound = std::max(bound, proof.value);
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
        for (const double blur : tidying_blurs) {
            const Finding plan = best_.offer(fitted_plan(saddle, fitted, blur), most);
            if (plan.valid() && plan.value <= most) {
                return;
            }
        }
    }

    const Plant& plant_;
    double gap_;
    timed::Keeper& best_;
    const timed::Context& context_;
    bool has_plan_ = false;
};

}  // namespace

std::optional<OwnPrices> solve_order_book(const Plant& plant, double gap, timed::Keeper& best,
                                          const timed::Context& context) {
    const TimedProblem& timed = plant.timed;
    double end = timed.problem.horizon.value_or(
        overtime * std::max(timed.last_delivery(), timed.last_arrival()) +
        std::ranges::max(timed.delays.length));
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
