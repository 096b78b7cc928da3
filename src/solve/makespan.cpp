// A rough plan of least cost comes first. Deadlines are then tried on the problem without costs:
// each gives a quicker plan, or prices that prove it too soon. Last, the plan is made cheap.
#include "solve/makespan.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "certify/makespan.hpp"
#include "certify/own_judge.hpp"
#include "solve/claims.hpp"
#include "solve/common_times.hpp"
#include "solve/deadlines.hpp"
#include "solve/engine_choice.hpp"
#include "solve/last_out.hpp"
#include "solve/naming.hpp"
#include "solve/own_naming.hpp"
#include "solve/proof.hpp"
#include "solve/shop_makespan.hpp"
#include "solve/workspace.hpp"
#include "timed/engine.hpp"
#include "timed/even_rates.hpp"
#include "timed/plan_mending.hpp"
#include "timed/price_mending.hpp"
#include "timed/straightening.hpp"

namespace fluidopt {
namespace {

/// Of the first plan, which has only to show that there is one, and about how long it takes.
constexpr double first_gap = 0.05;
/// The same on own times, where each round is dear and the first is enough.
constexpr double first_own_gap = 0.4;
/// Of the cost of the last one. That is only to make it sensible, and is not part of the proof.
constexpr double sensible_gap = 0.01;
/// On meshes, its rounds may take so many times the work of the search, but between about a second
/// and a few.
constexpr double sensible_effort = 6;
constexpr double least_sensible_flops = 5e9;
constexpr double most_sensible_flops = 3e10;
/// While tries take so little, they go on to this gap, which finds the very time.
constexpr double fine_gap = 1e-7;
constexpr double quick_flops = 3e7;
constexpr int quick_iterations = 2000;
/// After this much, some tenths of a second, the very time is not worth a try of its own.
constexpr double dear_flops = 5e8;
/// With delays, a deadline this much after the first bound is mostly met in one round. That gives a
/// stop a good plan to show.
constexpr double loose_share = 0.03;
/// With endless arrivals, each LP starts from the last one's time (Dinkelbach's method).
constexpr int most_even_rounds = 5;
/// A bound that the judge refuses is tried again so many times further below its estimate.
constexpr double room_growth = 30;
/// With more activities, a mesh would take far longer to gain on what the evacuation engine leaves.
constexpr int most_meshed_roads = 2000;
/// Of the gap: how far short of its estimate a proof is stretched, so that it holds clearly.
constexpr double stretching_room = 0.02;

class MakespanSearch final : public MakespanRecord {
public:
    /// The schedules are unrolled as far as the first solution's plan goes.
    MakespanSearch(Problem problem, const ProblemSolver& solve_one, const SolveOptions& options,
                   const Monitor& monitor)
        : problem_(std::move(problem)),
          timed_(problem_),
          solve_one_(solve_one),
          options_(options),
          monitor_(monitor),
          quiet_(monitor.quiet()),
          work_(problem_.takes.nonzeros(), options, monitor, arena_),
          best_(nothing_found(std::nullopt, Status::solved)) {
        best_.objective = Objective::makespan;
        best_.lower_bound = earliest_finish(timed_);
    }

    Solution run(const Solution& first) && {
        steady_ = first.steady_state;
        best_.status = first.plan ? Status::solved : first.status;
        best_.message = first.plan ? "" : first.message;
        offer(first);
        try {
            if (best_.plan) {
                search(first);
            }
        } catch (const Stopped&) {  // NOLINT(bugprone-empty-catch): the status says so
        } catch (const lp::TooLarge& error) {
            best_.message = error.what();
        }
        return std::move(*this).conclude();
    }

private:
    [[nodiscard]] double done() const override { return best_.makespan.value_or(unlimited); }
    [[nodiscard]] double too_soon() const override { return best_.lower_bound; }

    [[nodiscard]] double cost() const override { return best_.cost; }

    void search(const Solution& first) {
        offer(OwnControl{std::vector<Pieces>(problem_.activities())});
        if (evacuate(problem_, first, solve_one_, options_, *this) &&
            (gap() <= options_.gap || problem_.activities() > most_meshed_roads)) {
            return;
        }
        if (gap() > 0) {
            try_even_rates();
        }
        if (gap() > options_.gap && suits_shops(problem_, options_)) {
            hurry_as_shop();
            if (gap() <= options_.gap || !suits_meshes(problem_)) {
                return;
            }
        }
        Deadlines deadlines;
        deadlines.was_too_soon(best_.lower_bound);
        if (const double loose = best_.lower_bound * (1 + loose_share);
            !problem_.delays.empty() && loose > 0 &&
            relative_gap(done(), loose) > std::max(loose_share, options_.gap)) {
            try_deadline(loose, 0, deadlines);
        }
        while (const auto deadline = deadlines.next(best_.lower_bound, done(), gap_to_aim_at())) {
            monitor_.check();
            const double quick = quick_flops - work_.statistics.factor_flops;
            try_deadline(*deadline, gap() <= options_.gap ? quick : unlimited, deadlines);
        }
        if (best_.cost > 0) {
            make_sensible();
        }
    }

    /// Its plan has a little of the cost in its aim already, and many pieces.
    void hurry_as_shop() {
        const double before = done();
        engine_ = Method::shops;
        hurry_shop(problem_, gap_for_shops(problem_, options_), *this,
                   {quiet_, work_.team, work_.statistics});
        if (done() < before) {
            const double budget = sensible_gap * best_.cost;
            keep(solution_with(timed::straightened(timed_, own_plan(timed_, best_), budget)),
                 budget);
        }
        engine_ = Method::adaptive;
    }

    [[nodiscard]] double gap_to_aim_at() const {
        const bool is_quick = work_.statistics.factor_flops < quick_flops &&
                              work_.statistics.iterations < quick_iterations;
        return is_quick && gap() <= options_.gap ? std::min(options_.gap, fine_gap) : options_.gap;
    }

    double offer(const Solution& found) override { return keep(found, 0); }
    double offer(OwnControl plan) override { return offer(solution_with(std::move(plan))); }

    /// A plan that is as quick as the best replaces it unless it costs `dearer_by` more.
    double keep(const Solution& found, double dearer_by) {
        const StopScope worth_finishing(nullptr);
        lp::add_work(found.statistics, best_.statistics);
        const auto [cost, finish] = judge_finished_plan(timed_, found);
        if (!cost.valid()) {
            return unlimited;
        }
        const bool is_as_quick = !timed::is_before(done(), finish);
        if (timed::is_before(finish, done()) ||
            (is_as_quick && cost.value < best_.cost + dearer_by)) {
            best_.plan = found.plan;
            best_.steady_state = found.steady_state;
            best_.method = found.method;
            best_.cost = cost.value;
            best_.makespan = finish;
            is_sensible_ = false;
            report();
        }
        return finish;
    }

    /// For a plan that ends after the last change of the data.
    [[nodiscard]] Solution with_steady_state(Solution found) const {
        if (found.plan && steady_ && problem_.has_endless_arrivals()) {
            found.steady_state = SteadyState{{found.plan->times.back()}};
            for (const auto& [name, rates] : steady_->rates) {
                found.steady_state->rates[name] = {rates.back()};
            }
        }
        return found;
    }

    [[nodiscard]] Solution solution_with(OwnControl plan) const {
        plan.end = finish_of(timed_, plan);
        Solution found{.method = engine_,
                       .plan = problem_.needs_own_times() ? named(problem_, plan)
                                                          : named(problem_, on_common_times(plan))};
        return with_steady_state(std::move(found));
    }

    bool offer(const OwnPrices& proof) override {
        Certificate certificate = problem_.needs_own_times()
                                      ? named(problem_, proof)
                                      : named(problem_, on_common_times(proof));
        const Finding bound = judge_least_time(problem_, certificate);
        if (bound.valid() && bound.value > best_.lower_bound) {
            best_.certificate = std::move(certificate);
            best_.lower_bound = bound.value;
            report();
        }
        return bound.valid();
    }

    void report() const {
        monitor_.report({.iterations = work_.statistics.iterations,
                         .cost = done(),
                         .lower_bound = best_.lower_bound});
    }

    /// Rounds after the first keep within about so many `flops`. Any plan is offered, also after a
    /// stop.
    std::optional<timed::Obstacle> solve_on_meshes(const TimedProblem& timed, double gap,
                                                   double flops, const OwnControl* start,
                                                   timed::Keeper& keeper) {
        const timed::Sketch sketch{timed.end(), std::vector(problem_.activities(), true), start,
                                   work_.statistics.factor_flops + flops};
        const auto offer_plan = [&] {
            const StopScope worth_finishing(nullptr);
            if (const std::optional<OwnControl>& plan = keeper.plan()) {
                offer(*plan);
            }
        };
        try {
            auto obstacle = timed::solve_on_meshes(timed, sketch, {.gap = gap}, keeper,
                                                   {quiet_, work_.team, work_.statistics});
            offer_plan();
            return obstacle;
        } catch (const Stopped&) {
            offer_plan();
            throw;
        }
    }

    /// That is the makespan unless there are delays or schedules, and a first bound if there are.
    void try_even_rates() {
        timed::Setting setting(timed_, done());
        std::optional<timed::EvenRates> found;
        double least = 0;
        for (int round = 0; round < (problem_.has_endless_arrivals() ? most_even_rounds : 1);
             ++round) {
            least = found.emplace(setting, work_.context).least_time();
            if (least <= best_.lower_bound || least > done() * (1 + fine_gap) ||
                std::abs(least - setting.end) <= fine_gap / 4 * least) {
                break;
            }
            setting.end = problem_.has_endless_arrivals() ? least : setting.end;
        }
        if (found && least <= done() * (1 + fine_gap)) {
            offer(*found, least);
        }
    }

    void offer(const timed::EvenRates& rates, double least) {
        for (double room = fine_gap / 4; room < 1 && least > best_.lower_bound;
             room *= room_growth) {
            const Problem sooner = with_deadline(problem_.without_costs(), least * (1 - room));
            if (offer(timed::mended(TimedProblem(sooner), rates.prices(least * (1 - room))))) {
                break;
            }
        }
        if (least > 0 && !problem_.needs_own_times() && problem_.periods.size() == 1) {
            const double end = round_time(least, fine_gap / 4);
            const Problem problem = with_deadline(problem_.without_costs(), end);
            const TimedProblem timed(problem);
            timed::Keeper keeper(timed, 0);
            timed::offer_mended(timed::Setting(timed, end), rates.plan(end), keeper);
            if (const std::optional<OwnControl>& plan = keeper.plan()) {
                offer(*plan);
            }
            close_at(end);
        }
    }

    void stretch(const OwnPrices& proof, double deadline) {
        if (deadline > proof.end) {
            const Problem later = with_deadline(problem_.without_costs(), deadline);
            offer(timed::mended(TimedProblem(later), stretched(proof, deadline)));
        }
    }

    void try_deadline(double deadline, double flops, Deadlines& deadlines) {
        const Problem problem = with_deadline(problem_.without_costs(), deadline);
        const TimedProblem timed(problem);
        timed::Keeper keeper(timed, 0);
        const auto obstacle = solve_on_meshes(timed, gap_to_aim_at(), flops, nullptr, keeper);
        if (obstacle && offer(obstacle->proof)) {
            const double likely = time_to_catch_up(timed_, obstacle->proof, keeper.bound());
            if (work_.statistics.factor_flops > dear_flops) {
                stretch(obstacle->proof,
                        std::min(likely, done()) * (1 - stretching_room * options_.gap));
            }
            deadlines.was_too_soon(likely);
            return;
        }
        if (timed::is_before(deadline, done()) && gap() > options_.gap) {
            close_at(deadline);
        }
        if (!timed::is_before(deadline, done())) {
            deadlines.was_met(timed::is_before(done(), deadline));
        } else {
            deadlines.was_undecided();
        }
    }

    /// The engines on common times are far faster than that on meshes, but can be held to a
    /// deadline only by closing everything then.
    void close_at(double deadline) {
        if (problem_.needs_own_times() || deadline == 0) {
            return;
        }
        Problem closed = problem_;
        std::erase_if(closed.periods,
                      [&](const Period& period) { return period.start >= deadline; });
        closed.periods.push_back({deadline, std::vector<double>(closed.buffers()),
                                  std::vector<double>(closed.resources())});
        closed.is_unrolled = false;
        Solution found = solve_one_(closed, {.gap = sensible_gap, .threads = options_.threads});
        const double bound = found.lower_bound;
        offer(with_steady_state(std::move(found)));
        is_sensible_ =
            !timed::is_before(deadline, done()) && relative_gap(best_.cost, bound) <= sensible_gap;
    }

    /// The cheapest of the plans that are as quick.
    void make_sensible() {
        if (!is_sensible_) {
            close_at(done());
        }
        if (!is_sensible_ && done() > 0) {
            const Problem problem = with_deadline(problem_, done());
            const TimedProblem timed(problem);
            OwnControl start = own_plan(timed_, best_);
            start.end = done();
            timed::Keeper keeper(timed, 0);
            keeper.offer(start);
            std::ignore =
                solve_on_meshes(timed, sensible_gap,
                                std::clamp(sensible_effort * work_.statistics.factor_flops,
                                           least_sensible_flops, most_sensible_flops),
                                &start, keeper);
        }
    }

    Solution conclude() && {
        lp::add_work(work_.statistics, best_.statistics);
        if (best_.status == Status::solved && !(best_.plan && gap() <= options_.gap)) {
            best_.status = monitor_.should_stop() ? monitor_.status() : Status::stalled;
            if (best_.status == Status::stalled && best_.message.empty()) {
                best_.message = fmt::format("the gap stopped falling at {:.3g}", gap());
            }
        }
        settle_claims(best_, options_);
        return std::move(best_);
    }

    Problem problem_;
    TimedProblem timed_;
    const ProblemSolver& solve_one_;
    const SolveOptions& options_;
    const Monitor& monitor_;
    Monitor quiet_;
    linalg::Arena arena_;
    Workspace work_;
    Solution best_;
    std::optional<SteadyState> steady_;
    Method engine_ = Method::adaptive;  ///< At work.
    bool is_sensible_ = false;          ///< No plan that is as quick as the best is much cheaper.
};

}  // namespace

Solution solve_for_makespan(const Lowering& lower_until, const ProblemSolver& solve_one,
                            const SolveOptions& options, const Monitor& monitor) {
    Problem problem = lower_until({});
    std::ignore = earliest_finish(TimedProblem(problem));
    const SolveOptions rough{
        .gap = std::max(options.gap, problem.needs_own_times() ? first_own_gap : first_gap),
        .threads = options.threads};
    Solution first = problem.is_unrolled ? solve_for_ever(lower_until, solve_one, rough)
                                         : solve_one(problem, rough);
    if (first.status == Status::infeasible) {
        return first;
    }
    std::optional<MakespanSearch> search;
    {
        const StopScope answer_is_due(nullptr);
        if (problem.is_unrolled) {
            const std::vector<double>& delays = problem.delays.length;
            problem =
                lower_until({last_time(first) + (delays.empty() ? 0 : std::ranges::max(delays)),
                             Unrolling::Rest::hardest});
        }
        search.emplace(std::move(problem), solve_one, options, monitor);
    }
    return std::move(*search).run(first);
}

}  // namespace fluidopt
