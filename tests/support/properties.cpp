#include "support/properties.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "fluidopt/error.hpp"
#include "fluidopt/timeline.hpp"
#include "solve/naming.hpp"
#include "support/mixed_models.hpp"
#include "support/oracle.hpp"

namespace fluidopt::test {
namespace {

/// Peels off buffers that no plain transfer leaves; any that remain are on a cycle.
bool circulates(const Problem& problem, std::span<const double> amounts) {
    std::vector<bool> remains(problem.buffers(), true);
    for (int round = 0; round <= problem.buffers(); ++round) {
        std::vector<bool> leaves(problem.buffers());
        for (int j = 0; j < problem.activities(); ++j) {
            const auto takes = problem.takes[j];
            if (amounts[j] > 0 && takes.size() == 2 && takes[0].value == -takes[1].value &&
                remains[takes[0].index] && remains[takes[1].index]) {
                leaves[takes[takes[0].value > 0 ? 0 : 1].index] = true;
            }
        }
        if (std::exchange(remains, leaves) == leaves) {
            break;
        }
    }
    return std::find(remains.begin(), remains.end(), true) != remains.end();
}

/// None for a model that needs a horizon.
std::optional<Solution> answer(const Model& model, const SolveOptions& options) {
    try {
        return solve(model, options);
    } catch (const InputError& error) {
        if (std::string_view(error.what()).find("give the model a horizon") == std::string::npos) {
            throw;
        }
        return std::nullopt;
    }
}

bool waits_for_free_at_a_quadratic_cost(const Problem& problem) {
    return problem.has_quadratic_costs() &&
           std::count(problem.holding_cost.begin(), problem.holding_cost.end(), 0.0) > 0;
}

std::string check_answer(const Model& model, const Solution& solution) {
    if (solution.status == Status::infeasible) {
        return solution.message.empty() ? "infeasible without a reason" : "";
    }
    // Work that waits for free and leaves at a quadratic cost has no cheapest plan: slower is
    // better.
    const bool has_no_optimum = solution.message.find("needs a horizon") != std::string::npos &&
                                !model.horizon && waits_for_free_at_a_quadratic_cost(lower(model));
    if (solution.status != Status::solved && !has_no_optimum) {
        return fmt::format("{}: {}", to_string(solution.status), solution.message);
    }
    const Verdict verdict = verify(model, solution);
    return verdict.valid ? (has_no_optimum ? "" : blemish(model, solution))
                         : "invalid: " + verdict.violation;
}

std::string check_against_oracle(const Model& model, const Solution& solution) {
    const Problem problem = lower(model);
    if (solution.status == Status::infeasible) {
        // Over a short time the oracle does not see that arrivals overload a resource for ever.
        return grid_optimum(problem, 1e5, 2) && problem.inflow_until(unlimited) > 0
                   ? "the oracle has a plan: " + solution.message
                   : "";
    }
    const std::optional<double> cost = grid_optimum(problem, 1.2 * solution.plan->times.back(), 20);
    return cost && solution.lower_bound > *cost * (1 + 1e-7) + 1e-7
               ? fmt::format("the bound {} is above the oracle's plan {}", solution.lower_bound,
                             *cost)
               : "";
}

std::string check_restatement(const Model& model, double money,
                              const std::optional<Solution>& original,
                              const SolveOptions& options) {
    const std::optional<Solution> other = answer(model, options);
    if (!other || !original) {
        return other || original ? "only one of the two needs a horizon" : "";
    }
    if (std::string fault = check_answer(model, *other); !fault.empty()) {
        return fault;
    }
    if (other->plan.has_value() != original->plan.has_value()) {
        return "the status differs";
    }
    const double low = std::max(other->lower_bound / money, original->lower_bound);
    const double high = std::min(other->cost / money, original->cost);
    return original->plan && low > high * (1 + 1e-8)
               ? fmt::format("brackets apart: {} > {}", low, high)
               : "";
}

bool is_plain(const Network& network) {
    const Problem problem = lower({.system = network});
    const auto has_tiers = [](const std::string& name) {
        return name.find("tier") != std::string::npos;
    };
    return std::all_of(network.commodities.begin(), network.commodities.end(),
                       [](const Commodity& c) { return c.paths.empty(); }) &&
           std::none_of(problem.activity_names.begin(), problem.activity_names.end(), has_tiers);
}

}  // namespace

std::string blemish(const Model& model, const Solution& solution) {
    const Problem problem = lower(model);
    const Control control = by_position(problem, solution.plan.value());
    const double dust = 1e-11 * problem.inflow_until(control.times.back());
    const auto length = [&](int n) { return control.times[n + 1] - control.times[n]; };
    for (int n = 0; n < control.intervals(); ++n) {
        const auto amounts = control.amounts[n];
        if (std::any_of(amounts.begin(), amounts.end(),
                        [&](double y) { return y > 0 && y < dust; })) {
            return fmt::format("dust in piece {}", n);
        }
        if (circulates(problem, amounts)) {
            return fmt::format("circulation in piece {}", n);
        }
        if (n > 0 && length(n - 1) > 0 && length(n) > 0 &&
            std::equal(amounts.begin(), amounts.end(), control.amounts[n - 1].begin(),
                       [&](double a, double b) {
                           return std::abs(a / length(n) - b / length(n - 1)) <=
                                  1e-12 * a / length(n);
                       })) {
            return fmt::format("piece {} equals the one before", n);
        }
    }
    const std::optional<double> empty_at = timeline(model, solution).empty_at;
    return !model.horizon && !problem.has_arrivals() && empty_at != control.times.back()
               ? "goes on when empty"
               : "";
}

std::string check_properties(unsigned seed, Method method) {
    const Model model = seed % 3 == 0 ? mixed_network(seed) : mixed_processing(seed);
    const SolveOptions options{.method = method, .gap = seed % 4 == 0 ? 1e-6 : 1e-3, .threads = 1};
    const std::optional<Solution> solution = answer(model, options);
    std::string fault = solution ? check_answer(model, *solution) : "";
    if (fault.empty() && solution) {
        fault = check_against_oracle(model, *solution);
    }
    const auto compare = [&](std::string_view how, const Model& other, double money) {
        if (fault.empty()) {
            fault = check_restatement(other, money, solution, options);
            fault += fault.empty() ? "" : fmt::format(" ({})", how);
        }
    };
    const auto unit = [&](unsigned place) { return std::pow(1e6, 1.0 * (seed / place % 3) - 1); };
    compare("other units", in_units(model, unit(4), unit(12), unit(36)), unit(36));
    compare("reversed", reversed(model), 1);
    if (const auto* network = std::get_if<Network>(&model.system);
        network != nullptr && is_plain(*network)) {
        compare("as processing", as_processing(model), 1);
    }
    return fault;
}

}  // namespace fluidopt::test
