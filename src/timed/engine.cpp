#include "timed/engine.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "timed/coarsening.hpp"
#include "timed/duration.hpp"
#include "timed/echoes.hpp"
#include "timed/first_mesh.hpp"
#include "timed/handovers.hpp"
#include "timed/obstacle.hpp"
#include "timed/offering.hpp"
#include "timed/plan_mending.hpp"
#include "timed/price_lp.hpp"
#include "timed/price_mending.hpp"
#include "timed/refinement.hpp"
#include "timed/shifts.hpp"
#include "timed/thinning.hpp"

namespace fluidopt::timed {
namespace {

/// What one LP needs to be solved on a thread of its own.
struct Lane {
    explicit Lane(const Clock& clock) : context{clock, team, arena, statistics} {}

    Team team{1};
    linalg::Arena arena;
    Statistics statistics;
    lp::Context context;
};

class MeshRun {
public:
    MeshRun(const TimedProblem& timed, const Sketch& sketch, double gap, Keeper& best,
            const Context& context)
        : MeshRun(timed, first_mesh(timed, sketch, best.earliest_end()), gap, best, context) {
        may_run_ = sketch.is_used;
        most_flops_ = sketch.most_flops;
        const Problem& problem = timed.problem;
        if (problem.is_deadline && !problem.has_costs() && !problem.delays.empty()) {
            add_handovers(setting_, mesh_);
        }
        if (sketch.plan != nullptr) {
            mesh_.add_knots_of(*sketch.plan);
            setting_.penalty = tuning::needless_penalty;
        }
    }

    [[nodiscard]] const Setting& setting() const { return setting_; }

    std::optional<Obstacle> refine_until_solved() {
        while (!is_done() && !is_stuck()) {
            solve_both();
            if (!setting_.problem.has_costs()) {
                if (best_.bound() > tuning::no_excess) {
                    return Obstacle{describe_excess(setting_, answers_.plan), best_.prices()};
                }
            } else if (has_excess() && !best_.plan()) {
                if (auto obstacle =
                        find_obstacle(setting_, mesh_, answers_.plan, lanes_[1].context)) {
                    return obstacle;
                }
            }
            note_gain();
            if (!is_done()) {
                choose_next_mesh();
            }
        }
        return std::nullopt;
    }

private:
    MeshRun(const TimedProblem& timed, const FirstMesh& first, double gap, Keeper& best,
            const Context& context)
        : setting_(timed, timed.problem.horizon.value_or(first.exits.back())),
          mesh_(setting_, first.exits, first.followed_until),
          gap_(gap),
          squeeze_(std::min(tuning::first_squeeze * gap, tuning::most_squeeze)),
          best_(best),
          context_(context),
          lanes_{Lane(context.monitor), Lane(context.monitor)},
          cost_(setting_.money),
          open_(setting_.money) {}

    [[nodiscard]] bool is_tiny() const { return mesh_.size() <= tuning::tiny_mesh; }
    [[nodiscard]] bool is_slowing() const { return idle_rounds_ >= tuning::slowing_rounds; }

    /// While rounds take a millisecond, they go on to find the very times at which rates change.
    [[nodiscard]] bool is_done() const {
        return best_.gap() <= std::min(tuning::finishing_share * gap_,
                                       is_tiny() && !is_slowing() ? tuning::tiny_gap : 1.0);
    }

    /// Where ever slower plans cost ever less and nothing else costs anything, no gap can be met.
    [[nodiscard]] bool is_stuck() const {
        const bool is_near_miss = setting_.problem.is_deadline && !best_.plan() && lp_cost_ > 0 &&
                                  std::max(overflow_, leftover_) < tuning::near_miss * gap_;
        return idle_rounds_ >= tuning::patience || is_near_miss || is_out_of_work_ ||
               (duration_.keeps_slowing() && best_.plan() &&
                best_.bound() <= tuning::no_bound * cost_);
    }

    [[nodiscard]] double toll() const {
        return tuning::toll_share * (is_tiny() ? std::min(gap_, tuning::tiny_toll_gap) : gap_) *
               cost_;
    }
    [[nodiscard]] bool has_excess() const {
        return std::max(overflow_, leftover_) > tuning::no_excess;
    }

    /// Without costs the best prices are zero unless they prove that there is no plan, and zeros do
    /// not show where the mesh loses time. Those for slightly smaller capacities do. They may miss
    /// a proof, so every other round without a gain has the true ones.
    [[nodiscard]] double capacity_share() const {
        return setting_.problem.has_costs() || is_tiny() || idle_rounds_ % 2 == 1 ? 1
                                                                                  : 1 - squeeze_;
    }

    static bool is_small(const Inequalities& lp) { return lp.variables() <= tuning::small_lp; }

    void solve_lp(Inequalities& lp, double tolerance, bool keeps_rows, Lane& lane) const {
        lp.solve(setting_.money, is_small(lp) ? tuning::solved_error * cost_ : tolerance,
                 keeps_rows || is_small(lp), lane.context);
    }

    /// Those that the last plan or prices had use for. Once rounds gain little, all.
    void choose_activities() {
        may_run_.assign(setting_.problem.activities(),
                        is_slowing() || has_excess() || !best_.plan());
        const auto allow = [&](const std::vector<Pieces>& flows, double least_share) {
            for (int k = 0; k < setting_.problem.buffers(); ++k) {
                double most = 0;
                for (const auto [j, take] : setting_.timed.takers[k]) {
                    most = std::max(most, take * total_amount(flows[j]));
                }
                for (const auto [j, take] : setting_.timed.takers[k]) {
                    may_run_[j] = may_run_[j] || take * total_amount(flows[j]) > least_share * most;
                }
            }
        };
        allow(answers_.plan.activities, is_plan_exact_ ? tuning::exact_flow : tuning::used_flow);
        allow(answers_.price_flows, tuning::used_flow);
        for (int j = 0; j < setting_.problem.activities(); ++j) {
            may_run_[j] = may_run_[j] || setting_.problem.inputs_of(j) == 0 ||
                          j >= setting_.problem.named_activities();
        }
    }

    void solve_both() {
        ++context_.statistics.grids;
        const double tolerance = tuning::lp_share * std::max(open_ / 2, gap_ * cost_);
        const double toll_each = (setting_.problem.has_costs() ? toll() : tuning::costless_toll) /
                                 setting_.problem.activities();
        std::optional<PlanLp> plans;
        OwnPrices prices;
        context_.team.for_each(2, [&](int index, bool) {
            if (index == 0) {
                plans.emplace(setting_, mesh_.slots(may_run_), toll_each);
                solve_lp(plans->inequalities(), tolerance, false, lanes_[0]);
            } else {
                PriceLp lp(setting_, mesh_, toll(), capacity_share());
                solve_lp(lp.inequalities(), tolerance, true, lanes_[1]);
                if (capacity_share() < 1 && lp.inequalities().objective() < tuning::no_excess) {
                    squeeze_ = std::min(squeeze_ * tuning::squeeze_growth, tuning::most_squeeze);
                }
                answers_.prices = lp.prices();
                answers_.price_flows = lp.flows();
                prices = mended(setting_.timed, answers_.prices);
            }
        });
        best_.offer(std::move(prices));
        const double flops = lanes_[0].statistics.factor_flops + lanes_[1].statistics.factor_flops;
        is_out_of_work_ =
            context_.statistics.factor_flops + (1 + tuning::round_growth) * flops > most_flops_;
        take_plan(*plans, tolerance, toll_each);
        for (Lane& lane : lanes_) {
            lp::add_work(std::exchange(lane.statistics, {}), context_.statistics);
        }
        context_.monitor.report({.iterations = context_.statistics.iterations,
                                 .intervals = mesh_.size() / mesh_.items(),
                                 .cost = best_.cost(),
                                 .lower_bound = best_.bound()});
    }

    /// The LP is solved to the end if its plan may be the last, or if only that can give a first
    /// or replace one that is far behind.
    void take_plan(PlanLp& plans, double tolerance, double toll_each) {
        const Problem& problem = setting_.problem;
        const bool may_finish = relative_gap(plans.cost() - tolerance, best_.bound()) <= gap_;
        const bool is_stale = is_slowing() || is_out_of_work_ ||
                              best_.cost() - best_.bound() >
                                  tuning::stale_gap * (plans.cost() + tolerance - best_.bound());
        const bool is_wanted = may_finish ||
                               (problem.must_finish() && (!best_.plan() || is_stale)) ||
                               (!best_.plan() && !problem.storage.empty());
        if (is_wanted) {
            solve_lp(plans.inequalities(), tuning::solved_error * cost_, true, lanes_[0]);
        }
        is_plan_exact_ = is_wanted || is_small(plans.inequalities());
        answers_.plan = plans.plan();
        lp_cost_ = plans.cost();
        const double blur =
            is_plan_exact_ ? 0.0 : tolerance / (setting_.penalty * setting_.money) * tuning::blur;
        overflow_ = plans.overflow() - blur;
        leftover_ = plans.leftover() - blur;
        if (overflow_ > tuning::no_excess || leftover_ > tuning::flushed_leftover) {
            return;
        }
        if (is_plan_exact_) {
            const Finding finding =
                offer_plan(setting_, plans, toll_each,
                           tuning::mending_share * std::max(gap_ * cost_, lp_cost_ - best_.bound()),
                           best_, lanes_[0].context);
            // A tail may also end in a store that has no room.
            leftover_ = !finding.valid()                ? std::max(leftover_, overflow_)
                        : leftover_ > tuning::no_excess ? leftover_
                                                        : 0.0;
        } else if (!problem.must_finish()) {
            offer_mended(setting_, answers_.plan, best_);
        }
    }

    void note_gain() {
        cost_ = std::max(std::min(lp_cost_, best_.cost()), tuning::solved_error * setting_.money);
        open_ = std::max(std::min(lp_cost_, best_.cost()) - best_.bound(), 0.0);
        const bool gains = open_ < tuning::gaining_share * least_open_;
        least_open_ = gains ? open_ : least_open_;
        idle_rounds_ = gains ? 0 : idle_rounds_ + 1;
    }

    void choose_next_mesh() {
        const Mesh solved = mesh_;
        if (idle_rounds_ == 0 && mesh_.size() > tuning::all_sharp_knots && !has_excess()) {
            coarsen(setting_, answers_, tuning::coarsening_share * open_, mesh_);
        }
        refine(setting_, answers_, solved, 1 + idle_rounds_, mesh_);
        // On a small mesh the gap may hide from refinement, and without costs it may have no place.
        if ((!setting_.problem.has_costs() && solved.size() <= tuning::all_sharp_knots) ||
            (idle_rounds_ > 0 && solved.size() <= tuning::most_echoed_mesh)) {
            add_echoes(setting_, tuning::echo_share * std::max(solved.size(), tuning::tiny_mesh),
                       mesh_);
        }
        if (idle_rounds_ >= tuning::blind_rounds && solved.size() <= tuning::most_halved_mesh) {
            mesh_.halve(solved);
        }
        choose_activities();
        // The penalty is what limits both LPs if they agree on paying it.
        if (has_excess() && (open_ < tuning::agreed_penalty * lp_cost_ || is_slowing()) &&
            setting_.penalty < tuning::most_penalty) {
            setting_.penalty *= tuning::penalty_growth;
            least_open_ = unlimited;
        }
        const bool lacks_time = leftover_ > tuning::no_excess;
        if ((has_excess() || idle_rounds_ > 0) &&
            follow_shifts_further(setting_, answers_.price_flows, lacks_time, mesh_)) {
            least_open_ = unlimited;
            if (leftover_ > tuning::tail) {
                return;  // The time that the mesh has may do, now that all of it can be used.
            }
        }
        // Time is no cure for a store that overflows while next to nothing is left over.
        if (!setting_.problem.horizon && !(overflow_ > tuning::tail && leftover_ < tuning::tail)) {
            const double end = setting_.end;
            duration_.adapt(answers_, {leftover_, open_, gap_ * cost_, idle_rounds_}, setting_,
                            mesh_);
            if (lacks_time && setting_.end > end) {
                least_open_ = unlimited;
            }
        }
    }

    Setting setting_;
    Mesh mesh_;
    double gap_;
    double squeeze_;  ///< See capacity_share.
    Keeper& best_;
    const Context& context_;
    std::array<Lane, 2> lanes_;
    Answers answers_{};
    std::vector<bool> may_run_;
    double lp_cost_ = 0;
    bool is_plan_exact_ = false;  ///< The last plan LP was solved to the end.
    double overflow_ = 0;
    double leftover_ = 0;
    double cost_;  ///< The least so far, of a plan or an LP,
    double open_;  ///< and how far that is above the bound.
    double least_open_ = unlimited;
    int idle_rounds_ = 0;
    double most_flops_ = unlimited;
    bool is_out_of_work_ = false;  ///< Another round would exceed that.
    Duration duration_;
};

}  // namespace

std::optional<Obstacle> solve_on_meshes(const TimedProblem& timed, const Sketch& sketch,
                                        const SolveOptions& options, Keeper& best,
                                        const Context& context) {
    MeshRun run(timed, sketch, options.gap, best, context);
    std::optional<Obstacle> obstacle = run.refine_until_solved();
    thin(run.setting(), options, best, context);
    return obstacle;
}

}  // namespace fluidopt::timed
