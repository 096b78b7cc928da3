#include "solve/proof.hpp"

#include "certify/own_judge.hpp"
#include "solve/naming.hpp"
#include "solve/own_naming.hpp"

namespace fluidopt {

Finding judge_proof(const Problem& problem, const Certificate& certificate,
                    bool proves_infeasibility) {
    if (!problem.delays.empty() || !certificate.own_times.empty() ||
        !certificate.own_resource_times.empty()) {
        OwnPrices prices = with_own_times(problem, certificate);
        return proves_infeasibility ? judge_infeasibility(problem, std::move(prices))
                                    : repair_and_judge(TimedProblem(problem), prices);
    }
    return proves_infeasibility ? judge_infeasibility(problem, by_position(problem, certificate))
                                : judge_prices(problem, by_position(problem, certificate));
}

}  // namespace fluidopt
