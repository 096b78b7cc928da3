// A plan with the prices that prove how good it is. docs/solutions.md explains every field.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace fluidopt {

enum class Status : std::uint8_t {
    solved,       ///< Valid, and within the gap or guarantee asked for.
    time_limit,   ///< Stopped by the clock.
    interrupted,  ///< Stopped through the stop token.
    stalled,      ///< The gap asked for was not reached; `message` says why.
    infeasible,   ///< No plan exists; `message` says why.
};

enum class Method : std::uint8_t {
    automatic,
    adaptive,
    geometric,
    exact,
    routes,
    evacuation,
    tolls,
    orders,
    shops
};

enum class Objective : std::uint8_t {
    holding,  ///< The model's cost. In a schedule, a job is in its buffer until its operation ends.
    makespan,  ///< When everything is done.
};

/// The words used in files and on the command line, such as "time_limit" and "auto".
[[nodiscard]] std::string_view to_string(Status status);
[[nodiscard]] std::string_view to_string(Method method);
[[nodiscard]] std::string_view to_string(Objective objective);
[[nodiscard]] std::optional<Status> parse_status(std::string_view word);
[[nodiscard]] std::optional<Method> parse_method(std::string_view word);
[[nodiscard]] std::optional<Objective> parse_objective(std::string_view word);

/// Numbers by name. A name left out is all zeros.
using NamedSeries = std::map<std::string, std::vector<double>>;

struct Plan {
    std::vector<double> times{};  ///< From 0; a repeated time is an instantaneous move.
    NamedSeries amounts{};        ///< Per activity and interval, moved at an even rate.
    /// For the activities that have times of their own, which `amounts` then follows.
    NamedSeries own_times{};
    bool operator==(const Plan&) const = default;
};

struct Certificate {
    std::vector<double> times{};    ///< From 0; a repeated time is a jump.
    NamedSeries prices{};           ///< Per buffer and time, linear in between.
    NamedSeries resource_prices{};  ///< Per resource and time, linear in between.
    /// Only for a network: a commodity with none of its prices listed has not zeros, but those of
    /// its cheapest routes at the resource prices.
    bool has_route_prices = false;
    NamedSeries own_times{};           ///< For the buffers that have times of their own,
    NamedSeries own_resource_times{};  ///< and for such resources.
    bool operator==(const Certificate&) const = default;
};

/// Where arrivals outlast a plan that has no horizon: rates that keep the system empty at no cost.
struct SteadyState {
    std::vector<double> times{};  ///< From the plan's end. The last rates hold for ever.
    NamedSeries rates{};          ///< Per activity and time, until the next time.
    bool operator==(const SteadyState&) const = default;
};

/// What a solve took. None of it is part of the proof.
struct Statistics {
    double seconds = 0;
    int iterations = 0;          ///< Interior-point iterations, pivots and rounds of new routes.
    int grids = 0;               ///< Time grids tried.
    std::vector<double> grid{};  ///< The last of them, before pieces were dropped.
    double factor_flops = 0;     ///< Floating-point operations in Cholesky factorisations.
    double factor_seconds = 0;   ///< Time spent on those.
    bool operator==(const Statistics&) const = default;
};

struct Solution {
    Status status = Status::stalled;
    Method method = Method::adaptive;  ///< The engine that gave the plan.
    std::string message{};
    double cost = 0;         ///< Of the plan; infinite without one.
    double lower_bound = 0;  ///< No plan costs less; infinite if the model is infeasible.
    double gap = 0;          ///< (cost - lower_bound) / cost; infinite without a plan.
    std::optional<Plan> plan{};
    std::optional<Certificate> certificate{};  ///< Proves the bound, or that there is no plan.
    Statistics statistics{};
    std::optional<SteadyState> steady_state{};
    std::optional<double> gap_asked{};  ///< The gap that `solved` vouches for, if it is known.
    /// With `makespan`, the bound, the gap and the certificate are on that time and not on the
    /// cost.
    Objective objective = Objective::holding;
    std::optional<double> makespan{};  ///< With that objective, when the plan is done.
    bool operator==(const Solution&) const = default;
};

/// The same solution with each item at only the times at which its rate, or the slope of its price,
/// changes. That makes it one of format 2, and much smaller if schedules change often.
[[nodiscard]] Solution with_own_times(Solution solution);

}  // namespace fluidopt
