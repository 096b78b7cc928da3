// Makes prices with own times keep those rules exactly that the bound cannot pay for.
//
// A price that falls too fast is lowered. An activity that earns without limit, since it needs no
// resource or goes on for ever, is stopped by lowering the price of an input.
#pragma once

#include "certify/repair.hpp"
#include "model/timed_problem.hpp"

namespace fluidopt {

/// The repair goes on past a violation, so that an engine can use it on rough prices.
[[nodiscard]] Repair repair_prices(const TimedProblem& timed, OwnPrices& prices);

/// How far rounding may have moved each buffer's price.
[[nodiscard]] std::vector<double> price_noise(const Problem& problem, const OwnPrices& prices);
/// How far that may have moved what the activity earns.
[[nodiscard]] double profit_noise(const TimedProblem& timed, const std::vector<double>& noise,
                                  int activity);

}  // namespace fluidopt
