// What the judge's two replays share, on common times and on own ones.
#pragma once

#include <string>

#include "model/problem.hpp"

namespace fluidopt {

/// A level of at most this share of what has entered, a few dozen last digits, is a zero with a
/// rounding error and costs nothing. Otherwise no plan in doubles could meet an optimum of 0.
inline constexpr double free_level_share = 1e-14;
/// The replay's own rounding must stay below this share of the tolerance.
inline constexpr double negligible_doubt = 1e-3;

/// The words for each rule that a plan can break.
[[nodiscard]] std::string negative_amount(const Problem& problem, int activity, double amount,
                                          double start, double end);
[[nodiscard]] std::string over_capacity(const Problem& problem, int resource, double start,
                                        double end, double needed, double available);
[[nodiscard]] std::string negative_level(const Problem& problem, int buffer, double level,
                                         double time);
[[nodiscard]] std::string above_storage(const Problem& problem, const StorageLimit& storage,
                                        double held, double time);
[[nodiscard]] std::string not_empty(const Problem& problem, int buffer, double level, double end);
[[nodiscard]] std::string ends_too_soon(double end, double earliest_end);

}  // namespace fluidopt
