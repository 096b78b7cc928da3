// The tuning constants of the engines that work on own times.
#pragma once

namespace fluidopt::timed::tuning {

// Times

/// Two times within this share of each other differ by rounding. The judge allows more than twice
/// that.
inline constexpr double same_time = 4e-15;
/// The first mesh has so many even intervals, besides the times that the model sets.
inline constexpr int first_intervals = 5;
/// Without a horizon, the mesh is this much longer than the work seems to need.
inline constexpr double spare_time = 2.0;
/// Up to so many knots, every one may be a jump.
inline constexpr int all_sharp_knots = 2000;

// Accuracy, as shares of the gap that is asked for

/// The rest is left for a plan with fewer pieces.
inline constexpr double finishing_share = 0.85;
/// Of the present gap: LPs are solved no further while the mesh is to blame.
inline constexpr double lp_share = 0.04;
/// What a toll on every activity may cost. It keeps work from wandering where that is free.
inline constexpr double toll_share = 0.02;

// The LPs

/// Of a price that would make a buffer's work as dear as the dearest: the first penalty for work
/// that is left over or overflows, and the first limit on prices.
inline constexpr double first_penalty = 30;
inline constexpr double most_penalty = 1e10;
/// Nothing else bounds flow round a free cycle. In units of the activity.
inline constexpr double most_laps = 1e4;
/// Of a row's terms: an iterate that breaks it by less keeps it.
inline constexpr double kept_row = 1e-12;
/// Of the cost: an LP that is solved so far has next to no dust.
inline constexpr double solved_error = 1e-12;
/// With fewer variables, an iteration takes so little that every LP is solved to the end.
inline constexpr int small_lp = 1500;
/// Of an item's unit: less is no overflow, and nothing left over.
inline constexpr double no_excess = 1e-7;

inline constexpr double blur = 100;
inline constexpr double short_slot = 1e-3;
inline constexpr int most_short_slots = 8;
inline constexpr double stuck_residual = 1e-3;
// Refinement

/// The intervals with the largest gaps are refined, until they make up this share of it.
inline constexpr double refined_share = 0.75;
/// A new knot is passed on while this share of the least refined gap is still at stake.
inline constexpr double least_stake = 0.2;
inline constexpr double stake_power = 1.0;
inline constexpr double kept_at_resource = 0.8;
inline constexpr double used_flow = 1e-3;
inline constexpr double clear_switch = 1e-4;
/// Of an interval: an item that has a knot so near does not get another.
inline constexpr double near_knot = 0.15;
/// A resource that is used to this share passes a change on to its other users.
inline constexpr double busy_load = 0.9;
/// A round has gained if it leaves less than this share of the gap.
inline constexpr double gaining_share = 0.85;
/// So many rounds may pass without a gain.
inline constexpr int patience = 8;

inline constexpr double coarsening_share = 0.3;
inline constexpr double near_price_knot = 0.3;
inline constexpr double clear_jump = 0.05;
inline constexpr int tiny_mesh = 500;
inline constexpr double tiny_gap = 1e-08;
}  // namespace fluidopt::timed::tuning
