#include "evacuation/engine.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "booking/plans.hpp"
#include "evacuation/answers.hpp"
#include "timed/plan_mending.hpp"
#include "timed/price_mending.hpp"
#include "timed/ticks.hpp"

namespace fluidopt::evacuation {
namespace {

/// In the least time that the evacuation could take. Enough to foresee what the gap will need.
constexpr double first_ticks = 64;
/// A lattice on which nothing is rounded is far better, and is taken even if it is so much finer.
constexpr double worth_of_no_rounding = 8;
/// A run that needs so many times the cells that were foreseen starts again with longer ones.
constexpr double most_overrun = 16;
/// No lattice has more. Finer gaps are left to the engine on meshes.
constexpr double most_cells = 1 << 17;
/// Of the gap asked for. The gap falls only roughly in step with the cell.
constexpr double aimed_share = 0.75;
/// Where stores fill, cells are only halved, and only while that leaves less than this share of the
/// gap. The bound knows no limits, so a part of the gap may stay.
constexpr double gaining_share = 0.75;

class LatticeRun {
public:
    LatticeRun(const Roads& roads, double gap, timed::Keeper& best, const timed::Context& context)
        : roads_(roads), gap_(gap), best_(best), context_(context) {}

    void run() {
        double duration = roads_.least_duration();
        double wanted = duration / first_ticks;
        while (best_.gap() > gap_ && wanted > 0 && 2 * duration / wanted <= most_cells) {
            const std::optional<double> common =
                timed::common_tick(roads_.timed, wanted / worth_of_no_rounding);
            const double whole = common.value_or(roads_.timed.problem.horizon.value_or(wanted));
            const double tick = whole / std::ceil(whole / wanted);
            const auto limit = static_cast<int>(most_overrun * 2 * duration / tick);
            const double before = best_.gap();
            const LatticeFlow flow = solve(tick / 2, limit);
            if (overflows_ && !(best_.gap() < gaining_share * before)) {
                break;
            }
            duration = flow.cells * tick / 2;
            if (flow.is_complete && best_.plan()) {
                const double gain = aimed_share * gap_ / best_.gap();
                wanted =
                    tick *
                    (overflows_ ? 0.5 : std::min(common ? std::sqrt(gain) : gain, aimed_share));
            } else if (flow.cells >= limit) {
                wanted = duration / first_ticks;
            } else {
                break;
            }
        }
    }

private:
    /// Returns the flow that the plan was made from.
    LatticeFlow solve(double cell, int limit) {
        ++context_.statistics.grids;
        const std::array lattices{Lattice(roads_, cell, Rounding::harder),
                                  Lattice(roads_, cell, Rounding::easier)};
        const int count = lattices[0] == lattices[1] ? 1 : 2;
        std::array<LatticeFlow, 2> flows;
        context_.team.for_each(count, [&](int n, bool) {
            flows[n] = earliest_arrivals(lattices[n], limit, context_.monitor);
        });
        if (flows[0].is_complete) {
            best_.offer(timed::mended(roads_.timed,
                                      prices_of(roads_, lattices[count - 1], flows[count - 1])));
        }
        // Where nothing is rounded, a plan that keeps to whole ticks is often good enough.
        for (int stride = count == 1 ? 2 : 1;
             stride > 0 && flows[0].is_complete && best_.gap() > gap_; --stride) {
            const OwnControl plan = plan_of(roads_, lattices[0], flows[0], stride);
            offer(plan, cell);
        }
        context_.monitor.report({.iterations = context_.statistics.iterations,
                                 .intervals = flows[0].cells,
                                 .cost = best_.cost(),
                                 .lower_bound = best_.bound()});
        return std::move(flows[0]);
    }

    void offer(const OwnControl& plan, double cell) {
        if (roads_.timed.problem.storage.empty()) {
            timed::offer_mended(timed::Setting(roads_.timed, plan.end), plan, best_);
        } else if (!best_.offer(plan).valid()) {
            booking::book_on_sheared_clocks(booking::net_of(roads_.timed, plan), {cell, cell},
                                            booking::outlet_of(best_));
            overflows_ = true;
        }
    }

    const Roads& roads_;
    double gap_;
    timed::Keeper& best_;
    const timed::Context& context_;
    bool overflows_ = false;  ///< Whether a plan has had to be booked anew.
};

}  // namespace

void solve_on_lattices(const Roads& roads, double gap, timed::Keeper& best,
                       const timed::Context& context) {
    LatticeRun(roads, gap, best, context).run();
}

}  // namespace fluidopt::evacuation
