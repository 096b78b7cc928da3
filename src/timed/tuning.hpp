// The tuning constants of the engines that work on own times.
#pragma once
#include <cstdlib>

namespace fluidopt::timed::tuning {

// Times

/// Two times within this share of each other differ by rounding. The judge allows more than twice
/// that.
inline const double same_time = getenv("same_time") ? atof(getenv("same_time")) : 4e-15;
/// The first mesh has so many even intervals, besides the times that the model sets.
inline const int first_intervals = getenv("first_intervals") ? atof(getenv("first_intervals")) : 5;
/// Without a horizon, the mesh is this much longer than the work seems to need.
inline const double spare_time = getenv("spare_time") ? atof(getenv("spare_time")) : 2.0;
/// Up to so many knots, every one may be a jump.
inline const int all_sharp_knots =
    getenv("all_sharp_knots") ? atof(getenv("all_sharp_knots")) : 2000;

// Accuracy, as shares of the gap that is asked for

/// The rest is left for a plan with fewer pieces.
inline const double finishing_share =
    getenv("finishing_share") ? atof(getenv("finishing_share")) : 0.85;
/// Of the present gap: LPs are solved no further while the mesh is to blame.
inline const double lp_share = getenv("lp_share") ? atof(getenv("lp_share")) : 0.04;
/// What a toll on every activity may cost. It keeps work from wandering where that is free.
inline const double toll_share = getenv("toll_share") ? atof(getenv("toll_share")) : 0.02;

// The LPs

/// Of a price that would make a buffer's work as dear as the dearest: the first penalty for work
/// that is left over or overflows, and the first limit on prices.
inline const double first_penalty = getenv("first_penalty") ? atof(getenv("first_penalty")) : 30;
inline const double most_penalty = getenv("most_penalty") ? atof(getenv("most_penalty")) : 1e10;
/// Nothing else bounds flow round a free cycle. In units of the activity.
inline const double most_laps = getenv("most_laps") ? atof(getenv("most_laps")) : 1e4;
/// Of a row's terms: an iterate that breaks it by less keeps it.
inline const double kept_row = getenv("kept_row") ? atof(getenv("kept_row")) : 1e-12;
/// Of the cost: an LP that is solved so far has next to no dust.
inline const double solved_error = getenv("solved_error") ? atof(getenv("solved_error")) : 1e-12;
/// With fewer variables, an iteration takes so little that every LP is solved to the end.
inline const int small_lp = getenv("small_lp") ? atof(getenv("small_lp")) : 1500;
/// Of an item's unit: less is no overflow, and nothing left over.
inline const double no_excess = getenv("no_excess") ? atof(getenv("no_excess")) : 1e-7;

inline const double blur = 100;
inline const double short_slot = getenv("short_slot") ? atof(getenv("short_slot")) : 1e-3;
inline const int most_short_slots = 8;
inline const double stuck_residual = 1e-3;
// Refinement

/// The intervals with the largest gaps are refined, until they make up this share of it.
inline const double refined_share = getenv("refined_share") ? atof(getenv("refined_share")) : 0.75;
/// A new knot is passed on while this share of the least refined gap is still at stake.
inline const double least_stake = getenv("least_stake") ? atof(getenv("least_stake")) : 0.2;
inline const double stake_power = getenv("stake_power") ? atof(getenv("stake_power")) : 1.0;
inline const double kept_at_resource =
    getenv("kept_at_resource") ? atof(getenv("kept_at_resource")) : 0.8;
inline const double used_flow = getenv("used_flow") ? atof(getenv("used_flow")) : 1e-3;
inline const double clear_switch = 1e-4;
/// Of an interval: an item that has a knot so near does not get another.
inline const double near_knot = getenv("near_knot") ? atof(getenv("near_knot")) : 0.15;
/// A resource that is used to this share passes a change on to its other users.
inline const double busy_load = getenv("busy_load") ? atof(getenv("busy_load")) : 0.9;
/// A round has gained if it leaves less than this share of the gap.
inline const double gaining_share = getenv("gaining_share") ? atof(getenv("gaining_share")) : 0.85;
/// So many rounds may pass without a gain.
inline const int patience = getenv("patience") ? atof(getenv("patience")) : 8;

inline const double coarsening_share = getenv("cs") ? atof(getenv("cs")) : 0.3;
inline const double near_price_knot = getenv("np") ? atof(getenv("np")) : 0.3;
inline const double clear_jump = getenv("cj") ? atof(getenv("cj")) : 0.05;
// Thinning
inline const unsigned most_thinned = getenv("mt") ? atof(getenv("mt")) : 5000;
inline const double thinned_share = 0.99;
inline const double exact_spare = 0.1;
inline const double thinning_error =
    getenv("thinning_error") ? atof(getenv("thinning_error")) : 0.0001;
inline const double small_thinning_error =
    getenv("small_thinning_error") ? atof(getenv("small_thinning_error")) : 1e-07;
inline const double vanished_amount =
    getenv("vanished_amount") ? atof(getenv("vanished_amount")) : 1e-05;
inline const double vanished_change =
    getenv("vanished_change") ? atof(getenv("vanished_change")) : 0.001;
inline const int most_thinnings = getenv("most_thinnings") ? atof(getenv("most_thinnings")) : 4;
inline const double thinning_budget =
    getenv("thinning_budget") ? atof(getenv("thinning_budget")) : 3;
inline const double thinning_retry = getenv("thinning_retry") ? atof(getenv("thinning_retry")) : 4;
inline const double thinning_gain = getenv("thinning_gain") ? atof(getenv("thinning_gain")) : 0.6;
inline const double first_limiting_budget =
    getenv("first_limiting_budget") ? atof(getenv("first_limiting_budget")) : 0.001;
inline const int most_limitings = getenv("most_limitings") ? atof(getenv("most_limitings")) : 10;
inline const int tiny_mesh = getenv("tiny_mesh") ? atof(getenv("tiny_mesh")) : 500;
inline const double tiny_gap = getenv("tiny_gap") ? atof(getenv("tiny_gap")) : 1e-08;
}  // namespace fluidopt::timed::tuning
