// What a solve has found for a problem, by position.
#pragma once

#include <optional>
#include <string>

#include "fluidopt/solution.hpp"
#include "model/problem.hpp"
#include "model/trajectory.hpp"

namespace fluidopt {

struct Answer {
    Status status = Status::stalled;
    Method method = Method::adaptive;
    std::string message{};
    std::optional<Control> control{};
    SteadyRates steady{};
    Prices prices{};          ///< For an infeasible problem, those that prove it.
    double cost = unlimited;  ///< What the judge found for `control`,
    double bound = 0;         ///< and for `prices`.
};

}  // namespace fluidopt
