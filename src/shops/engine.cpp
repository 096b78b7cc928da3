#include "shops/engine.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

#include "shops/rounds.hpp"
#include "shops/tuning.hpp"
#include "timed/ticks.hpp"

namespace fluidopt::shops {
namespace {

class ShopRun {
public:
    ShopRun(const TimedProblem& timed, double gap, timed::Keeper& best,
            const timed::Context& context)
        : timed_(timed),
          gap_(gap),
          best_(best),
          context_(context),
          planner_(timed, context),
          least_end_(first_end(timed)),
          end_(least_end_) {}

    void run() {
        int idle = 0;
        double least_open = unlimited;
        for (int cells = tuning::first_cells; best_.gap() > gap_ && idle < tuning::patience &&
                                              fits(timed_.problem, cells) && solve_on(cells);
             cells *= 2) {
            if (cells >= tuning::least_offered_cells) {
                const double open = offer_answers();
                idle = open < tuning::gaining_share * least_open ? 0 : idle + 1;
                least_open = std::min(least_open, open);
            }
        }
    }

private:
    /// Too soon for all to be out, unless the horizon is sooner still.
    static double first_end(const TimedProblem& timed) {
        double end = least_duration(timed);
        const std::vector<double> supply = timed.problem.supply_until(timed.end());
        for (int k = 0; k < timed.problem.buffers(); ++k) {
            double rate = 0;
            for (const auto [j, take] : timed.takers[k]) {
                rate += take > 0 ? take * timed.highest_rate(j) : 0.0;
            }
            end = rate > 0 ? std::max(end, supply[k] / rate) : end;
        }
        return std::min(end, timed.end());
    }

    /// Tells whether the work is out by the end of the knots, or that is the horizon.
    bool solve_on(int cells) {
        for (int attempt = 0; attempt < tuning::most_lengthenings && end_ > 0; ++attempt) {
            int count = cells;
            if (const auto tick =
                    timed::common_tick(timed_, end_ / cells / tuning::worth_of_no_rounding)) {
                const double cell = *tick / std::max(std::round(*tick * cells / end_), 1.0);
                count = static_cast<int>(std::ceil(timed::snapped(end_ / cell)));
                end_ = timed::snapped(timed_.end() / cell) <= count ? timed_.end() : count * cell;
            }
            lattice_ =
                std::make_unique<Lattice>(timed_, end_, count, lattice_.get(), context_.team);
            advance(*lattice_, context_);
            const double empty = lattice_->time_of_emptying();
            const bool is_out = empty < end_ - lattice_->cell() / 2;
            end_ = std::clamp(is_out ? tuning::spare_time * empty + 2 * lattice_->cell() : 2 * end_,
                              least_end_, timed_.end());
            if (is_out || lattice_->end() == timed_.end()) {
                return true;
            }
        }
        return false;
    }

    /// Returns the gap between this lattice's own plan and bound.
    double offer_answers() {
        const double bound = best_.offer(polished_prices(*lattice_, context_)).value;
        const double cost = best_.gap() > gap_
                                ? planner_.offer_plans(*lattice_, booking::outlet_of(best_))
                                : best_.cost();
        context_.monitor.report({.iterations = context_.statistics.iterations,
                                 .intervals = lattice_->cells(),
                                 .cost = best_.cost(),
                                 .lower_bound = best_.bound()});
        return cost < unlimited ? relative_gap(cost, bound) : unlimited;
    }

    const TimedProblem& timed_;
    double gap_;
    timed::Keeper& best_;
    const timed::Context& context_;
    Planner planner_;
    double least_end_;
    double end_;
    std::unique_ptr<Lattice> lattice_;
};

}  // namespace

bool covers(const Problem& problem) {
    return problem.activities() > 0 && problem.demands.empty() && !problem.has_quadratic_costs() &&
           !problem.has_endless_arrivals() && fits(problem, tuning::least_offered_cells);
}

int longest_way(const TimedProblem& timed) {
    return booking::Layout(booking::whole_net(timed, 0), 1, booking::Clocks::common).longest_way();
}

void solve_shop(const TimedProblem& timed, double gap, timed::Keeper& best,
                const timed::Context& context) {
    if (timed.problem.has_costs()) {
        ShopRun(timed, gap, best, context).run();
    }
}

}  // namespace fluidopt::shops
