// Works out the items that lowering adds, which a solution does not name.
//
// Given what the activities do, it is best to meet demand as early as the stock allows. Given the
// price of the stock, the highest price for its backlog is best. The judge checks the results as it
// would any others, so nothing here is trusted.
#pragma once

#include "model/timed_problem.hpp"
#include "model/trajectory.hpp"

namespace fluidopt {

/// Adds the pieces that meet demand. The plan then ends no sooner than they do.
void complete(const TimedProblem& timed, OwnControl& plan);
void complete(const Problem& problem, OwnPrices& prices);
void complete(const Problem& problem, SteadyRates& steady);

/// What a unit of demand is worth, by the time at which it falls due.
[[nodiscard]] Curve price_of_backlog(const Problem& problem, const Demand& demand,
                                     const Curve& price_of_stock);

/// An order is priced after any jump at its time. Where a stock's price rises just then, this moves
/// the rise a hair later. Tells whether there was any.
bool put_off_jumps_at_orders(const Problem& problem, OwnPrices& prices);

}  // namespace fluidopt
