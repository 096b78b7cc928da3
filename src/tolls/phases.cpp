#include "tolls/phases.hpp"

#include <algorithm>
#include <cmath>
#include <queue>
#include <tuple>

#include "timed/ticks.hpp"

namespace fluidopt::tolls {
namespace {

/// A resource is dear if its users' mean toll is worth more than waiting for so many cells.
constexpr double dear_toll = 1;

/// Per buffer, whether its work goes to a dear resource.
std::vector<bool> find_anchors(const Flow& flow, const Targets& targets, double cell) {
    const std::vector<double>& moved = targets.totals;
    std::vector<double> waiting(targets.earnings.size());
    for (const Stop& stop : flow.stops) {
        for (const Way& way : stop.ways) {
            for (const Entry& use : way.uses) {
                waiting[use.index] += moved[way.activity] * stop.dearest * cell;
            }
        }
    }
    std::vector<bool> anchors;
    for (const Stop& stop : flow.stops) {
        anchors.push_back(std::ranges::any_of(stop.ways, [&](const Way& way) {
            return moved[way.activity] > 0 && std::ranges::any_of(way.uses, [&](const Entry& use) {
                       return targets.earnings[use.index] > dear_toll * waiting[use.index];
                   });
        }));
    }
    return anchors;
}

/// A flow, as one of its two buffers sees it.
struct Tie {
    bool is_urgent = false;  ///< Not into an anchor, where stock tends to wait anyway.
    double amount = 0;
    int other = 0;
    double shift = 0;  ///< The other's phase, less this one's.

    bool operator<(const Tie& tie) const {
        return std::tie(is_urgent, amount, other, shift) <
               std::tie(tie.is_urgent, tie.amount, tie.other, tie.shift);
    }
};

}  // namespace

double delay_in_cells(double delay, double cell) {
    // Well above the rounding of a time, and so little that straightening sees no delay in it.
    constexpr double finest = 0x1p-33;
    const double cells = timed::snapped(delay / cell);
    return cells == std::floor(cells) ? cells : finest * (std::ceil(cells / finest) + 1);
}

std::vector<double> plan_phases(const Flow& flow, const Targets& targets, double cell,
                                Anchoring anchoring) {
    const std::vector<double>& moved = targets.totals;
    const std::vector<bool> anchors = anchoring == Anchoring::none
                                          ? std::vector(flow.stops.size(), false)
                                          : find_anchors(flow, targets, cell);
    std::vector<std::vector<Tie>> ties(flow.stops.size());
    for (const int k : flow.order) {
        for (int w = 0; w < std::ssize(flow.stops[k].ways); ++w) {
            const Way& way = flow.stops[k].ways[w];
            const double shift = delay_in_cells(way.delay, cell);
            for (const auto [to, given] : way.gives) {
                if (const double amount = given * moved[way.activity];
                    amount > 0 || w == flow.stops[k].quickest) {
                    const bool is_urgent = amount > 0 && !anchors[to];
                    ties[k].push_back({is_urgent, amount, to, shift});
                    ties[to].push_back({is_urgent, amount, k, -shift});
                }
            }
        }
    }

    // The heaviest spanning forest, by Prim's method. A tie in the queue holds the other's phase.
    std::vector<double> phases(flow.stops.size(), -1);
    std::priority_queue<Tie> due;
    const auto grow = [&] {
        while (!due.empty()) {
            const Tie next = due.top();
            due.pop();
            if (phases[next.other] < 0) {
                phases[next.other] = next.shift - std::floor(next.shift);
                for (Tie tie : ties[next.other]) {
                    tie.shift += phases[next.other];
                    due.push(tie);
                }
            }
        }
    };
    for (const int k : flow.order) {
        if (anchors[k]) {
            due.push({true, unlimited, k, 0});
        }
    }
    for (const int k : flow.order) {
        grow();
        due.push({true, unlimited, k, 0});
    }
    grow();
    return phases;
}

}  // namespace fluidopt::tolls
