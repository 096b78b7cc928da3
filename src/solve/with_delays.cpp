#include "solve/with_delays.hpp"

#include <fmt/core.h>

#include "feasibility/steady_state.hpp"
#include "feasibility/trap.hpp"
#include "fluidopt/error.hpp"
#include "orders/engine.hpp"
#include "shops/engine.hpp"
#include "solve/by_parts.hpp"
#include "solve/claims.hpp"
#include "solve/large_flows.hpp"
#include "solve/naming.hpp"
#include "solve/own_naming.hpp"
#include "solve/proof.hpp"
#include "solve/sketch.hpp"
#include "timed/engine.hpp"
#include "timed/thinning.hpp"

namespace fluidopt {

namespace {

/// Enough to show how long the work takes, and which ways it goes.
constexpr double sketch_gap = 0.03;
/// A few times what that takes. A sketch is no must.
constexpr int sketch_iterations = 300;

/// Some tens of seconds.
constexpr double fair_mesh_flops = 3e11;
/// The shop engine seldom gets below this.
constexpr double finest_shop_gap = 5e-4;
/// A gap that cannot be closed may grow by this factor, for a plan with fewer pieces.
constexpr double stalled_thinning = 1.1;

/// Activities times the dates and changes of the data. From the first figure on, the engine for
/// order books is quicker than that on meshes. From the second, a mesh would take many minutes.
constexpr double least_order_book = 2e3;
constexpr double most_meshed_order_book = 5e4;
/// The engine for order books would take longer to get below this gap than a mesh that is small
/// enough.
constexpr double finest_order_gap = 5e-4;
/// Where a plant is not plain, a wider gap than this shows that cells do not suit it, as when work
/// must pass a store without room in an instant. Even a slow mesh is then worth trying.
constexpr double widest_order_gap = 0.02;

double size_of_order_book(const Problem& problem) {
    std::size_t events = problem.periods.size();
    for (const std::vector<Dated>& list : problem.deliveries) {
        events += list.size();
    }
    return static_cast<double>(events) * problem.named_activities();
}

class DelaySolve {
public:
    DelaySolve(const Problem& problem, const SolveOptions& options, const grid::Context& context)
        : problem_(problem),
          options_(options),
          context_(context),
          timed_(problem),
          steady_(grid::steady_state(problem, context)),
          best_(timed_, steady_.earliest_end) {}

    Solution run() && {
        try {
            search();
        } catch (const Stopped&) {
            solution_.status = context_.monitor.status();
        } catch (const lp::TooLarge& error) {
            solution_.message = error.what();
        } catch (const std::bad_alloc&) {
            solution_.message = "the next mesh does not fit in memory";
        }
        const StopScope answer_is_due(nullptr);
        if (solution_.status != Status::infeasible) {
            conclude();
        }
        settle_claims(solution_, options_);
        return std::move(solution_);
    }

private:
    void search() {
        if (problem_.horizon) {
            best_.offer(OwnControl{std::vector<Pieces>(problem_.activities()), *problem_.horizon});
        }
        if (const StorageLimit* storage = problem_.overfull_storage()) {
            solution_ = {.status = Status::infeasible,
                         .message = grid::overflow_at_start(problem_, *storage).obstacle,
                         .cost = unlimited,
                         .certificate = named(problem_, best_.prices())};
            return;
        }
        const timed::Context own{context_.monitor, context_.team, context_.statistics};
        const Problem instant = without_delays(problem_);
        // A sketch knows no dates, and no store in which work may stay.
        const bool can_sketch =
            problem_.demands.empty() && (problem_.horizon || problem_.may_stay.empty());
        const grid::Feasibility trap =
            problem_.may_stay.empty() ? grid::find_trap(instant) : grid::Feasibility();
        bool is_settled = false;
        if (!trap.proof) {
            is_settled = solve_large_flow(timed_, options_, best_, own);
            best_.start(Method::orders);
            if (settles_order_book(own)) {
                return;
            }
        }
        best_.start(Method::adaptive);
        if (is_settled || (best_.method() != Method::adaptive && best_.gap() <= options_.gap)) {
            best_.start(best_.method());  // Thinning leaves the plan that engine's.
            SolveOptions reached = options_;
            reached.gap =
                best_.gap() > options_.gap ? stalled_thinning * best_.gap() : options_.gap;
            timed::thin(timed::Setting(timed_, best_.plan()->end), reached, best_, own);
            return;
        }
        const Answer rough = can_sketch || trap.proof ? solve_roughly(instant, trap) : Answer();
        if (rough.status == Status::infeasible &&
            proves_infeasible(rough.message, named(instant, rough.prices))) {
            return;
        }
        if (steady_.earliest_end == unlimited) {
            throw InputError(
                "the arrivals go on for ever and keep some work waiting or under way, so the "
                "system never empties: give the model a horizon");
        }
        if (problem_.buffers() == 0 || problem_.inflow_until(unlimited) == 0) {
            best_.offer(OwnControl{std::vector<Pieces>(problem_.activities()),
                                   problem_.horizon.value_or(timed_.last_delivery())});
            return;
        }
        if (auto obstacle = solve_in_turns(sketch_of(instant, rough), own)) {
            proves_infeasible(obstacle->message, named(problem_, obstacle->proof));
        }
    }

    /// Where the shop engine has a plan, nothing tells which of the two will close the gap sooner.
    /// So a mesh gets a fair try, then the shop engine goes as far as it can, and a mesh does the
    /// rest.
    std::optional<timed::Obstacle> solve_in_turns(timed::Sketch sketch,
                                                  const timed::Context& context) {
        if (!best_.has_kept_one_of(Method::shops)) {
            return timed::solve_on_meshes(timed_, sketch, options_, best_, context);
        }
        if (options_.method == Method::automatic && options_.gap >= finest_shop_gap) {
            sketch.most_flops = context.statistics.factor_flops + fair_mesh_flops;
            solve_afresh(sketch, context);
            if (best_.gap() <= options_.gap) {
                return std::nullopt;
            }
            best_.start(Method::shops);
            shops::solve_shop(timed_, options_.gap, best_, context);
            if (best_.gap() <= options_.gap) {
                timed::thin(timed::Setting(timed_, best_.plan()->end), options_, best_, context);
                return std::nullopt;
            }
            best_.start(Method::adaptive);
            sketch.most_flops = unlimited;
        }
        solve_afresh(sketch, context);
        return std::nullopt;
    }

    /// A mesh is refined by what each round gains. Beside the shop engine's answers the first
    /// rounds would seem to gain nothing, so it starts without them.
    void solve_afresh(const timed::Sketch& sketch, const timed::Context& context) {
        timed::Keeper own(timed_, steady_.earliest_end);
        const auto hand_over = [&] {
            const StopScope worth_finishing(nullptr);
            best_.offer(own.prices());
            if (const std::optional<OwnControl>& plan = own.plan()) {
                best_.offer(*plan, own.gap() <= options_.gap ? own.cost() : -unlimited);
            }
        };
        try {
            std::ignore = timed::solve_on_meshes(timed_, sketch, options_, own, context);
        } catch (...) {
            hand_over();
            throw;
        }
        hand_over();
    }

    /// Tells whether that engine has left no more to do. Thinning takes a mesh too.
    bool settles_order_book(const timed::Context& context) {
        const double size = size_of_order_book(problem_);
        const bool is_asked = options_.method == Method::orders;
        const bool suits = options_.method == Method::automatic && size >= least_order_book &&
                           !options_.max_pieces;
        const std::optional<orders::Plant> plant =
            is_asked || suits ? orders::as_plant(timed_) : std::nullopt;
        if (!plant) {
            return false;
        }
        const bool is_last = size > most_meshed_order_book;
        const double cost = best_.cost();
        const std::optional<OwnPrices> proof = orders::solve_order_book(
            *plant, is_last ? options_.gap : std::max(options_.gap, finest_order_gap), best_,
            context);
        if (proof) {
            return proves_infeasible("no plan meets the demand and leaves nothing over",
                                     named(problem_, *proof));
        }
        return is_last && best_.cost() < cost && has_few_enough_pieces() &&
               (plant->is_plain || best_.gap() <= widest_order_gap);
    }

    /// With no answer where it needs a horizon, since its delays are costs there.
    [[nodiscard]] Answer solve_roughly(const Problem& instant,
                                       const grid::Feasibility& trap) const {
        if (trap.proof) {
            return {.status = Status::infeasible, .message = trap.obstacle, .prices = *trap.proof};
        }
        const Monitor monitor = context_.monitor.quiet();
        Statistics statistics;
        grid::Context own{{monitor, context_.team, context_.arena, statistics}, monitor};
        own.most_iterations = sketch_iterations;
        Decomposition parts(instant, true);
        try {
            return solve_by_parts(parts, {.gap = sketch_gap}, false, own);
        } catch (const InputError&) {
            return {};
        }
    }

    bool proves_infeasible(const std::string& message, Certificate proof) {
        const bool holds = judge_proof(problem_, proof, true).valid();
        if (holds) {
            solution_ = {.status = Status::infeasible,
                         .message = message,
                         .cost = unlimited,
                         .certificate = std::move(proof)};
        }
        return holds;
    }

    [[nodiscard]] std::string why_stalled() const {
        if (!best_.plan()) {
            return "no valid plan was found";
        }
        if (!has_few_enough_pieces()) {
            return fmt::format("no valid plan with at most {} pieces for each activity was found",
                               options_.max_pieces.value_or(0));
        }
        if (!problem_.horizon && problem_.has_quadratic_costs() &&
            best_.bound() <= claim_tolerance * best_.cost()) {
            return "the cost keeps falling as the plan is given longer, so the model needs a "
                   "horizon";
        }
        return options_.max_pieces ? fmt::format(
                                         "the best plan found with so few pieces has a gap of "
                                         "{:.3g}, above the gap asked for",
                                         best_.gap())
                                   : fmt::format("the gap stopped falling at {:.3g}", best_.gap());
    }

    [[nodiscard]] bool has_few_enough_pieces() const {
        return !options_.max_pieces || !best_.plan() ||
               timed::most_pieces(*best_.plan()) <= *options_.max_pieces;
    }

    void conclude() {
        if (best_.gap() <= options_.gap && has_few_enough_pieces()) {
            solution_.status = Status::solved;
            solution_.message.clear();
        } else if (solution_.status == Status::stalled && solution_.message.empty()) {
            solution_.message = why_stalled();
        }
        solution_.method = best_.method();
        if (solution_.method != options_.method && best_.has_kept_one_of(options_.method)) {
            solution_.message +=
                fmt::format("{}the method '{}' did not reach the gap, and its plan was improved on",
                            solution_.message.empty() ? "" : "; ", to_string(options_.method));
        } else {
            note_other_engine(options_.method, solution_);
        }
        solution_.cost = best_.cost();
        solution_.lower_bound = best_.bound();
        solution_.certificate = named(problem_, best_.prices());
        if (const std::optional<OwnControl>& plan = best_.plan()) {
            solution_.plan = named(problem_, *plan);
            if (!problem_.horizon && problem_.has_arrivals_after(plan->end)) {
                solution_.steady_state = named(problem_, steady_.rates, plan->end);
            }
        }
    }

    const Problem& problem_;
    const SolveOptions& options_;
    const grid::Context& context_;
    TimedProblem timed_;
    grid::SteadyState steady_;
    timed::Keeper best_;
    Solution solution_;
};

}  // namespace

Solution solve_with_delays(const Problem& problem, const SolveOptions& options,
                           const grid::Context& context) {
    if (options.method == Method::geometric) {
        throw InputError(problem.delays.empty()
                             ? "the geometric method's guarantee does not cover dates, cost "
                               "schedules or work that may stay; use the default method, with a gap"
                             : "the geometric method's guarantee does not cover delays; use the "
                               "default method, with "
                               "a gap");
    }
    return DelaySolve(problem, options, context).run();
}

}  // namespace fluidopt
