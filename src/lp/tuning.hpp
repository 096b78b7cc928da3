// The interior-point method's tuning constants, for an LP whose data are scaled to about 1.
#pragma once

namespace fluidopt::lp::tuning {
// clang-format off

// Starting points
inline constexpr double prohibitive_cost = 1e3;  ///< A dearer variable is barred, and starts small.
inline constexpr double cost_over_first_dual = 8.0;  ///< Small duals hurt less than small values.
inline constexpr double warm_centrality = 0.5;  ///< Of the mean product: room for a first step.

// Linking rows that are left out of the factorisation
inline constexpr double ample_slack = 0.3;  ///< With this share to spare, one hardly acts.
inline constexpr int costly_linking_rows = 1000;  ///< Fewer make too small a dense block to matter.
inline constexpr double most_held_share = 0.7;  ///< Above it, too little is saved.
inline constexpr double blocked_step = 0.7;  ///< A shorter step is worth a new ordering.
inline constexpr double blocking_fall = 0.99;  ///< Of its slack: this row ended the step.
inline constexpr double nearing_fall = 0.5;  ///< Of its slack: this row would end the next.

// Mehrotra's predictor and corrector
inline constexpr double longest_step = 2.0;  ///< Enough to leave a full step after damping.
inline constexpr double least_centring = 1e-3;  ///< A lower aim loses the central path.
inline constexpr double shortest_step = 1e-8;  ///< A shorter one means that the method has stalled.
inline constexpr double short_step_damping = 0.8;  ///< Keeps the point fit to start another LP.
inline constexpr double full_step_damping = 0.995;  ///< A good step goes nearly to the boundary.
inline constexpr double solve_share = 1e-2;  ///< A solve need only be well below the error.
inline constexpr double finest_solve = 1e-14;  ///< Refinement gets no further in doubles.
inline constexpr double trusted_solve = 0.1;  ///< Of the tolerance: the next need no check.

// Gondzio's centrality corrections
/// A solve waits on memory, so it counts more.
inline constexpr double solve_flops_per_entry = 40.0;
inline constexpr double solve_flops_per_column = 100.0;  ///< The vector work around a solve.
inline constexpr double dear_factor = 6.0;  ///< In solves: it pays for a third correction,
inline constexpr double very_dear_factor = 20.0;  ///< and this for a fourth.
inline constexpr double good_step = 0.9;  ///< A correction has little left to gain.
inline constexpr double aim_factor = 1.5;  ///< The step aimed at is this much longer,
inline constexpr double aim_increment = 0.2;  ///< plus this: more would overshoot.
inline constexpr double centred_within = 10.0;  ///< A product this near the target is left alone.
inline constexpr double correction_gain = 1.1;  ///< After a smaller gain, another seldom helps.

// Ending
inline constexpr int patience = 12;  ///< Steps may be short for so long, and recover.
inline constexpr double progress_share = 0.9;  ///< A smaller fall of the error is no progress.
inline constexpr double feasible_residual = 1e-13;  ///< As near to the equations as doubles get.

// The linear algebra
inline constexpr double diagonal_shift = 1e-16;  ///< Bounds the duals of an LP with no interior.
/// Of each diagonal entry, in an LP that is not staged. Its multipliers are far from unique, and a
/// pivot that rounding has drowned would end the method at a gap of 1e-4.
inline constexpr double whole_lp_shift = 1e-14;
inline constexpr int most_refinements = 4;  ///< One that still gains after these is rare.
inline constexpr int most_conjugate_steps = 6;  ///< For a whole LP. More gained nothing in tests.
inline constexpr int always_dense = 16;  ///< Rows: fewer fit in a few vector registers.
inline constexpr double dense_pairs = 4.0;  ///< Times the square of the rows: the block is full.
inline constexpr double dense_padding = 12.0;  ///< Rows: small blocks leave vector lanes empty.

// The method in wide numbers
inline constexpr double wide_error = 1e-30;  ///< Nearly all digits, for data of about 1.
inline constexpr double wide_pivot_floor = 1e-31;  ///< Of its diagonal entry: rounding.
inline constexpr int most_wide_steps = 300;  ///< Three times what mixed scales take.
inline constexpr int early_patience = 60;  ///< Steps without gain, while residuals last,
inline constexpr int late_patience = 4;  ///< and once the error is below
inline constexpr double late_error = 1e-16;  ///< this, where the end is quick.
inline constexpr double start_values = 1e2;  ///< The start is this far beyond the usual one:
inline constexpr double start_prices = 1e12;  ///< from below the optimum, steps stay short.
inline constexpr double boundary_share = 0.999;  ///< No other LP starts here, so go further.
inline constexpr double telling_fall = 1e6;  ///< While the complementarity falls by this,
inline constexpr double vanishing_fall = 30.0;  ///< a zero falls by more, even if degenerate.
inline constexpr double least_wide_centring = 1e-4;  ///< There are digits for a bolder aim.

// clang-format on
}  // namespace fluidopt::lp::tuning
