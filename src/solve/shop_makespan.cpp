#include "solve/shop_makespan.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

#include "certify/own_judge.hpp"
#include "shops/rounds.hpp"
#include "shops/tuning.hpp"
#include "solve/deadlines.hpp"
#include "timed/price_mending.hpp"

namespace fluidopt {
namespace {

/// A plan's whole cost counts as much as finishing so many cells later. That keeps the plan
/// sensible, and work from going round in circles.
constexpr double weight_of_cost = 8;
/// Deadlines on the first lattice, which starts from nothing, and on each later one.
constexpr int first_deadlines = 8;
constexpr int later_deadlines = 2;
/// Of the time for which a proof is likely to be good. The rest is room for its stretching.
constexpr double trusted_share = 0.9;
/// Of the gap: how far short of the longest way a deadline is, that the way alone rules out.
constexpr double way_margin = 0.01;

/// A lattice with the problem that it is for.
struct Trial {
    Trial(Problem whole, double deadline, int cells, const Trial* last, Team& team)
        : problem(with_deadline(std::move(whole), deadline)),
          timed(problem),
          lattice(timed, deadline, cells, last != nullptr ? &last->lattice : nullptr, team) {}

    Problem problem;
    TimedProblem timed;
    shops::Lattice lattice;
};

Problem with_costs_times(Problem problem, double factor) {
    const auto scale = [&](double& cost) { cost *= factor; };
    for (std::vector<double>* costs :
         {&problem.cost, &problem.holding_cost, &problem.delays.holding}) {
        std::ranges::for_each(*costs, scale);
    }
    for (CostSchedule& schedule : problem.cost_schedules) {
        std::ranges::for_each(schedule.cost.steps, scale, &Steps::Step::value);
    }
    return problem;
}

/// How much more time would do as much as doubling all capacities. That is about how long the
/// bottlenecks are busy, since their capacity is worth 1 in all.
double busy_time(const shops::Lattice& lattice) {
    constexpr int slices = 16;  // The prices of single cells are too rough.
    std::vector<double> worth(slices);
    const TimedProblem& timed = lattice.timed();
    for (int i = 0; i < timed.problem.resources(); ++i) {
        const Curve price = lattice.resource_price(i);
        for (int n = 0; n < lattice.cells(); ++n) {
            const double time = (n + 0.5) * lattice.cell();
            worth[n * slices / lattice.cells()] += price.after(time) * timed.capacity[i].at(time);
        }
    }
    return std::min(1.0 * lattice.cells() / slices / std::ranges::max(worth), lattice.end());
}

/// Work is worth 1 once even its quickest way would take too long.
OwnPrices longest_way_proof(const TimedProblem& timed, double deadline, double hair) {
    OwnPrices proof =
        OwnPrices::zeros(timed.problem.buffers(), timed.problem.resources(), deadline);
    for (int k = 0; const double time : shops::times_to_exit(timed)) {
        const double late = deadline - time + hair;
        if (late <= 0) {
            proof.buffers[k] = {{0, deadline}, {1, 1}};
        } else if (late + hair < deadline) {
            proof.buffers[k] = {{0, late, late + hair, deadline}, {0, 0, 1, 1}};
        }
        ++k;
    }
    return proof;
}

class ShopHurry {
public:
    ShopHurry(const Problem& problem, double gap, MakespanRecord& record,
              const timed::Context& context)
        : problem_(problem),
          costless_(problem.without_costs()),
          timed_(costless_),
          gap_(gap),
          record_(record),
          context_(context),
          planner_(timed_, context),
          least_(shops::least_duration(timed_)),
          estimate_(std::max(least_, record.too_soon())) {}

    void run() {
        if (const double hair = way_margin * gap_ * least_;
            least_ - 4 * hair > record_.too_soon()) {
            offer_mended(longest_way_proof(timed_, least_ - 4 * hair, hair));
        }
        int idle = 0;
        double least_open = unlimited;
        for (int cells = shops::tuning::first_cells;
             estimate_ > 0 && record_.gap() > gap_ && idle < shops::tuning::patience &&
             shops::fits(problem_, cells);
             cells *= 2) {
            solve_on(cells);
            if (cells >= shops::tuning::least_offered_cells) {
                offer_proofs();
                const double open = offer_plans() - record_.too_soon();
                idle = open < shops::tuning::gaining_share * least_open ? 0 : idle + 1;
                least_open = std::min(least_open, open);
            }
        }
    }

private:
    /// Each deadline is a cell before the estimate, so that it can be proved too soon.
    void solve_on(int cells) {
        const double weight = record_.cost() > 0 ? weight_of_cost / cells / record_.cost() : 0.0;
        for (int left = trial_ ? later_deadlines : first_deadlines; left > 0; --left) {
            const double likely = std::clamp(estimate_, record_.too_soon(), record_.done());
            const double deadline = std::max(likely * (1 - 1.0 / cells), least_);
            trial_ = std::make_unique<Trial>(with_costs_times(problem_, weight), deadline, cells,
                                             trial_.get(), context_.team);
            shops::Lattice& lattice = trial_->lattice;
            shops::advance(lattice, context_);
            estimate_ = deadline + (lattice.method().scale() - 1) * busy_time(lattice);
            if (std::abs(estimate_ - likely) < 2 * lattice.cell()) {
                return;
            }
        }
    }

    void offer_mended(OwnPrices proof) {
        const Problem problem = with_deadline(costless_, proof.end);
        record_.offer(timed::mended(TimedProblem(problem), std::move(proof)));
    }

    void offer_proofs() {
        const shops::Lattice& lattice = trial_->lattice;
        Trial bare(costless_, lattice.end(), lattice.cells(), trial_.get(), context_.team);
        OwnPrices proof = shops::polished_prices(std::move(bare.lattice), context_);
        const double missing = repair_and_judge(bare.timed, proof).value;
        if (record_.offer(proof)) {
            const double later = lattice.end() + trusted_share * missing * busy_time(lattice);
            offer_mended(stretched(std::move(proof), std::min(later, record_.done())));
        }
    }

    /// Returns when the quickest of them is done.
    double offer_plans() {
        const auto offer = [&](OwnControl plan) { return record_.offer(std::move(plan)); };
        return record_.gap() > gap_
                   ? planner_.offer_plans(trial_->lattice, {offer, record_.too_soon()})
                   : record_.done();
    }

    const Problem& problem_;
    Problem costless_;
    TimedProblem timed_;
    double gap_;
    MakespanRecord& record_;
    const timed::Context& context_;
    shops::Planner planner_;
    double least_;     ///< Whatever the capacities are.
    double estimate_;  ///< Of the makespan, by the last LP.
    std::unique_ptr<Trial> trial_;
};

}  // namespace

void hurry_shop(const Problem& problem, double gap, MakespanRecord& record,
                const timed::Context& context) {
    ShopHurry(problem, gap, record, context).run();
}

}  // namespace fluidopt
