#include "solve/proof.hpp"

#include <fmt/core.h>

#include "certify/completion.hpp"
#include "certify/makespan.hpp"
#include "certify/own_judge.hpp"
#include "certify/own_replay.hpp"
#include "solve/by_parts.hpp"
#include "solve/naming.hpp"
#include "solve/own_naming.hpp"

namespace fluidopt {
namespace {

template <typename Judged, typename Moves>
Finding judge_plan_and_rest(const Problem& problem, const Solution& solution, const Judged& judged,
                            const Moves& control, double end) {
    if (problem.horizon || !problem.has_arrivals_after(end)) {
        return judge_plan(judged, control);
    }
    const Finding rest = judge_steady_state(
        problem, solution.steady_state ? by_position(problem, *solution.steady_state)
                                       : find_steady_rates(problem));
    Finding plan = judge_plan(judged, control, rest.value);
    if (solution.steady_state && end < rest.value && judge_plan(judged, control).valid()) {
        plan.violation += ": " + rest.violation;
    }
    return plan;
}

}  // namespace

Finding judge_plan_of(const Problem& problem, const Solution& solution) {
    if (!solution.plan) {
        return {"the solution has no plan"};
    }
    const Plan& plan = *solution.plan;
    if (needs_own_times(problem, plan)) {
        const TimedProblem timed(problem);
        const OwnControl control = own_plan(timed, solution);
        return judge_plan_and_rest(problem, solution, timed, control, end_of(timed, control));
    }
    const Control control = by_position(problem, plan);
    return judge_plan_and_rest(problem, solution, problem, control,
                               control.times.empty() ? 0.0 : control.times.back());
}

FinishedPlan judge_finished_plan(const TimedProblem& timed, const Solution& solution) {
    const Problem& problem = timed.problem;
    if (!solution.plan || !needs_own_times(problem, *solution.plan)) {
        const Finding cost = judge_plan_of(problem, solution);
        return {cost, cost.valid() ? finish_of(timed, own_plan(timed, solution)) : unlimited};
    }
    const OwnControl control = own_plan(timed, solution);
    const Finding cost =
        judge_plan_and_rest(problem, solution, timed, control, end_of(timed, control));
    return {cost, cost.valid() ? finish_of(timed, control) : unlimited};
}

Finding judge_least_time(const Problem& problem, const Certificate& certificate) {
    const double earliest = earliest_finish(TimedProblem(problem));
    const double deadline = with_own_times(problem, certificate).end;
    if (deadline <= earliest) {
        return {"", earliest};
    }
    const Finding proof = judge_proof(with_deadline(problem, deadline), certificate, true);
    return proof.valid() ? Finding{"", deadline}
                         : Finding{fmt::format("with all to be done by t = {:.9g}, {}", deadline,
                                               proof.violation)};
}

Finding judge_proof(const Problem& problem, const Certificate& certificate,
                    bool proves_infeasibility) {
    if (is_read_with_own_times(problem) || !certificate.own_times.empty() ||
        !certificate.own_resource_times.empty()) {
        // The price of a backlog depends on its cost, which a proof of infeasibility must not count
        // on.
        if (proves_infeasibility && !problem.demands.empty() && problem.has_costs()) {
            return judge_proof(problem.without_costs(), certificate, true);
        }
        OwnPrices prices = with_own_times(problem, certificate);
        const auto judge = [&](OwnPrices judged) {
            return proves_infeasibility ? judge_infeasibility(problem, std::move(judged))
                                        : repair_and_judge(TimedProblem(problem), judged);
        };
        if (problem.demands.empty()) {
            return judge(std::move(prices));
        }
        Finding as_given = judge(prices);
        if (!put_off_jumps_at_orders(problem, prices)) {
            return as_given;
        }
        complete(problem, prices);
        Finding put_off = judge(std::move(prices));
        return put_off.valid() && (!as_given.valid() || put_off.value > as_given.value) ? put_off
                                                                                        : as_given;
    }
    return proves_infeasibility ? judge_infeasibility(problem, by_position(problem, certificate))
                                : judge_prices(problem, by_position(problem, certificate));
}

}  // namespace fluidopt
