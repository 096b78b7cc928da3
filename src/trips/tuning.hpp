// The trip engine's tuning constants. Those of its master problem are the route engine's.
#pragma once

namespace fluidopt::trips::tuning {

// The first knots

/// They double from this share of the time that the cheapest trips would need, to the second.
inline constexpr double first_knot = 1.0 / 32;
inline constexpr double last_knot = 2;
/// The first knots are taken to leave this gap.
inline constexpr double first_gap = 0.1;

// Solving the LP

/// Of the gap that is expected on these knots: the LP is solved no further than this,
inline constexpr double lp_share = 0.25;
/// and is taken to be this far off after new knots.
inline constexpr double fresh_share = 0.3;
/// New knots are expected to leave this share of the gap.
inline constexpr double expected_share = 0.75;
/// Between two searches the sweeps do so many times the work of one, within these numbers of
/// rounds.
inline constexpr double sweeps_per_search = 1.5;
inline constexpr int least_rounds = 2;
inline constexpr int most_rounds = 20;
/// Of the route engine's stiffness. Here a plan does not mind small overloads, and prices gain.
inline constexpr double softer = 0.4;
/// On one set of knots. What is left then is for the next.
inline constexpr unsigned most_searches = 30;
/// The first knots have to find the detours, and theirs are the cheapest searches.
inline constexpr unsigned most_first_searches = 120;
/// On those, a plan is made after so many, and after each doubling.
inline constexpr unsigned searches_to_plan = 8;
/// Of the LP's gap, for each unit: a trip at other times must save so much.
inline constexpr double least_saving = 0.05;
/// Of a neighbour's higher toll: what adds to a row's penalty, so that a jump can move by a knot.
inline constexpr double neighbour_share = 0.3;
/// After new knots, work shifts for so many sweeps before the multipliers may answer.
inline constexpr int settling_sweeps = 10;
/// Of a crossing: less that counts for a knot is rounding.
inline constexpr double least_weight = 1e-7;
/// Of the gap, for each unit: how far a search may be off at each link.
inline constexpr double search_tolerance = 0.005;

// New knots

/// The spans and packets with the largest errors are split, until they make up this share of all.
inline constexpr double refined_share = 0.95;
/// Of what it costs to hold a busy span's work for its length: the error that may hide in it.
inline constexpr double hidden_error = 0.001;
/// The same for a packet that pays tolls, whose work comes all at once in the LP.
inline constexpr double packet_error = 0.05;

// Plans

/// Of the gap times the mean length of a trip: the time over which a trip is spread, if it starts
/// at once and if it waits long. Much less leaves the LP's clumps, and more hides its order.
inline constexpr double least_blur = 4;
inline constexpr double most_blur = 40;
/// Of its wait: what is added in between.
inline constexpr double blur_growth = 0.3;
/// A larger gap blurs no more.
inline constexpr double widest_gap = 0.025;
/// A full resource is shared out anew so often within that time. More often gains nothing.
inline constexpr double reviews_in_blur = 8;
/// Of its capacity: if less would change hands, all rates stay as they are.
inline constexpr double least_handover = 0.05;
/// Of the same: less that comes free is left until the next review.
inline constexpr double least_spare = 1e-4;
/// Where stores would overflow, the plan is booked in so many cells to the least of those times,
inline constexpr double cells_in_blur = 12;
/// and the targets count as vague over this share of it, as they are spread already.
inline constexpr double booked_blur = 0.3;
/// Of a packet: a smaller trip joins its largest.
inline constexpr double dust = 1e-5;

// Proofs, and giving up

/// Of the gap that is asked for. The rest is left for a plan with fewer pieces.
inline constexpr double finishing_share = 0.9;
/// Of the gap: prices that gain less are not worth judging, unless they close it.
inline constexpr double proved_gain = 0.5;
/// The doubles that the next knots will need, for each knot of the present prices and for each term
/// of the present LP. Both nearly double, and the judge and the solution keep copies.
inline constexpr double numbers_per_knot = 24;
inline constexpr double numbers_per_term = 30;
/// New knots have gained if they leave less than this share of the gap. So many in a row may fail
/// to.
inline constexpr double gaining_share = 0.92;
inline constexpr int patience = 3;

}  // namespace fluidopt::trips::tuning
