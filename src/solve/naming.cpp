#include "solve/naming.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "certify/completion.hpp"
#include "certify/replay.hpp"
#include "certify/shape.hpp"
#include "fluidopt/error.hpp"
#include "model/name_index.hpp"

namespace fluidopt {
namespace {

Table to_table(const std::vector<std::string>& names, const NamedSeries& series, std::size_t rows,
               std::string_view field) {
    constexpr double most_values = 4e8;
    if (static_cast<double>(rows) * static_cast<double>(names.size()) > most_values) {
        throw InputError(
            fmt::format("{} spans {} times for {} names; the product may be at most {}", field,
                        rows, names.size(), most_values));
    }
    const NameIndex index(names);
    Table table(static_cast<int>(rows), static_cast<int>(names.size()));
    for (const auto& [name, values] : series) {
        const int column = index.find(name);
        if (column < 0) {
            throw InputError(fmt::format("{} names '{}', which is not in the model", field, name));
        }
        if (values.size() != rows) {
            throw InputError(fmt::format("{} of '{}' has {} numbers, but its times call for {}",
                                         field, name, values.size(), rows));
        }
        for (int row = 0; row < table.rows(); ++row) {
            table[row][column] = values[row];
        }
    }
    return table;
}

std::span<const std::string> activities_named(const Problem& problem) {
    return std::span(problem.activity_names).first(problem.named_activities());
}

}  // namespace

NamedSeries to_series(std::span<const std::string> names, const Table& table) {
    NamedSeries series;
    std::vector<double> values(table.rows());
    for (int column = 0; column < std::ssize(names); ++column) {
        stop_point(column);
        for (int row = 0; row < table.rows(); ++row) {
            values[row] = table[row][column] + 0.0;  // Turns -0 into 0.
        }
        if (std::any_of(values.begin(), values.end(), [](double value) { return value != 0; })) {
            series.emplace(names[column], values);
        }
    }
    return series;
}

Plan named(const Problem& problem, const Control& control) {
    return {control.times, to_series(activities_named(problem), control.amounts)};
}

Certificate named(const Problem& problem, const Prices& prices) {
    return {
        prices.times,
        to_series(std::span(problem.buffer_names).first(problem.named_buffers()), prices.buffers),
        to_series(problem.resource_names, prices.resources)};
}

SteadyState named(const Problem& problem, const SteadyRates& steady, double from) {
    const int first = std::max(steady.row_at(from), 0);
    Table rates(steady.rates.rows() - first, problem.activities());
    for (int row = 0; row < rates.rows(); ++row) {
        std::ranges::copy(steady.rates[first + row], rates[row].begin());
    }
    std::vector<double> times(steady.times.begin() + first, steady.times.end());
    times[0] = std::max(times[0], from);
    return {std::move(times), to_series(activities_named(problem), rates)};
}

SteadyRates by_position(const Problem& problem, const SteadyState& steady) {
    SteadyRates rates{steady.times, to_table(problem.activity_names, steady.rates,
                                             steady.times.size(), "steady_state.rates")};
    complete(problem, rates);
    return rates;
}

Control by_position(const Problem& problem, const Plan& plan) {
    const std::size_t intervals = std::max<std::size_t>(plan.times.size(), 1) - 1;
    return {plan.times, to_table(problem.activity_names, plan.amounts, intervals, "plan.amounts")};
}

Control plan_by_periods(const Problem& problem, const Solution& solution) {
    if (!solution.plan) {
        throw InputError("the solution has no plan");
    }
    if (const std::string fault = check_times(problem, solution.plan->times, "plan");
        !fault.empty()) {
        throw InputError(fault);
    }
    return split_at_schedule_changes(problem, by_position(problem, *solution.plan));
}

Prices resource_prices(const Problem& problem, const Certificate& certificate) {
    return {certificate.times,
            {},
            to_table(problem.resource_names, certificate.resource_prices, certificate.times.size(),
                     "certificate.resource_prices")};
}

Prices by_position(const Problem& problem, const Certificate& certificate) {
    Table buffers = to_table(problem.buffer_names, certificate.prices, certificate.times.size(),
                             "certificate.prices");
    Prices prices = resource_prices(problem, certificate);
    prices.buffers = std::move(buffers);
    return prices;
}

}  // namespace fluidopt
