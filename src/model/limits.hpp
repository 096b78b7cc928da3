// The largest models that are accepted. docs/limits.md lists them for users.
#pragma once

namespace fluidopt {

/// Larger numbers, and smaller ones other than 0, overflow when a few are multiplied.
inline constexpr double largest_number = 1e30;
inline constexpr double smallest_number = 1e-30;

/// Commodities times nodes and arcs.
inline constexpr double most_network_items = 1e7;

/// Distinct times in all schedules, times buffers and resources.
inline constexpr double most_schedule_values = 1e8;

}  // namespace fluidopt
