// What the judge's two sums of a bound share, on common times and on own ones. The sums need
// RoundUpwards.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "model/problem.hpp"

namespace fluidopt {

/// The bound may be a small difference of large terms.
using Money = long double;

/// A rule that is broken by more than this share of the prices in it was not broken by rounding,
/// and is reported. The bound is true either way, since nothing below this share is forgiven.
inline constexpr double rounding_share = 1e-9;
/// Lowering one input's price can make the activities before it earn. Without a cycle, two or three
/// sweeps in alternating directions settle that.
inline constexpr int most_repair_sweeps = 100;
/// What no doubles can repair is paid for over this many times the model's own amounts or span of
/// time. Beyond that, the last digit of a plan's amounts is more than the tolerance on its levels.
inline constexpr double most_laps_paid = 1e7;

/// The highest price that the model's costs call for.
[[nodiscard]] double natural_price(const Problem& problem);

/// The integral from `from` to `to` of a line that is 0 at time `zero` and `value` at `peak`, which
/// is later. Each factor is rounded to the side that makes the result larger.
[[nodiscard]] Money ramp_integral(Money value, Money from, Money to, Money zero, Money peak);
/// The mean of max(v, 0)^2 as v goes linearly from one value to another.
[[nodiscard]] Money mean_positive_square(Money from, Money to);
/// For what the repair could not stop each activity from earning.
[[nodiscard]] Money debt_for_profits(const Problem& problem, const std::vector<double>& profits);
/// Without a horizon the last prices hold for ever from `end`, so q.b - p.a must not be positive
/// there. At a load of exactly 1 its last digits may be, and are paid for. Anything more is put in
/// `violation`. Arrivals that repeat count at their highest where their price is negative.
[[nodiscard]] Money debt_for_ever(const Problem& problem, double end, std::span<const double> p,
                                  std::span<const double> q, std::string& violation);

/// The words for each rule that prices can break.
inline constexpr const char* prices_too_large = "the prices are too large to add up";
[[nodiscard]] std::string negative_price(const Problem& problem, int resource, double price,
                                         double time);
[[nodiscard]] std::string falls_too_fast(const Problem& problem, int buffer, double start,
                                         double end);
[[nodiscard]] std::string positive_at_horizon(const Problem& problem, int buffer, double price);
[[nodiscard]] std::string lets_earn(const Problem& problem, int activity, double profit,
                                    double time);

}  // namespace fluidopt
