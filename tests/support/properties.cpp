#include "support/properties.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "fluidopt/error.hpp"
#include "fluidopt/timeline.hpp"
#include "model/units.hpp"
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

/// What the activity moves until its own rate changes, before and after the interval. The times of
/// other parts may cut that into many pieces.
double amount_at_this_rate(const Control& control, int interval, int activity) {
    const auto rate = [&](int n) {
        return control.amounts[n][activity] / (control.times[n + 1] - control.times[n]);
    };
    double amount = control.amounts[interval][activity];
    for (const int step : {-1, 1}) {
        for (int n = interval + step;
             n >= 0 && n < control.intervals() && std::abs(rate(n) / rate(interval) - 1) < 1e-6;
             n += step) {
            amount += control.amounts[n][activity];
        }
    }
    return amount;
}

/// Per activity, the amount below which it moves dust: a share of all that enters the system or, if
/// the items have units of their own, of what can pass through it. Where a tiny part's work passes
/// through a huge one, no amount is too small to be real.
std::vector<double> dust_limits(const Model& model, const Problem& problem, double end) {
    Units units = Units::suited_to(problem);
    if (units.is_like(Units::ones(problem))) {
        std::ranges::fill(units.activities, problem.inflow_until(end));
    }
    for (double& limit : units.activities) {
        limit *= model.name == "mixed scales" ? 0 : 1e-11;
    }
    return units.activities;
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

/// Whether the last arrivals can be passed through, but only at a cost.
bool pays_for_ever(Problem problem) {
    problem.periods = {{0, problem.periods.back().arrivals, problem.periods.back().capacity}};
    std::ranges::fill(problem.initial, 0.0);
    std::ranges::fill(problem.holding_cost, 0.0);
    return !problem.horizon && grid_optimum(problem, 1, 1) > 1e-9;
}

/// Whether the cost tends to 0 as the plan is given longer: it is 0 if the quadratic costs are
/// waived for a trickle.
bool is_free_if_slow(Problem problem) {
    constexpr double trickle = 1e-2;
    SparseColumns uses;
    for (int j = 0; j < problem.activities(); ++j) {
        std::vector<Entry> column(problem.uses[j].begin(), problem.uses[j].end());
        if (std::exchange(problem.quadratic_cost[j], 0.0) > 0) {
            column.push_back({problem.resources(), 1});
        }
        uses.append(column);
    }
    problem.uses = std::move(uses);
    problem.resource_names.emplace_back("trickle");
    for (Period& period : problem.periods) {
        period.capacity.push_back(trickle);
    }
    const std::optional<double> cost = grid_optimum(problem, 1e5, 2);
    return !problem.horizon && cost && *cost < 1e-7;
}

/// Work that waits for free and leaves at a quadratic cost has no cheapest plan: slower is better.
bool has_no_optimum(const Solution& solution) {
    return solution.status == Status::stalled &&
           solution.message.find("needs a horizon") != std::string::npos;
}

std::string check_answer(const Model& model, const Solution& solution) {
    if (solution.status != Status::solved && solution.status != Status::infeasible &&
        !has_no_optimum(solution)) {
        return fmt::format("{}: {}", to_string(solution.status), solution.message);
    }
    if (const Verdict verdict = verify(model, solution); !verdict.valid) {
        return "invalid: " + verdict.violation;
    }
    if (solution.status == Status::infeasible) {
        return solution.message.empty() ? "infeasible without a reason" : "";
    }
    return has_no_optimum(solution) ? "" : blemish(model, solution);
}

std::string check_call_for_horizon(const Problem& problem,
                                   const std::optional<Solution>& solution) {
    if (!solution && !pays_for_ever(problem)) {
        return "asks for a horizon, but the oracle finds no endless cost";
    }
    return solution && has_no_optimum(*solution) && !is_free_if_slow(problem)
               ? "asks for a horizon, but the oracle finds that slowness is not free"
               : "";
}

std::string check_against_oracle(const Problem& problem, const Solution& solution) {
    if (solution.status == Status::infeasible) {
        // Over a short time the oracle does not see that arrivals overload a resource for ever.
        return grid_optimum(problem, 1e5, 2) ? "the oracle has a plan: " + solution.message : "";
    }
    const std::optional<double> cost = grid_optimum(problem, 1.2 * solution.plan->times.back(), 20);
    if (!cost) {
        return "the oracle has no plan";
    }
    return solution.lower_bound > *cost * (1 + 1e-7) + 1e-7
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
    if (other->status != original->status) {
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
    const std::vector<double> dust = dust_limits(model, problem, control.times.back());
    const auto length = [&](int n) { return control.times[n + 1] - control.times[n]; };
    for (int n = 0; n < control.intervals(); ++n) {
        const auto amounts = control.amounts[n];
        for (int j = 0; j < problem.activities(); ++j) {
            if (amounts[j] > 0 && amounts[j] < dust[j] &&
                amount_at_this_rate(control, n, j) < dust[j]) {
                return fmt::format("dust in piece {}", n);
            }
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
    const Problem problem = lower(model);
    std::string fault = solution ? check_answer(model, *solution) : "";
    if (fault.empty()) {
        fault = check_call_for_horizon(problem, solution);
    }
    if (fault.empty() && solution) {
        fault = check_against_oracle(problem, *solution);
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
    } else if (network == nullptr) {
        compare("units of their own", in_units_of_their_own(model, seed), 1);
    }
    return fault;
}

std::string check_mixed_scales(unsigned seed, Method method) {
    const Model model = mixed_scales(seed);
    const SolveOptions options{.method = method, .threads = 1};
    const std::optional<Solution> solution = answer(model, options);
    std::string fault = solution ? check_answer(model, *solution) : "";
    if (fault.empty()) {
        fault = check_restatement(reversed(model), 1, solution, options);
    }
    return fault;
}

}  // namespace fluidopt::test
