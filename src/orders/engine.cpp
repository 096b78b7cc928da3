#include "orders/engine.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

#include "orders/fitting.hpp"
#include "orders/proof.hpp"
#include "timed/ticks.hpp"

namespace fluidopt::orders {
namespace {

/// The first LP has at most so many cells. Its steps cost next to nothing, and settle what is far
/// apart in time.
constexpr int first_cells = 40;
/// An LP has at most so many, and so many times its items and makers, which take 24 bytes each.
constexpr double most_cells = 1 << 16;
constexpr double most_unknowns = 2e7;
/// A plan is fitted on at most so many of those, which take 8 bytes each.
constexpr double most_fitted = 5e7;
/// Where the model's times fall between points, fitting rounds them. So it has this many cells for
/// each of the LP's, and at least the second figure.
constexpr int finer_fitting = 8;
constexpr int least_fitted_cells = 4096;
/// The steps between two restarts, and the restarts between two looks at the gap. A look costs
/// about as much as a restart's steps.
constexpr int restart_steps = 200;
constexpr int restarts_in_look = 3;
/// The cells are halved once a look leaves more than this share of the gap, or after so many.
constexpr double gaining_share = 0.8;
constexpr int most_looks = 6;
/// With fewer cells, a look would cost more than all the steps, and is unlikely to meet a gap.
constexpr int least_looked_cells = 128;
/// If so many LPs that were looked at give no valid plan, the cells are not to blame.
constexpr int planless_levels = 3;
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
          width_(static_cast<double>(plant.items.size() + plant.makers.size())) {}

    /// Returns the last cells that it has tried.
    EvenCells run(double end) {
        const std::optional<double> tick =
            timed::common_tick(plant_.timed, end / std::min(most_fitted / width_, most_cells));
        const int ticks = tick ? static_cast<int>(std::ceil(timed::snapped(end / *tick))) : 0;
        end = plant_.timed.problem.horizon.value_or(tick ? ticks * *tick : end);
        std::unique_ptr<Saddle> saddle;
        int looked = 0;
        for (const int count : cell_counts(tick ? ticks : first_cells)) {
            if (best_.gap() <= gap_ || (looked == planless_levels && !has_plan_)) {
                break;
            }
            ++context_.statistics.grids;
            saddle = std::make_unique<Saddle>(EvenCells{plant_, end, count}, saddle.get(),
                                              context_.team);
            if (count < least_looked_cells) {
                advance(*saddle, most_looks * restarts_in_look / 2);
            } else {
                improve(*saddle, fitted_cells(count, ticks));
                ++looked;
            }
        }
        return saddle ? saddle->cells() : EvenCells{plant_, end, first_cells};
    }

    [[nodiscard]] bool has_plan() const { return has_plan_; }

    /// With all costs zero, the prices grow along a proof if there is no plan.
    [[nodiscard]] std::optional<OwnPrices> find_obstacle(const EvenCells& cells) const {
        const Problem costless = plant_.timed.problem.without_costs();
        const TimedProblem timed(costless);
        const std::optional<Plant> plant = as_plant(timed);
        if (!plant) {
            return std::nullopt;
        }
        Saddle saddle({*plant, cells.end, cells.count}, nullptr, context_.team);
        for (int look = 0; look < most_looks; ++look) {
            advance(saddle, restarts_in_look);
            if (OwnPrices proof = prices_of(saddle); judge_infeasibility(costless, proof).valid()) {
                return proof;
            }
        }
        return std::nullopt;
    }

private:
    /// Rising by factors of about 2, through this one.
    [[nodiscard]] std::vector<int> cell_counts(int aligned) const {
        const double most = std::min(most_unknowns / width_, most_cells);
        std::vector<int> counts{aligned};
        while (counts.back() > first_cells) {
            counts.push_back((counts.back() + 1) / 2);
        }
        std::ranges::reverse(counts);
        while (counts.back() <= most) {
            counts.push_back(2 * counts.back());
        }
        std::erase_if(counts, [&](int count) { return count > most; });
        return counts;
    }

    [[nodiscard]] int fitted_cells(int count, int ticks) const {
        return ticks > 0 ? std::max(count, ticks)
                         : static_cast<int>(
                               std::min<double>(std::max(finer_fitting * count, least_fitted_cells),
                                                most_fitted / width_));
    }

    void advance(Saddle& saddle, int restarts) const {
        for (int restart = 0; restart < restarts; ++restart) {
            saddle.advance(restart_steps, context_.monitor);
            context_.statistics.iterations += restart_steps;
        }
    }

    void improve(Saddle& saddle, int fitted) {
        double cost = unlimited;
        double bound = 0;
        double open = unlimited;
        for (int look = 0; look < most_looks && best_.gap() > gap_; ++look) {
            advance(saddle, restarts_in_look);
            if (const Finding plan = best_.offer(fitted_plan(saddle, fitted)); plan.valid()) {
                cost = std::min(cost, plan.value);
                has_plan_ = true;
            }
            bound = std::max(bound, best_.offer(prices_of(saddle)).value);
            context_.monitor.report({.iterations = context_.statistics.iterations,
                                     .intervals = saddle.cells().count,
                                     .cost = best_.cost(),
                                     .lower_bound = best_.bound()});
            if (std::getenv("ORD"))
                std::fprintf(stderr, "N%d look %d cost %.2f bound %.2f gap %.3f%% cpu %.1f\n",
                             saddle.cells().count, look, cost, bound, 100 * (1 - bound / cost),
                             1e-6 * std::clock());
            if (const double last = std::exchange(open, cost - bound);
                look > 0 && open >= gaining_share * last) {
                return;
            }
        }
    }

    const Plant& plant_;
    double gap_;
    timed::Keeper& best_;
    const timed::Context& context_;
    double width_;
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
        const EvenCells cells = run.run(end);
        if (run.has_plan() || best.gap() <= gap) {
            break;
        }
        if (std::optional<OwnPrices> proof = run.find_obstacle(cells);
            proof || timed.problem.horizon || extension == most_extensions) {
            return proof;
        }
    }
    return std::nullopt;
}

}  // namespace fluidopt::orders
