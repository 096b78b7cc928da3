// Between plans and prices by position, and by name.
#pragma once

#include "fluidopt/solution.hpp"
#include "model/problem.hpp"
#include "model/trajectory.hpp"

namespace fluidopt {

/// Series of zeros are left out, and so are columns after the last name.
[[nodiscard]] NamedSeries to_series(std::span<const std::string> names, const Table& table);
[[nodiscard]] Plan named(const Problem& problem, const Control& control);
[[nodiscard]] Certificate named(const Problem& problem, const Prices& prices);
/// The rates from that time on. There must be some.
[[nodiscard]] SteadyState named(const Problem& problem, const SteadyRates& steady, double from);

/// Throw InputError for a name that the problem lacks, or a series of the wrong length.
[[nodiscard]] Control by_position(const Problem& problem, const Plan& plan);
[[nodiscard]] Prices by_position(const Problem& problem, const Certificate& certificate);
/// With no table for the buffers.
[[nodiscard]] Prices resource_prices(const Problem& problem, const Certificate& certificate);
[[nodiscard]] SteadyRates by_position(const Problem& problem, const SteadyState& steady);

/// With a time wherever a schedule changes. Throws InputError if there is no plan, or it does not
/// fit.
[[nodiscard]] Control plan_by_periods(const Problem& problem, const Solution& solution);

}  // namespace fluidopt
