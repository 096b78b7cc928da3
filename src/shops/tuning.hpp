// The shop engine's tuning constants.
#pragma once

#include <array>

namespace fluidopt::shops::tuning {

// The lattices

/// The first has so many cells, and each later one twice as many as the last.
inline constexpr int first_cells = 32;
/// With fewer, its answer is only a start for the next.
inline constexpr int least_offered_cells = 128;
inline constexpr int most_cells = 1 << 15;
/// Cells times buffers, activities and resources. Each takes about 35 bytes, with a polished copy.
inline constexpr double most_unknowns = 2e7;
/// Cells on which no delay is rounded are taken even if they are so much shorter.
inline constexpr double worth_of_no_rounding = 1.5;
/// A lattice has gained if it leaves less than this share of the gap. So many in a row may fail to.
inline constexpr double gaining_share = 0.85;
inline constexpr int patience = 2;

// Where there is no horizon, or the work is over long before it

/// Of the highest holding cost: less is taken for the method's error.
inline constexpr double left_share = 2e-3;
/// The knots go on so much longer than the work did on the last lattice.
inline constexpr double spare_time = 1.1;
/// If work is left at their end, they go on twice as long, up to so many times.
inline constexpr int most_lengthenings = 30;

// The method

/// The steps between two restarts, each of which is at the next balance. A coarser lattice has done
/// most of the work, so more gain less than finer cells do.
inline constexpr int restart_steps = 200;
inline constexpr std::array plan_balances{0.02, 0.02, 0.02};
inline constexpr std::array price_balances{2e-3, 2e-4, 2e-5};
/// For a copy that gives the targets. Full stores leave a plan less room to mend their errors.
inline constexpr std::array storage_balances{1.0};
/// Prices jump where the first work reaches a bottleneck.
inline constexpr float most_emphasis = 32;
/// Before a deadline, the multipliers are taken to move as if holding all the work until then cost
/// so many times what the capacity does.
inline constexpr double deadline_worth = 30;

// Plans

/// Of what an activity could move: less is left out of its target.
inline constexpr double dust = 1e-6;
/// A plan's cells in one of the lattice: so many for each activity on the longest way, since each
/// may round its delay up, within these limits.
inline constexpr double cells_per_activity = 2;
inline constexpr double least_split = 8;
inline constexpr double most_split = 64;
/// On sheared clocks no delay is rounded, but each change of a rate loses a part of a cell.
inline constexpr double sheared_split = 32;
/// Of a cell: how vague targets are taken to be before a deadline. More would put off their end.
inline constexpr double deadline_blur = 1.0 / 3;
/// One way of booking is dropped once it has left so many times the gap of the other.
inline constexpr double hopeless_gap = 2;

}  // namespace fluidopt::shops::tuning
