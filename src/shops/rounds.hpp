// How long the method works on a lattice, and how its answer becomes plans and prices.
#pragma once

#include "booking/plans.hpp"
#include "shops/lattice.hpp"
#include "timed/context.hpp"

namespace fluidopt::shops {

/// Whether a lattice may have so many cells.
[[nodiscard]] bool fits(const Problem& problem, int cells);
/// Per buffer, the least time from there to the exit, or to where work can only stay.
[[nodiscard]] std::vector<double> times_to_exit(const TimedProblem& timed);
/// No plan is over sooner, whatever the capacities are.
[[nodiscard]] double least_duration(const TimedProblem& timed);

void advance(Lattice& lattice, const timed::Context& context);
/// From a copy that goes on until its prices keep their rules.
[[nodiscard]] OwnPrices polished_prices(Lattice lattice, const timed::Context& context);

/// Books plans that follow one lattice after another, in the ways that have not proved hopeless.
class Planner {
public:
    /// The plans are for this problem, which may differ from the lattices' in its costs and its
    /// end.
    Planner(const TimedProblem& timed, const timed::Context& context)
        : timed_(timed), context_(context) {}

    /// Returns the best that the outlet said.
    double offer_plans(const Lattice& lattice, const booking::Outlet& outlet);

private:
    [[nodiscard]] std::vector<Curve> targets_of(const Lattice& lattice) const;

    const TimedProblem& timed_;
    const timed::Context& context_;
    bool tries_common_ = true;
    bool tries_sheared_ = true;
};

}  // namespace fluidopt::shops
