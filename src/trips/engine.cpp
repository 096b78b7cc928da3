#include "trips/engine.hpp"

#include <algorithm>
#include <bit>

#include "base/bulky.hpp"
#include "booking/plans.hpp"
#include "lp/context.hpp"
#include "routes/tuning.hpp"
#include "timed/plan_mending.hpp"
#include "trips/dispatch.hpp"
#include "trips/losses.hpp"
#include "trips/packets.hpp"
#include "trips/refinement.hpp"
#include "trips/storing.hpp"
#include "trips/tuning.hpp"

namespace fluidopt::trips {
namespace {

class TripRun {
public:
    TripRun(Master master, double gap, timed::Keeper& best, const timed::Context& context)
        : network_(master.network()),
          master_(std::move(master)),
          gap_(tuning::finishing_share * gap),
          best_(best),
          context_(context) {}

    void run() {
        offer_plan();
        best_.offer(proof());
        search();
        for (int idle = 0; best_.gap() > gap_;) {
            ++context_.statistics.grids;
            solve_lp();
            const Run run = offer_answers();
            const double open =
                best_.plan() ? relative_gap(best_.cost(), std::max(bound_, last_bound_)) : 1.0;
            idle = open < tuning::gaining_share * least_open_ ? 0 : idle + 1;
            least_open_ = idle == 0 ? open : least_open_;
            if (best_.gap() > gap_ && idle == tuning::patience) {
                best_.offer(proof());
                return;
            }
            if (best_.gap() > gap_) {
                expected_ = std::clamp(tuning::expected_share * open, gap_ / 2, tuning::first_gap);
                refine(run);
            }
        }
    }

private:
    [[nodiscard]] int knots_each() const {
        return master_.knots().count() / network_.problem().resources();
    }
    [[nodiscard]] double tolerance() const {
        return tuning::search_tolerance * expected_ * master_.cost_of_unit();
    }

    /// Returns the bound of the LP.
    double search() {
        prices_.emplace(network_, master_.knots(), master_.tolls(), tolerance(), Aim::trips);
        const Bounds bounds = master_.add_cheapest_trips(*prices_);
        search_work_ = prices_->work();
        bound_ = bounds.of_model;
        return bounds.of_lp;
    }

    /// A round costs far less than a search, and finds most of the trips that are missing.
    void solve_between_searches() {
        double work = 0;
        for (int round = 1;; ++round) {
            master_.solve(lp_gap_);
            work += routes::tuning::sweeps * master_.sharing().sweep_work();
            if (round == tuning::most_rounds || (round >= tuning::least_rounds &&
                                                 work > tuning::sweeps_per_search * search_work_)) {
                return;
            }
            master_.retime(lp_gap_);
        }
    }

    void solve_lp() {
        double lp_bound = 0;
        for (unsigned count = 1;; ++count) {
            solve_between_searches();
            lp_bound = std::max(lp_bound, search());
            const double objective = master_.objective();
            lp_gap_ = std::clamp(relative_gap(objective, std::max(lp_bound, last_bound_)), 0.0,
                                 tuning::first_gap);
            if (std::max(objective - lp_bound, master_.sharing().overload_worth()) <=
                    tuning::lp_share * expected_ * objective ||
                count == (least_open_ < unlimited ? tuning::most_searches
                                                  : tuning::most_first_searches)) {
                return;
            }
            // A stop on the first knots should not leave the plan in which nobody makes a detour.
            if (least_open_ == unlimited && count >= tuning::searches_to_plan &&
                std::has_single_bit(count)) {
                offer_plan();
            }
            master_.retime(lp_gap_);
        }
    }

    [[nodiscard]] OwnPrices proof() const {
        Search search(network_, master_.knots(), master_.tolls(), tolerance(), Aim::proof);
        search.price_all(context_.team);
        return std::move(search).release();
    }

    Run offer_plan() {
        const double time = mean_trip_time(network_, master_.packets());
        const double unit =
            std::min(expected_, tuning::widest_gap) * std::max(time, master_.knots().shortest());
        const Blur blur{tuning::least_blur * unit, tuning::most_blur * unit};
        const std::vector<Leg> legs = legs_of(master_, blur);
        Run run = dispatch(network_, legs, blur);
        if (best_.offer(run.plan).valid()) {
            return run;
        }
        if (!network_.problem().storage.empty()) {
            booking::book_on_sheared_clocks(
                net_of(network_, legs),
                {blur.least / tuning::cells_in_blur, tuning::booked_blur * blur.least},
                booking::outlet_of(best_));
        } else {
            timed::offer_mended(timed::Setting(network_.timed(), run.plan.end), run.plan, best_);
        }
        return run;
    }

    /// Judging prices takes as long as a few searches, so a small gain waits until it is needed.
    Run offer_answers() {
        std::optional<OwnPrices> prices;
        if (bound_ - best_.bound() > tuning::proved_gain * expected_ * bound_) {
            prices = proof();
        }
        Run run;
        context_.team.for_each(prices ? 2 : 1, [&](int index, bool) {
            if (index == 0) {
                run = offer_plan();
            } else {
                best_.offer(std::move(*prices));
            }
        });
        if (!prices && best_.gap() > gap_ && relative_gap(best_.cost(), bound_) <= gap_) {
            best_.offer(proof());
        }
        context_.monitor.report({.iterations = context_.statistics.iterations,
                                 .intervals = knots_each(),
                                 .cost = best_.cost(),
                                 .lower_bound = best_.bound()});
        return run;
    }

    void refine(const Run& run) {
        last_bound_ = std::max(last_bound_, bound_);
        lp_gap_ = tuning::fresh_share * expected_;
        lp::require_memory(tuning::numbers_per_knot * prices_->knots() +
                               tuning::numbers_per_term * master_.sharing().sweep_work(),
                           knots_each());
        Master finer = refined(master_, *prices_, losses_of(master_, *prices_, run), context_);
        prices_.reset();
        master_ = std::move(finer);
    }

    const Network& network_;
    Master master_;
    double gap_;
    timed::Keeper& best_;
    const timed::Context& context_;
    std::optional<Search> prices_;  ///< Of the last search,
    double search_work_ = 0;
    double bound_ = 0;       ///< and about what its tolls prove.
    double last_bound_ = 0;  ///< The best of those on coarser knots.
    double least_open_ = unlimited;
    double expected_ = tuning::first_gap;  ///< The gap that these knots should reach,
    double lp_gap_ = tuning::first_gap;    ///< and how far their LP is from its optimum.
};

}  // namespace

void solve_by_trips(const Network& network, double gap, timed::Keeper& best,
                    const timed::Context& context) {
    if (std::optional<Master> master = first_master(network, context)) {
        make_bulky<TripRun>(std::move(*master), gap, best, context)->run();
    }
}

}  // namespace fluidopt::trips
