// The tuning constants of the engines that work on own times.
#pragma once

namespace fluidopt::timed::tuning {

// Times

/// Two times within this share of each other differ by rounding. The judge allows more than twice
/// that.
inline constexpr double same_time = 4e-15;
/// Of the end: the least length of an instant. It is far above the rounding of a time.
inline constexpr double instant = 1e-13;
/// Of its time: a cost holds from its own start, so the last chance at a lower one is so much
/// sooner.
inline constexpr double just_before = 1e-9;
/// The first mesh has so many even intervals, besides the times that the model sets.
inline constexpr int first_intervals = 5;
/// Up to so many knots, every one may be a jump, and none is dropped.
inline constexpr int all_sharp_knots = 2000;

// The length of a mesh without a horizon

/// The first is this much longer than the work seems to need.
inline constexpr double spare_time = 2.0;
/// Of the time for which schedules are unrolled. The rest is for flushing.
inline constexpr double unrolled_share = 0.8;
/// Capacities that repeat get knots for this much longer when that is called for.
inline constexpr double following_growth = 1.5;
/// Of a buffer's unit: less that is left over is work that dwindles round a cycle.
inline constexpr double tail = 1e-2;
/// Such a tail gets so many more intervals, since each takes a digit or so off it,
inline constexpr int tail_intervals = 4;
/// and this much more time, since the LPs lose digits on a long mesh.
inline constexpr double tail_extension = 1.5;
/// Within unrolled schedules the intervals are doubled instead, so many times at most.
inline constexpr int most_tail_splits = 4;
/// Of the present gap: a plan that pays more for its haste is given longer,
inline constexpr double telling_haste = 0.1;
/// until that is this share of the gap that is asked for,
inline constexpr double haste_share = 0.3;
/// but by this factor at most, so that refinement can follow.
inline constexpr double longest_extension = 8;
/// It closes with so many intervals, each shorter by this factor. The last is then about as long as
/// a delay, or as the shortest intervals of the first mesh.
inline constexpr int closing_intervals = 3;
inline constexpr double closing_ratio = 4;
/// After so many such extensions the cost has fallen by orders of magnitude.
inline constexpr int many_slowdowns = 3;
/// Of the cost: a bound that is still no higher then is the noise of a zero.
inline constexpr double no_bound = 1e-7;
/// A plan ends busy if work arrives after this share of the mesh,
inline constexpr double late_share = 0.9;
/// in an amount of this share of its activity's unit. Less may be what a rough LP leaves.
inline constexpr double some_work = 1e-4;
/// More would leave no digits for the delays.
inline constexpr int most_extensions = 40;

// Accuracy, as shares of the gap that is asked for

/// The rest is left for a plan with fewer pieces.
inline constexpr double finishing_share = 0.85;
/// Of the present gap: LPs are solved no further while the mesh is to blame.
inline constexpr double lp_share = 0.04;
/// What a toll on every activity may cost. It keeps work from wandering where that is free.
inline constexpr double toll_share = 0.02;
/// Of the present gap: if mending costs more, another remedy is tried.
inline constexpr double mending_share = 0.1;

/// A plan with so many times the LP's gap is replaced, lest a stop or a stall be left with it.
inline constexpr double stale_gap = 20;

/// Of the gap, and in units of a buffer: a deadline that leaves less undone, and has no proof
/// against it, is too near the makespan for more rounds to be worth their time.
inline constexpr double near_miss = 0.02;

// Deadlines

/// Of the times at which a resource's users can first start, or must be done, each that gets a knot
/// is this much further from the start or the deadline than the last. Their number stays small.
inline constexpr double handover_ratio = 1.2;
/// Times the gap: the share by which capacities are cut, so that the bottlenecks get prices. A
/// deadline that is worth trying leaves them less than the gap to spare.
inline constexpr double first_squeeze = 3;
/// While none gets a price, the cut grows by this factor,
inline constexpr double squeeze_growth = 6;
/// up to this share. With more, the prices would be those of another model.
inline constexpr double most_squeeze = 0.3;

// Tiny meshes

/// Up to so many knots, a round takes about a millisecond.
inline constexpr int tiny_mesh = 500;
/// Such rounds go on to this gap, which shows that the very times of the changes are found.
inline constexpr double tiny_gap = 1e-8;
/// Their tolls are those for this gap, so that they do not move those times.
inline constexpr double tiny_toll_gap = 1e-5;

// The LPs

/// Of a price that would make a buffer's work as dear as the dearest: the first penalty for work
/// that is left over or overflows, and the first limit on prices.
inline constexpr double first_penalty = 30;
/// The first where the mesh is known to hold a plan. At a tight deadline, leaving a little undone
/// saves a lot.
inline constexpr double needless_penalty = 3000;
/// A few steps of this factor reach any price that a model calls for.
inline constexpr double penalty_growth = 10;
/// Beside a higher one, the costs have too few digits left.
inline constexpr double most_penalty = 1e10;
/// Of the cost: with a smaller gap, the prices agree that the penalty is worth paying.
inline constexpr double agreed_penalty = 0.01;
/// Nothing else bounds flow round a free cycle. In units of the activity.
inline constexpr double most_laps = 1e4;
/// Such flow misleads refinement, and the usual toll is lost in the LP's rounding. So a unit of
/// what costs nothing and takes no time pays this share of the setting's money,
inline constexpr double lap_toll = 1e-6;
/// or so many tolls if that is less, lest it drown a cost that is next to nothing.
inline constexpr double most_lap_tolls = 1e3;
/// Of the penalty, whose size sets that rounding: the toll for every activity where such flow has
/// left no valid plan.
inline constexpr double firm_toll = 3e-7;
/// Of a row's terms: an iterate that breaks it by less keeps it.
inline constexpr double kept_row = 1e-12;
/// Of the cost: an LP that is solved so far has next to no dust.
inline constexpr double solved_error = 1e-12;
/// Of the highest price that is allowed: in a problem without costs, a lower one is a zero.
inline constexpr double costless_noise = 1e-9;
/// Without costs, the tolls add up to this. It is far below the penalty, yet leaves the LP an
/// optimum to head for.
inline constexpr double costless_toll = 0.03;
/// With fewer variables, an iteration takes so little that every LP is solved to the end.
inline constexpr int small_lp = 1500;
/// Of an item's unit: less is no overflow, and nothing left over, that the LP could avoid.
inline constexpr double no_excess = 1e-7;
/// In the same units: what is left over is within the judge's tolerance,
inline constexpr double no_leftover = 1e-10;
/// or can be flushed at no cost to speak of.
inline constexpr double flushed_leftover = 1e-5;
/// An iterate that is short of the optimum has some excess everywhere: up to this many times what
/// its error would pay for.
inline constexpr double blur = 100;
/// Of its end: the amount of a shorter slot is a variable, since a difference would lose digits.
inline constexpr double short_slot = 1e-3;
/// Each such slot in a row lengthens the sums for the levels after it.
inline constexpr int most_short_slots = 8;
/// Of the error: with less complementarity, what is left is a residual that no step removes.
inline constexpr double stuck_residual = 1e-3;
/// Of the mean complementarity: the room that rows are given. Its inverse bounds the multipliers
/// of rows that have no other.
inline constexpr double room_share = 0.1;
/// With more, the first steps would head for the optimum of a different LP.
inline constexpr double most_room = 1e-3;
/// Of the objective's size: an LP that ends with a larger error is solved again without room.
inline constexpr double lost_error = 1e-5;
/// Within this many times the tolerance the room is taken away, which takes a step or two.
inline constexpr double last_room = 3;

// Refinement

/// The intervals with the largest gaps are refined, until they make up this share of it.
inline constexpr double refined_share = 0.75;
/// A new knot is passed on while this share of the least refined gap is still at stake.
inline constexpr double least_stake = 0.2;
/// Of a stake: what a resource passes on. With all of it, a knot would reach every user's route.
inline constexpr double kept_at_resource = 0.8;
/// Once a round has made the mesh this much larger, knots go round no more cycles.
inline constexpr double most_growth = 2;
/// Of the largest flow out of a buffer: less is what a rough LP leaves in an unused activity,
inline constexpr double used_flow = 1e-3;
/// and this is the same for one that is solved to the end.
inline constexpr double exact_flow = 1e-7;
/// Of an interval: a switch that seems nearer to one of its ends is the LP's noise.
inline constexpr double clear_switch = 1e-4;
/// Of a price or a level: a larger step is a jump, and not a steep slope.
inline constexpr double clear_jump = 0.05;
/// Of an interval: an item that has a knot so near does not get another.
inline constexpr double near_knot = 0.15;
/// The same for a price on a large mesh. It has slopes, so it minds a misplaced knot less.
inline constexpr double near_price_knot = 0.3;
/// A resource that is used to this share passes a change on to its other users.
inline constexpr double busy_load = 0.9;
/// Of the gap: what dropping knots may cost. Refinement wins back more than that.
inline constexpr double coarsening_share = 0.3;
/// A round has gained if it leaves less than this share of the gap.
inline constexpr double gaining_share = 0.85;
/// A mesh of up to so many knots that has not gained gets the echoes of the model's times,
inline constexpr int most_echoed_mesh = 3000;
/// as many as this share of its own knots.
inline constexpr double echo_share = 0.7;
/// One round without a gain may be chance. After so many, the mesh is not all that is to blame.
inline constexpr int slowing_rounds = 2;
/// After so many, the gap's cause is not where it shows, and the mesh is refined everywhere,
inline constexpr int blind_rounds = 3;
/// if it has at most so many knots. A round on twice as many still takes only seconds.
inline constexpr int most_halved_mesh = 10000;
/// A round takes about so many times the operations of the one before it.
inline constexpr double round_growth = 6;
/// So many rounds may pass without a gain.
inline constexpr int patience = 8;

}  // namespace fluidopt::timed::tuning
