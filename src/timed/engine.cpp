#include "timed/engine.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "certify/extent.hpp"
#include "certify/own_replay.hpp"
#include "timed/coarsening.hpp"
#include "timed/mending.hpp"
#include "timed/plan_lp.hpp"
#include "timed/price_lp.hpp"
#include "timed/refinement.hpp"
#include "timed/thinning.hpp"

namespace fluidopt::timed {
namespace {

/// What one LP needs to be solved on a thread of its own.
struct Lane {
    explicit Lane(const Clock& clock) : context{clock, team, arena, statistics} {}

    /// Moves its counts to the solve's.
    void report_to(Statistics& all) {
        all.iterations += statistics.iterations;
        all.factor_flops += statistics.factor_flops;
        all.factor_seconds += statistics.factor_seconds;
        statistics = {};
    }

    Team team{1};
    linalg::Arena arena;
    Statistics statistics;
    lp::Context context;
};

/// The first mesh's times of leaving. Without a horizon, the last is the end of the mesh.
std::vector<double> first_exits(const TimedProblem& timed, const Sketch& sketch,
                                double earliest_end) {
    const Problem& problem = timed.problem;
    const std::vector<double> to_exit = delays_to_exit(timed);
    double longest = 0;
    for (int j = 0; j < problem.activities(); ++j) {
        for (const Entry& entry :
             sketch.is_used[j] ? timed.delays.at_end[j] : std::span<const Entry>()) {
            longest = std::max(longest, to_exit[entry.index]);
        }
        longest = std::max(longest, sketch.is_used[j] ? timed.delays.length[j] : 0.0);
    }
    const double settled = std::max(earliest_end, timed.last_delivery());
    double busy =
        std::max(std::min(sketch.busy_until, time_span(problem)), timed.last_delivery()) + longest;
    busy = busy > 0 ? busy : problem.horizon.value_or(1);
    const double end = problem.horizon.value_or(tuning::spare_time * std::max(busy, settled));
    // With a horizon, work need not leave by then.
    const double last = problem.horizon ? end + longest : end;
    const double step = std::min(busy, end) / tuning::first_intervals;
    std::vector<double> exits;
    for (double time = std::min(busy, end); time > step / 2; time -= step) {
        exits.push_back(time);
    }
    for (double time = std::min(busy, end), stride = step; time < last; stride *= 2) {
        exits.push_back(time = time < end ? std::min(time + stride, end) : time + stride);
    }
    return exits;
}

class MeshRun {
public:
    MeshRun(const TimedProblem& timed, const Sketch& sketch, double gap, Keeper& best,
            const Context& context)
        : MeshRun(timed, first_exits(timed, sketch, best.earliest_end()), gap, best, context) {
        may_run_ = sketch.is_used;
    }

    MeshRun(const TimedProblem& timed, const std::vector<double>& exits, double gap, Keeper& best,
            const Context& context)
        : setting_(timed, timed.problem.horizon.value_or(exits.back())),
          mesh_(setting_, exits),
          gap_(gap),
          best_(best),
          context_(context),
          lanes_{Lane(context.monitor), Lane(context.monitor)},
          cost_(setting_.money),
          open_(setting_.money) {}

    [[nodiscard]] const Setting& setting() const { return setting_; }

    std::optional<Obstacle> refine_until_solved() {
        while (!is_done() && idle_rounds_ < tuning::patience) {
            solve_both();
            if (has_excess() && !best_.plan()) {
                if (std::optional<Obstacle> obstacle = find_obstacle()) {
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
    /// While rounds take a millisecond, they go on to find the very times at which rates change.
    [[nodiscard]] bool is_done() const {
        const bool is_tiny = mesh_.size() <= tuning::tiny_mesh && idle_rounds_ < 2;
        return best_.gap() <=
               std::min(tuning::finishing_share * gap_, is_tiny ? tuning::tiny_gap : 1.0);
    }

    [[nodiscard]] double toll() const {
        return tuning::toll_share *
               (mesh_.size() <= tuning::tiny_mesh ? std::min(gap_, 1e-5) : gap_) * cost_;
    }
    [[nodiscard]] bool has_excess() const {
        return std::max(overflow_, leftover_) > tuning::no_excess;
    }

    void solve_lp(Inequalities& lp, double tolerance, bool keeps_rows, Lane& lane) const {
        const bool is_small = lp.variables() <= tuning::small_lp;
        lp.solve(setting_.money, is_small ? tuning::solved_error * cost_ : tolerance,
                 keeps_rows || is_small, lane.context);
    }

    /// Those that the last plan or prices had use for. After a round without gain, all.
    void choose_activities() {
        const Problem& problem = setting_.problem;
        const auto total = [](const std::vector<Pieces>& all, int j) {
            double sum = 0;
            for (const Piece& piece : all.empty() ? std::span<const Piece>() : all[j]) {
                sum += piece.amount;
            }
            return sum;
        };
        may_run_.assign(problem.activities(), idle_rounds_ > 1 || has_excess());
        for (const std::vector<Pieces>* flows :
             {&answers_.plan.activities, &answers_.price_flows}) {
            for (int k = 0; k < problem.buffers(); ++k) {
                double most = 0;
                for (const auto [j, take] : setting_.timed.takers[k]) {
                    most = std::max(most, take * total(*flows, j));
                }
                for (const auto [j, take] : setting_.timed.takers[k]) {
                    may_run_[j] = may_run_[j] || take * total(*flows, j) > tuning::used_flow * most;
                }
            }
        }
    }

    void solve_both() {
        ++context_.statistics.grids;
        const double tolerance = tuning::lp_share * std::max(open_ / 2, gap_ * cost_);
        std::optional<PlanLp> plans;
        OwnPrices prices;
        const double t0 = context_.monitor.seconds();
        double t1 = 0, t2 = 0;
        int nv = 0;
        const auto solve_one = [&](int index, bool) {
            if (index == 0) {
                plans.emplace(setting_, mesh_.slots(may_run_),
                              toll() / setting_.problem.activities());
                solve_lp(plans->inequalities(), tolerance, false, lanes_[0]);
                t1 = context_.monitor.seconds() - t0;
            } else {
                PriceLp lp(setting_, mesh_, toll());
                solve_lp(lp.inequalities(), tolerance, true, lanes_[1]);
                answers_.prices = lp.prices();
                answers_.price_flows = lp.flows();
                lp_bound_ = lp.inequalities().objective();
                prices = mended(setting_.timed, answers_.prices);
                t2 = context_.monitor.seconds() - t0;
                nv = lp.inequalities().variables();
            }
        };
        context_.team.for_each(2, solve_one);
        const Finding pf = best_.offer(std::move(prices));
        const bool may_finish = relative_gap(plans->cost() - tolerance, best_.bound()) <= gap_;
        const bool is_solved =
            may_finish ||
            (!best_.plan() && !(setting_.problem.horizon && setting_.problem.storage.empty()));
        if (is_solved) {
            solve_lp(plans->inequalities(), tuning::solved_error * cost_, true, lanes_[0]);
        }
        answers_.plan = plans->plan();
        lp_cost_ = plans->cost();
        // An iterate that is short of the optimum has some of everything.
        const double blur = is_solved || plans->inequalities().variables() <= tuning::small_lp
                                ? 0.0
                                : tolerance / (setting_.penalty * setting_.money) * tuning::blur;
        overflow_ = plans->overflow() - blur;
        leftover_ = plans->leftover() - blur;
        Finding f;
        if (!has_excess() && (is_solved || setting_.problem.horizon ||
                              plans->inequalities().variables() <= tuning::small_lp)) {
            f = offer_mended(setting_, answers_.plan, best_);
        }
        if (getenv("TRACE"))
            fmt::print(
                stderr,
                "r{} t={:.2f} knots {} | plan n={} it={} {:.1e}fl {:.2f}s lp {:.8g} j {:.8g} ex "
                "{:.1e} {:.1e} | price n={} it={} {:.1e}fl {:.2f}s lp {:.8g} j {:.8g} | gap {:.2e} "
                "end {:.4g} {} {}\n",
                context_.statistics.grids, context_.monitor.seconds(), mesh_.size(),
                plans->inequalities().variables(), lanes_[0].statistics.iterations,
                lanes_[0].statistics.factor_flops / std::max(1, lanes_[0].statistics.iterations),
                t1, lp_cost_, f.value, overflow_, leftover_, nv, lanes_[1].statistics.iterations,
                lanes_[1].statistics.factor_flops / std::max(1, lanes_[1].statistics.iterations),
                t2, lp_bound_, pf.value, 1 - pf.value / lp_cost_, setting_.end, f.violation,
                pf.violation);
        for (Lane& lane : lanes_) {
            lane.report_to(context_.statistics);
        }
        context_.monitor.report({.iterations = context_.statistics.iterations,
                                 .intervals = mesh_.size() / mesh_.items(),
                                 .cost = best_.cost(),
                                 .lower_bound = best_.bound()});
    }

    /// With all costs zero, prices that prove a bound above 0 prove that there is no plan.
    std::optional<Obstacle> find_obstacle() {
        const Problem costless = setting_.problem.without_costs();
        const TimedProblem timed(costless);
        Setting setting(timed, setting_.end);
        setting.penalty = 1;
        PriceLp lp(setting, mesh_, tuning::solved_error);
        lp.inequalities().solve(1, tuning::solved_error, true, lanes_[1].context);
        OwnPrices proof = mended(timed, lp.prices());
        if (lp.inequalities().objective() < tuning::no_excess ||
            !judge_infeasibility(costless, proof).valid()) {
            return std::nullopt;
        }
        return Obstacle{describe_excess(), std::move(proof)};
    }

    /// The first overflow of the plan that has least, or else the most that it leaves over.
    [[nodiscard]] std::string describe_excess() const {
        const Problem& problem = setting_.problem;
        std::string words;
        double first = unlimited;
        for (const StorageLimit& storage : problem.storage) {
            const double most =
                storage.limit + tuning::no_excess * setting_.units.buffers[storage.buffers[0]];
            const LevelPoints points =
                replay_level(setting_.timed, answers_.plan, storage.buffers, setting_.end);
            const auto point =
                std::ranges::find_if(points, [&](const LevelPoint& p) { return p.level > most; });
            if (point != points.end() && point->time < first) {
                first = point->time;
                words = fmt::format(
                    "{} must overflow its storage of {:.6g}, whatever is done; in the best try it "
                    "does so by t = {:.6g}",
                    problem.describe_buffer(storage.buffers[0]), storage.limit, first);
            }
        }
        double most_left = 0;
        for (int k = 0; k < problem.buffers() && first == unlimited; ++k) {
            const double left =
                replay_level(setting_.timed, answers_.plan, k, setting_.end).back().level /
                setting_.units.buffers[k];
            if (left > most_left) {
                most_left = left;
                words = fmt::format("{} can never be emptied", problem.describe_buffer(k));
            }
        }
        return words;
    }

    void note_gain() {
        cost_ = std::max(std::min(lp_cost_, best_.cost()), tuning::solved_error * setting_.money);
        open_ = std::max(std::min(lp_cost_, best_.cost()) - best_.bound(), 0.0);
        const bool gains = open_ < tuning::gaining_share * least_open_;
        least_open_ = gains ? open_ : least_open_;
        idle_rounds_ = gains ? 0 : idle_rounds_ + 1;
    }

    [[nodiscard]] bool ends_busy() const {
        constexpr double late = 0.8;
        constexpr double some_work = 1e-4;
        for (int j = 0; j < setting_.problem.activities(); ++j) {
            for (const Piece& piece : answers_.plan.activities[j]) {
                if (piece.end + setting_.timed.delays.length[j] > late * setting_.end &&
                    piece.amount > some_work * setting_.units.activities[j]) {
                    return true;
                }
            }
        }
        return false;
    }

    void choose_next_mesh() {
        const Mesh solved = mesh_;
        if (idle_rounds_ == 0 && mesh_.size() > tuning::all_sharp_knots && !has_excess()) {
            coarsen(setting_, answers_, tuning::coarsening_share * open_, mesh_);
        }
        if (getenv("TRACE")) fprintf(stderr, "coarse %d -> %d\n", solved.size(), mesh_.size());
        refine(setting_, answers_, solved, 1 + idle_rounds_, mesh_);
        choose_activities();
        // The penalty is what limits both LPs if they agree on paying it.
        if (has_excess() && (open_ < lp_cost_ / 100 || idle_rounds_ > 1) &&
            setting_.penalty < tuning::most_penalty) {
            setting_.penalty *= 10;
            least_open_ = unlimited;
        }
        if (!setting_.problem.horizon && extensions_ < 40 &&
            (leftover_ > tuning::no_excess || (idle_rounds_ > 1 && ends_busy()))) {
            ++extensions_;
            least_open_ = leftover_ > tuning::no_excess ? unlimited : least_open_;
            setting_.set_end(2 * setting_.end);
            mesh_.extend();
        }
    }

    Setting setting_;
    Mesh mesh_;
    double gap_;
    Keeper& best_;
    const Context& context_;
    std::array<Lane, 2> lanes_;
    Answers answers_{};
    std::vector<bool> may_run_;
    double lp_cost_ = 0;
    double lp_bound_ = 0;
    double overflow_ = 0;
    double leftover_ = 0;
    double cost_;  ///< The least so far, of a plan or an LP,
    double open_;  ///< and how far that is above the bound.
    double least_open_ = unlimited;
    int idle_rounds_ = 0;
    int extensions_ = 0;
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
