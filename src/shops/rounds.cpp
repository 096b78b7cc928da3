#include "shops/rounds.hpp"

#include <algorithm>

#include "shops/proof.hpp"
#include "shops/tuning.hpp"

namespace fluidopt::shops {
namespace {

void advance_at(std::span<const double> balances, Lattice& lattice, const timed::Context& context) {
    for (const double balance : balances) {
        lattice.method().advance(tuning::restart_steps, balance, context.monitor);
        context.statistics.iterations += tuning::restart_steps;
    }
}

}  // namespace

bool fits(const Problem& problem, int cells) {
    const double width = problem.buffers() + problem.activities() + problem.resources();
    return cells <= tuning::most_cells && cells * width <= tuning::most_unknowns;
}

std::vector<double> times_to_exit(const TimedProblem& timed) {
    const booking::Layout layout(booking::whole_net(timed, 0), 1, booking::Clocks::common);
    std::vector<double> times;
    for (const int station : layout.of_tank) {
        times.push_back(layout.stations[station].distance);
    }
    return times;
}

double least_duration(const TimedProblem& timed) {
    const std::vector<double> times = times_to_exit(timed);
    double end = 0;
    for (const booking::Tank& tank : booking::whole_net(timed, timed.last_arrival()).tanks) {
        for (const Piece& piece : tank.supply) {
            end = std::max(end, piece.end + times[tank.buffer]);
        }
    }
    return end;
}

void advance(Lattice& lattice, const timed::Context& context) {
    ++context.statistics.grids;
    advance_at(tuning::plan_balances, lattice, context);
}

OwnPrices polished_prices(Lattice lattice, const timed::Context& context) {
    advance_at(tuning::price_balances, lattice, context);
    return prices_of(lattice);
}

std::vector<Curve> Planner::targets_of(const Lattice& lattice) const {
    if (timed_.problem.storage.empty()) {
        return lattice.targets();
    }
    Lattice polished = lattice;
    advance_at(tuning::storage_balances, polished, context_);
    return polished.targets();
}

double Planner::offer_plans(const Lattice& lattice, const booking::Outlet& outlet) {
    const booking::Net net =
        booking::net_of(timed_, targets_of(lattice), lattice.end() < timed_.end());
    const double cell = lattice.cell();
    const double blur = lattice.timed().problem.is_deadline ? tuning::deadline_blur * cell : cell;
    double common = unlimited;
    if (tries_common_ && booking::has_room_on_the_way(net)) {
        const double split = std::clamp(tuning::cells_per_activity * lattice.longest_way(),
                                        tuning::least_split, tuning::most_split);
        common = booking::book_on_common_clock(net, {cell / split, blur}, outlet);
    }
    if (common < unlimited && !tries_sheared_) {
        return common;
    }
    const double sheared =
        booking::book_on_sheared_clocks(net, {cell / tuning::sheared_split, blur}, outlet);
    const auto is_hopeless = [&](double value, double other) {
        return value - outlet.bound > tuning::hopeless_gap * (other - outlet.bound);
    };
    tries_common_ = !is_hopeless(common, sheared);
    tries_sheared_ = !is_hopeless(sheared, common);
    return std::min(common, sheared);
}

}  // namespace fluidopt::shops
