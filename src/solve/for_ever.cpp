#include "solve/for_ever.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "certify/judge.hpp"
#include "fluidopt/error.hpp"
#include "model/own_times.hpp"
#include "solve/by_parts.hpp"
#include "solve/claims.hpp"
#include "solve/naming.hpp"
#include "solve/proof.hpp"

namespace fluidopt {
namespace {

/// Enough to tell how long a plan takes.
constexpr double scouting_gap = 0.02;
/// Any plan is within this one. Without a steady state, all that matters is whether there is one.
constexpr double any_gap = 2;
/// The stand-in for the schedules has them wrong, so the next try goes this much further than its
/// plan.
constexpr double further = 1.5;
/// A mesh takes no more of the schedules than it needs. So it gets enough to spare it a second
/// rough solve.
constexpr double further_for_meshes = 3;

/// The prices and the steady state were found with the schedules unrolled further, or less far,
/// than `verify` will.
void judge_again(const Lowering& lower_until, Solution& solution, const SolveOptions& options) {
    const StopScope answer_is_due(nullptr);
    const bool is_infeasible = solution.status == Status::infeasible;
    const Problem problem = lower_until({last_time(solution)});
    if (!judge_certificate_again(problem, solution).valid() && is_infeasible) {
        solution.status = Status::stalled;
    }
    if (solution.steady_state && solution.plan) {
        const Problem hardest = lower_until({last_time(solution), Unrolling::Rest::hardest});
        solution.steady_state =
            named(hardest, find_steady_rates(hardest), solution.plan->times.back());
    }
    settle_claims(solution, options);
}

/// Whether the plan keeps the true schedules, for as long as it lasts, at the cost that it claims.
/// One that outlasts the unrolling may, if by then it has little use for what repeats.
bool fits_schedules(const Lowering& lower_until, const Solution& solution, double exact_until) {
    if (!solution.plan || solution.plan->times.back() <= exact_until) {
        return solution.plan.has_value();
    }
    const StopScope answer_is_due(nullptr);
    const Finding plan =
        judge_plan_of(lower_until({last_time(solution), Unrolling::Rest::hardest}), solution);
    return plan.valid() && std::abs(plan.value - solution.cost) <= claim_tolerance / 2 * plan.value;
}

}  // namespace

Solution solve_for_ever(const Lowering& lower_until, const ProblemSolver& solve_one,
                        const SolveOptions& options) {
    Unrolling unrolling{.rest = Unrolling::Rest::hardest};
    Problem problem = lower_until(unrolling);
    const bool has_steady_state =
        judge_steady_state(problem, find_steady_rates(problem)).value < unlimited;
    if (!problem.has_endless_arrivals() || !has_steady_state) {
        unrolling.rest = Unrolling::Rest::easiest;
        problem = lower_until(unrolling);
    }
    const auto ask_for_horizon = [] {
        return InputError(
            "the arrivals go on for ever, and the repeating schedules do not let the system stay "
            "empty at no cost: give the model a horizon");
    };

    if (!has_steady_state && problem.added_activities > 0) {
        throw ask_for_horizon();
    }

    SolveOptions scouting = options;
    scouting.gap = std::max(options.gap, has_steady_state ? scouting_gap : any_gap);
    std::optional<Solution> scouted;  // The rough one that fits, in case the last solve is stopped.
    // Free work may be left until the schedules have become easy, however far they are unrolled.
    // The cost then stays as it is, and the next try makes them hard instead.
    std::optional<double> outlasting_cost;
    bool is_hardened = false;
    for (bool is_scouting = scouting.gap > options.gap;;) {
        Solution solution = solve_one(problem, is_scouting ? scouting : options);
        const bool was_infeasible = solution.status == Status::infeasible;
        const bool was_stopped =
            solution.status == Status::time_limit || solution.status == Status::interrupted;
        const double exact_until = problem.periods.back().start;
        const bool fits = has_steady_state && fits_schedules(lower_until, solution, exact_until);
        const bool is_enough = !is_scouting || solution.gap <= options.gap;
        if (was_stopped && scouted && !(fits && solution.gap < scouted->gap)) {
            scouted->status = solution.status;
            judge_again(lower_until, *scouted, options);
            return std::move(*scouted);
        }
        if (is_hardened && !was_stopped && !solution.plan) {
            is_hardened = false;
            unrolling = {2 * exact_until, Unrolling::Rest::easiest};
            problem = lower_until(unrolling);
            continue;
        }
        if (was_stopped || !solution.plan || (fits && is_enough)) {
            if (!fits) {
                solution.plan.reset();
                solution.steady_state.reset();
                solution.cost = unlimited;
            }
            const bool was_solved = solution.status == Status::solved;
            judge_again(lower_until, solution, options);
            if (was_infeasible && solution.status != Status::infeasible) {
                throw ask_for_horizon();
            }
            if (!was_solved || solution.status == Status::solved ||
                unrolling.rest == Unrolling::Rest::easiest) {
                return solution;
            }
        }
        if (!has_steady_state) {
            throw ask_for_horizon();
        }
        const bool is_meshed = problem.needs_own_times() && solution.method == Method::adaptive;
        const double needed =
            (is_meshed ? further_for_meshes : further) * solution.plan->times.back();
        const std::optional<double> last_cost =
            std::exchange(outlasting_cost, fits ? std::nullopt : std::optional(solution.cost));
        if (!fits && !is_meshed && last_cost && solution.lower_bound <= *last_cost &&
            unrolling.rest == Unrolling::Rest::easiest) {
            is_hardened = true;
            unrolling.rest = Unrolling::Rest::hardest;
        }
        unrolling.until =
            fits && !is_enough ? std::min(exact_until, needed) : std::max(2 * exact_until, needed);
        problem = lower_until(unrolling);
        if (fits && is_scouting) {
            scouted = std::move(solution);
        }
        is_scouting = is_scouting && !fits && !is_meshed;
    }
}

}  // namespace fluidopt
