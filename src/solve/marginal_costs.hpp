// What one more unit of demand would cost, at any time.
//
// A proof needs its prices high only where there is demand, and leaves them open elsewhere. So each
// buffer's worth is raised here to what orders/worth.hpp finds.
#pragma once

#include <vector>

#include "model/timed_problem.hpp"

namespace fluidopt {

/// For each of the problem's demands, by the time at which the unit falls due. A value is infinite
/// where it cannot be there in time and may not be late.
[[nodiscard]] std::vector<Curve> marginal_costs(const TimedProblem& timed, OwnPrices prices);

}  // namespace fluidopt
