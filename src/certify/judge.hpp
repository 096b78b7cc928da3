// The judge: replays a plan and evaluates prices on the model's own data. It knows no engine, and
// it alone sets a solution's cost and lower bound. docs/method.md proves the bound.
#pragma once

#include <string>
#include <vector>

#include "certify/replay.hpp"
#include "model/problem.hpp"
#include "model/trajectory.hpp"

namespace fluidopt {

/// Levels may be out of range by this share of the highest level.
inline constexpr double level_tolerance = 1e-9;
/// Loads may exceed capacity by this share of it.
inline constexpr double load_tolerance = 1e-9;
/// Prices may break their inequalities by this share of the highest price.
inline constexpr double price_tolerance = 1e-10;

struct Finding {
    std::string violation{};  ///< The first rule broken; empty if there is none.
    double value = 0;         ///< The plan's cost, or the prices' lower bound.
    [[nodiscard]] bool valid() const { return violation.empty(); }
};

/// Checks a plan and gives its cost. Without a horizon the plan must end with the system empty, and
/// not before `earliest_end`: the time from which it can stay empty at no cost despite arrivals.
[[nodiscard]] Finding judge_plan(const Problem& problem, const Control& control,
                                 double earliest_end = 0, const Heartbeat& heartbeat = {});

/// Checks prices and gives the lower bound that they prove. `bound_so_far` gets, for each knot, the
/// terms of the bound up to it.
[[nodiscard]] Finding judge_prices(const Problem& problem, const Prices& prices,
                                   std::vector<double>* bound_so_far = nullptr,
                                   const Heartbeat& heartbeat = {});

/// (cost - bound) / cost, and 0 where the bound reaches the cost.
[[nodiscard]] inline double relative_gap(double cost, double bound) {
    return bound >= cost ? 0.0 : (cost - bound) / cost;
}

}  // namespace fluidopt
