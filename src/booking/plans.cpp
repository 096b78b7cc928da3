#include "booking/plans.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/clock.hpp"
#include "booking/sweep.hpp"
#include "timed/ticks.hpp"

namespace fluidopt::booking {
namespace {

/// Cells on which no delay is rounded are taken even if they are so much shorter.
constexpr double tick_worth = 3;
/// Cells in which a runner has a target, for all runners: a plan of more could take gigabytes.
constexpr double most_bookings = 2e7;
/// Runners times steps: a sweep of more would take many seconds.
constexpr double most_turns = 2e8;
/// In blurs: how far a runner may get ahead. On a common clock it only takes what no one else
/// wants. On sheared clocks it could take what a later turn needs.
constexpr double common_lead = 10;
constexpr double sheared_lead = 4;
/// In blurs: targets are evened out over so long. An LP's rates swing from knot to knot unseen.
constexpr double smoothing = 3;
/// In a blur, there are at least so many cells.
constexpr double least_cells = 2;
/// A pass is followed by another if it has gained this share of what is left to gain.
constexpr double gaining_pass = 0.1;
constexpr int most_passes = 8;

/// Until which it is 0.
double first_rise(const Curve& target) {
    const auto rise = std::ranges::find_if(target.values, [](double done) { return done > 0; });
    return target.times[std::max<std::ptrdiff_t>(rise - target.values.begin() - 1, 0)];
}

/// Its mean over that length of time, at times half of that apart.
Curve smoothed(const Curve& target, double width) {
    const double step = width / 2;
    const double first = std::floor(first_rise(target) / step);
    Curve mean;
    if (first > 1) {
        mean.add((first - 1) * step, 0);
    }
    double before = 0;  // Over the last step.
    for (double n = first;
         target.values.back() > 0 && mean.times.back() < target.times.back() + step; ++n) {
        const double after = target.mean(n * step, (n + 1) * step);
        if (n > 0) {
            mean.add(n * step, std::midpoint(before, after));
        }
        before = after;
    }
    return mean;
}

/// Evens the targets out, and returns the grain that the net can have.
Grain prepare(Net& net, Grain grain) {
    const std::vector<Station> stations = Layout(net, 1, Clocks::common).stations;
    const double length = net.span() + (stations.empty() ? 0 : stations.back().distance);
    double busy = 0;
    for (const Runner& runner : net.runners) {
        busy += runner.target.times.back() - first_rise(runner.target);
    }
    const double least = std::max(busy / most_bookings,
                                  length * static_cast<double>(net.runners.size()) / most_turns);
    grain.cell = std::max(grain.cell, least);
    if (const auto tick = timed::common_tick(net.timed, std::max(grain.cell / tick_worth, least))) {
        grain.cell = *tick / std::ceil(*tick / std::max(grain.cell, grain.blur / least_cells));
    }
    grain.blur = std::max(grain.blur, grain.cell);
    for (Runner& runner : net.runners) {
        stop_point();
        runner.target = smoothed(runner.target, smoothing * grain.blur);
    }
    return grain;
}

}  // namespace

Outlet outlet_of(timed::Keeper& best) {
    return {[&best](OwnControl plan) {
                const Finding finding = best.offer(std::move(plan));
                return finding.valid() ? finding.value : unlimited;
            },
            best.bound()};
}

bool has_room_on_the_way(const Net& net) {
    const TimedProblem& timed = net.timed;
    return std::ranges::all_of(net.runners, [&](const Runner& runner) {
        return std::ranges::none_of(runner.outputs, [&](const Output& output) {
            const int store = timed.limit_of[net.tanks[output.tank].buffer];
            return output.delay > 0 && store >= 0 && timed.problem.storage[store].limit == 0;
        });
    });
}

double book_on_common_clock(Net net, Grain grain, const Outlet& outlet) {
    grain = prepare(net, grain);
    const Layout layout(net, grain.cell, Clocks::common);
    Diary diary(net, layout);
    sweep(net, layout, grain.blur, common_lead * grain.blur, diary);
    return outlet.offer(diary.plan());
}

double book_on_sheared_clocks(Net net, Grain grain, const Outlet& outlet) {
    grain = prepare(net, grain);
    const Layout layout(net, grain.cell, Clocks::sheared);
    Diary diary(net, layout);
    diary.book_targets();
    double best = unlimited;
    for (int pass = 0; pass < most_passes; ++pass) {
        sweep(net, layout, grain.blur, pass > 0 ? sheared_lead * grain.blur : 0, diary);
        const double value = outlet.offer(diary.plan());
        const bool has_gained = best - value > gaining_pass * (value - outlet.bound);
        best = std::min(best, value);
        if (!has_gained) {
            break;
        }
    }
    return best;
}

}  // namespace fluidopt::booking
