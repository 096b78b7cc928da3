#include "certify/price_rules.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "certify/extent.hpp"
#include "certify/repair.hpp"
#include "certify/rounding.hpp"

namespace fluidopt {

double natural_price(const Problem& problem) {
    const auto highest = [](const std::vector<double>& values) {
        return values.empty() ? 0.0 : std::ranges::max(values);
    };
    return highest(problem.holding_cost) * time_span(problem) + highest(problem.cost);
}

Money ramp_integral(Money value, Money from, Money to, Money zero, Money peak) {
    if (value >= 0) {
        return value * (to - from) * ((from - zero) + (to - zero)) / 2 /
               difference_down(peak, zero);
    }
    return value * difference_down(to, from) * -((zero - from) + (zero - to)) / 2 / (peak - zero);
}

Money mean_positive_square(Money from, Money to) {
    const Money high = std::max(from, to);
    const Money low = std::min(from, to);
    if (high <= 0) {
        return 0;
    }
    return low >= 0 ? (high * high + high * low + low * low) / 3
                    : high * high * high / 3 / difference_down(high, low);
}

Money debt_for_profits(const Problem& problem, const std::vector<double>& profits) {
    Money debt = 0;
    std::vector<double> amounts;
    for (int j = 0; j < problem.activities(); ++j) {
        if (profits[j] > 0) {
            if (amounts.empty()) {
                amounts = single_route_amounts(problem, time_span(problem));
            }
            debt += static_cast<Money>(profits[j]) * most_laps_paid * amounts[j];
        }
    }
    return debt;
}

Money debt_for_ever(const Problem& problem, double end, std::span<const double> p,
                    std::span<const double> q, std::string& violation) {
    const Period peak = problem.peak();
    const int last = static_cast<int>(problem.periods.size()) - 1;
    Money debt = 0;
    for (int n = problem.period_at(end); n <= last; ++n) {
        const Period& period = problem.periods[n];
        Money rate = 0;
        for (int i = 0; i < problem.resources(); ++i) {
            rate += Money{q[i]} * period.capacity[i];
        }
        rate += rate * problem.capacity_doubt;
        Money terms = rate;
        for (int k = 0; k < problem.buffers(); ++k) {
            const Money term = Money{-p[k]} * (n == last && p[k] < 0 ? peak : period).arrivals[k];
            rate += term;
            terms += std::abs(term);
        }
        if (rate > last_digits * terms && violation.empty()) {
            violation = fmt::format(
                "after the last price at t = {:.9g}, capacity is priced above the arrivals by "
                "{:.9g} per unit of time, for ever",
                end, static_cast<double>(rate));
        } else if (rate > 0) {
            debt += rate * std::min(problem.period_end(n) - period.start,
                                    most_laps_paid * time_span(problem));
        }
    }
    return debt;
}

std::string negative_price(const Problem& problem, int resource, double price, double time) {
    return fmt::format("{} has the negative price {:.9g} at t = {:.9g}",
                       problem.describe_resource(resource), price, time);
}

std::string falls_too_fast(const Problem& problem, int buffer, double start, double end) {
    return fmt::format(
        "the price of {} falls faster than its holding cost from t = {:.9g} to {:.9g}",
        problem.describe_buffer(buffer), start, end);
}

std::string positive_at_horizon(const Problem& problem, int buffer, double price) {
    return fmt::format(
        "the price of {} is {:.9g} {}, but must not be positive", problem.describe_buffer(buffer),
        price, problem.must_finish() ? "in the end, where work may stay" : "at the horizon");
}

std::string lets_earn(const Problem& problem, int activity, double profit, double time) {
    return fmt::format("the prices let {} earn {:.9g} per unit at t = {:.9g}",
                       problem.describe_activity(activity), profit, time);
}

}  // namespace fluidopt
