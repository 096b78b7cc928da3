#include "solve/proof.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "certify/own_judge.hpp"
#include "solve/naming.hpp"
#include "solve/own_naming.hpp"

namespace fluidopt {
namespace {

/// The least arrivals are the easiest only where their price is not negative.
std::string check_last_prices(const Problem& problem, const Certificate& certificate) {
    for (int k = 0; k < problem.buffers(); ++k) {
        const auto prices = certificate.prices.find(problem.buffer_names[k]);
        if (prices != certificate.prices.end() && !prices->second.empty() &&
            prices->second.back() < 0 &&
            std::ranges::any_of(problem.periods,
                                [&](const Period& period) { return period.arrivals[k] > 0; })) {
            return fmt::format(
                "{} has arrivals, so its last price must not be negative where schedules repeat "
                "for ever",
                problem.describe_buffer(k));
        }
    }
    return {};
}

}  // namespace

Finding judge_proof(const Problem& problem, const Certificate& certificate,
                    bool proves_infeasibility) {
    if (std::string violation = problem.is_unrolled ? check_last_prices(problem, certificate) : "";
        !violation.empty()) {
        return {std::move(violation)};
    }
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
