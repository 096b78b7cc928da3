#include "solve/own_naming.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/clock.hpp"
#include "certify/completion.hpp"
#include "certify/plan_rules.hpp"
#include "certify/shape.hpp"
#include "fluidopt/error.hpp"
#include "model/name_index.hpp"

namespace fluidopt {
namespace {

/// Rates and slopes that agree to nearly all digits are the same.
constexpr double same_to_rounding = 1e-14;

Pieces pieces_of(const std::vector<double>& times, const std::vector<double>& amounts) {
    Pieces pieces;
    for (std::size_t n = 0; n < amounts.size() && n + 1 < times.size(); ++n) {
        if (amounts[n] != 0) {
            pieces.push_back({times[n], times[n + 1], amounts[n]});
        }
    }
    return pieces;
}

void put(const std::string& name, const Pieces& pieces, Plan& plan) {
    std::vector<double> times{0.0};
    std::vector<double> amounts;
    const auto add = [&](double end, double amount) {
        times.push_back(end);
        amounts.push_back(amount);
    };
    for (const Piece& piece : pieces) {
        if (piece.start > times.back()) {
            add(piece.start, 0);
        }
        add(piece.end, piece.amount);
    }
    if (plan.times.back() > times.back()) {
        add(plan.times.back(), 0);
    }
    plan.own_times[name] = std::move(times);
    plan.amounts[name] = std::move(amounts);
}

void put(std::span<const std::string> names, const std::vector<Curve>& curves, NamedSeries& values,
         NamedSeries& times) {
    for (std::size_t i = 0; i < names.size(); ++i) {
        stop_point(i);
        if (!curves[i].is_zero()) {
            times[names[i]] = curves[i].times;
            std::ranges::transform(curves[i].values, std::back_inserter(values[names[i]]),
                                   [](double value) { return value + 0.0; });  // Turns -0 into 0.
        }
    }
}

void require(const std::string& fault) {
    if (!fault.empty()) {
        throw InputError(fault);
    }
}

/// Lists by name, each with its own times or else the common ones.
struct Lists {
    std::string_view field;
    const NamedSeries& values;
    const NamedSeries& own_times;
    const std::vector<double>& common_times;
    std::size_t extra_times = 0;  ///< How many more times there are than values.

    /// Calls `take(position, times, values)`, once the list has been checked.
    template <typename Take>
    void for_each(const Problem& problem, const std::vector<std::string>& names, int named,
                  const Take& take) const {
        const NameIndex index(names);
        for (const auto& [name, list] : values) {
            stop_point();
            const auto own = own_times.find(name);
            const std::vector<double>& times = own == own_times.end() ? common_times : own->second;
            if (index.find(name) < 0 || index.find(name) >= named) {
                throw InputError(
                    fmt::format("{} names '{}', which is not in the model", field, name));
            }
            if (const std::string fault = check_times(problem, times, "list"); !fault.empty()) {
                throw InputError(fmt::format("{} of '{}': {}", field, name, fault));
            }
            if (list.size() + extra_times != times.size()) {
                throw InputError(fmt::format("{} of '{}' has {} numbers, but its times call for {}",
                                             field, name, list.size(), times.size() - extra_times));
            }
            if (!std::ranges::all_of(list, [](double value) { return std::isfinite(value); })) {
                throw InputError(
                    fmt::format("{} of '{}' has a number that is not finite", field, name));
            }
            take(index.find(name), times, list);
        }
    }
};

void read_curves(const Problem& problem, const std::vector<std::string>& names, int named,
                 const Lists& lists, std::vector<Curve>& curves, double& end) {
    lists.for_each(
        problem, names, named,
        [&](int item, const std::vector<double>& times, const std::vector<double>& values) {
            curves[item] = {times, values};
            end = std::max(end, times.back());
        });
}

void give_own_times(NamedSeries& values, NamedSeries& own_times,
                    const std::vector<double>& common_times) {
    for (auto& [name, list] : values) {
        if (!own_times.contains(name) && list.size() == common_times.size() && !list.empty()) {
            Curve curve{common_times, std::move(list)};
            curve.drop_needless_knots(same_to_rounding);
            own_times[name] = std::move(curve.times);
            list = std::move(curve.values);
        }
    }
}

/// A plan need not list the time in which its stock only waits to be taken.
bool only_demand_outlasts(const TimedProblem& timed, double end) {
    const Problem& problem = timed.problem;
    const auto has_ended = [&](const Steps& rate) {
        return rate.steps.back().value == 0 && rate.steps.back().from <= end;
    };
    return !problem.demands.empty() && !problem.horizon && !problem.has_endless_arrivals() &&
           problem.has_arrivals_after(end) &&
           std::ranges::all_of(std::span(timed.arrivals).first(problem.named_buffers()), has_ended);
}

std::vector<double> just_the_ends(double end) {
    return end > 0 ? std::vector{0.0, end} : std::vector{0.0};
}

}  // namespace

Plan named(const Problem& problem, const OwnControl& control) {
    Plan plan{just_the_ends(control.end)};
    for (int j = 0; j < problem.named_activities(); ++j) {
        stop_point(j);
        if (!control.activities[j].empty()) {
            put(problem.activity_names[j], control.activities[j], plan);
        }
    }
    return plan;
}

Certificate named(const Problem& problem, const OwnPrices& prices) {
    Certificate certificate{just_the_ends(prices.end)};
    put(std::span(problem.buffer_names).first(problem.named_buffers()), prices.buffers,
        certificate.prices, certificate.own_times);
    put(problem.resource_names, prices.resources, certificate.resource_prices,
        certificate.own_resource_times);
    return certificate;
}

OwnControl own_plan(const TimedProblem& timed, const Solution& solution) {
    const Problem& problem = timed.problem;
    if (!solution.plan) {
        throw InputError("the solution has no plan");
    }
    const Plan& plan = *solution.plan;
    require(check_times(problem, plan.times, "plan"));
    OwnControl control{std::vector<Pieces>(problem.activities()), plan.times.back()};
    Lists{"plan.amounts", plan.amounts, plan.own_times, plan.times, 1}.for_each(
        problem, problem.activity_names, problem.named_activities(),
        [&](int j, const std::vector<double>& times, const std::vector<double>& amounts) {
            control.activities[j] = pieces_of(times, amounts);
            control.end = std::max(control.end, times.back());
            for (const Piece& piece : control.activities[j]) {
                require(piece.amount < 0
                            ? negative_amount(problem, j, piece.amount, piece.start, piece.end)
                            : "");
            }
        });
    if (!solution.steady_state && only_demand_outlasts(timed, control.end)) {
        control.end = timed.last_arrival();
    }
    complete(timed, control);
    return control;
}

OwnPrices own_resource_prices(const Problem& problem, const Certificate& certificate) {
    require(check_times(problem, certificate.times, "certificate"));
    OwnPrices prices = OwnPrices::zeros(0, problem.resources(), certificate.times.back());
    read_curves(problem, problem.resource_names, problem.resources(),
                {"certificate.resource_prices", certificate.resource_prices,
                 certificate.own_resource_times, certificate.times},
                prices.resources, prices.end);
    return prices;
}

OwnPrices with_own_times(const Problem& problem, const Certificate& certificate) {
    OwnPrices prices = own_resource_prices(problem, certificate);
    prices.buffers = OwnPrices::zeros(problem.buffers(), 0, certificate.times.back()).buffers;
    read_curves(
        problem, problem.buffer_names, problem.named_buffers(),
        {"certificate.prices", certificate.prices, certificate.own_times, certificate.times},
        prices.buffers, prices.end);
    complete(problem, prices);
    return prices;
}

Solution with_own_times(Solution solution) {
    if (auto& plan = solution.plan; plan && !plan->times.empty()) {
        Plan own{just_the_ends(plan->times.back()), {}, plan->own_times};
        for (auto& [name, amounts] : plan->amounts) {
            if (own.own_times.contains(name)) {
                own.amounts[name] = std::move(amounts);
                continue;
            }
            Pieces pieces = pieces_of(plan->times, amounts);
            join_equal_rates(pieces, same_to_rounding);
            put(name, pieces, own);
        }
        plan = std::move(own);
    }
    // Prices that are left out follow from those of the resources at common times.
    if (auto& prices = solution.certificate;
        prices && !prices->times.empty() && !prices->has_route_prices) {
        give_own_times(prices->prices, prices->own_times, prices->times);
        give_own_times(prices->resource_prices, prices->own_resource_times, prices->times);
        prices->times = just_the_ends(prices->times.back());
    }
    return solution;
}

}  // namespace fluidopt
