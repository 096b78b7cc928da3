#include "tolls/flow.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <queue>
#include <tuple>

#include "base/clock.hpp"
#include "model/calendar.hpp"
#include "timed/ticks.hpp"

namespace fluidopt::tolls {
namespace {

/// A strand has at least so many separate lines, whose steps a processor can overlap,
constexpr int lines_in_a_strand = 4;
/// and so many ways for each resource, since it needs loads of its own.
constexpr int ways_for_a_resource = 4;
constexpr int most_strands = 8;

bool add_way(const TimedProblem& timed, int j, std::vector<Stop>& stops) {
    const Problem& problem = timed.problem;
    const std::span<const Entry> at_start = timed.delays.at_start[j];
    const auto is_input = [](Entry entry) { return entry.value > 0; };
    const auto inputs = std::ranges::count_if(at_start, is_input);
    if (inputs != 1 || (timed.delays.length[j] > 0 && at_start.size() > 1)) {
        return inputs == 0;  // Work from outside could only add to the cost.
    }
    const auto [from, take] = *std::ranges::find_if(at_start, is_input);
    Way way{j, take, problem.cost[j] / take, timed.delays.holding[j] / take,
            timed.delays.length[j]};
    for (const auto [k, taken] : at_start) {
        if (k != from) {
            way.gives.push_back({k, -taken / take});
        }
    }
    for (const auto [k, given] : timed.delays.at_end[j]) {
        way.gives.push_back({k, given / take});
    }
    for (const auto [i, time] : problem.uses[j]) {
        way.uses.push_back({i, time / take});
        way.stays_open =
            way.stays_open && (problem.horizon ? highest_value(timed.capacity[i])
                                               : timed.capacity[i].steps.back().value) > 0;
    }
    stops[from].ways.push_back(std::move(way));
    return true;
}

/// Sets the quickest ways. Returns the buffers by their delay to the exit, and then by their steps.
std::vector<int> by_nearness(std::vector<Stop>& stops) {
    std::priority_queue<std::tuple<double, int, int, int, int>,
                        std::vector<std::tuple<double, int, int, int, int>>, std::greater<>>
        due;
    for (int k = 0; k < std::ssize(stops); ++k) {
        for (int w = 0; w < std::ssize(stops[k].ways); ++w) {
            if (stops[k].ways[w].gives.empty()) {
                due.emplace(stops[k].ways[w].delay, 0, k, w, -1);
            }
        }
    }
    std::vector<int> nearest;
    while (!due.empty()) {
        const auto [delay, steps, k, way, next] = due.top();
        due.pop();
        if (stops[k].quickest < 0 && stops[k].ways[way].stays_open) {
            stops[k].quickest = way;
            stops[k].next = next;
            nearest.push_back(k);
            for (const auto& [from, w] : stops[k].feeders) {
                due.emplace(delay + stops[from].ways[w].delay, steps + 1, from, w, k);
            }
        }
    }
    for (int k = 0; k < std::ssize(stops); ++k) {
        if (stops[k].quickest < 0) {
            nearest.push_back(k);
        }
    }
    return nearest;
}

/// Level by level from the exit. Where a cycle holds that up, the nearest buffer goes first.
void put_in_order(Flow& flow) {
    const std::vector<int> nearest = by_nearness(flow.stops);
    std::vector<std::ptrdiff_t> awaited(flow.stops.size());
    for (const Stop& stop : flow.stops) {
        for (const auto& [from, way] : stop.feeders) {
            ++awaited[from];
        }
    }
    std::ranges::copy_if(nearest, std::back_inserter(flow.order),
                         [&](int k) { return awaited[k] == 0; });
    auto forced = nearest.begin();
    for (int rank = 0; rank < std::ssize(nearest); ++rank) {
        if (rank == std::ssize(flow.order)) {
            forced = std::find_if(forced, nearest.end(), [&](int k) { return awaited[k] > 0; });
            awaited[*forced] = 0;
            flow.order.push_back(*forced);
        }
        flow.stops[flow.order[rank]].rank = rank;
        for (const auto& [from, way] : flow.stops[flow.order[rank]].feeders) {
            if (--awaited[from] == 0) {
                flow.order.push_back(from);
            }
        }
    }
}

void find_dearest(Flow& flow) {
    double highest = 0;
    for (const int k : flow.order) {
        Stop& stop = flow.stops[k];
        stop.dearest = flow.timed.problem.holding_cost[k];
        for (const Way& way : stop.ways) {
            double onwards = 0;
            for (const auto [to, given] : way.gives) {
                onwards += given * flow.stops[to].dearest;
            }
            stop.dearest = std::max(stop.dearest, onwards);
        }
        highest = std::max(highest, stop.dearest);
    }
    for (Stop& stop : flow.stops) {
        stop.dearest = stop.dearest > 0 ? stop.dearest : highest;
    }
}

void make_strands(Flow& flow) {
    const Problem& problem = flow.timed.problem;
    std::vector<std::size_t> sizes;
    for (int first = 0; first < problem.buffers(); ++first) {
        if (flow.stops[first].line >= 0) {
            continue;
        }
        std::size_t& size = sizes.emplace_back();
        for (std::vector<int> due{first}; !due.empty();) {
            const int k = due.back();
            due.pop_back();
            if (std::exchange(flow.stops[k].line, static_cast<int>(sizes.size()) - 1) >= 0) {
                continue;
            }
            size += 1 + flow.stops[k].ways.size();
            for (const auto& [from, way] : flow.stops[k].feeders) {
                due.push_back(from);
            }
            for (const Way& way : flow.stops[k].ways) {
                std::ranges::transform(way.gives, std::back_inserter(due), &Entry::index);
            }
        }
    }
    const int most =
        std::min({static_cast<int>(sizes.size()) / lines_in_a_strand, most_strands,
                  problem.activities() / (ways_for_a_resource * std::max(problem.resources(), 1))});
    flow.strands.resize(std::bit_floor(static_cast<unsigned>(std::max(most, 1))));
    std::vector<std::size_t> loads(flow.strands.size());
    std::vector<std::ptrdiff_t> strand_of;
    for (const std::size_t size : sizes) {
        strand_of.push_back(std::ranges::min_element(loads) - loads.begin());
        loads[strand_of.back()] += size;
    }
    for (const int k : flow.order) {
        flow.strands[strand_of[flow.stops[k].line]].push_back(k);
    }
}

}  // namespace

std::vector<double> Flow::leads(double cell) const {
    std::vector<double> leads(stops.size());
    for (const int k : order) {
        if (const Stop& stop = stops[k]; stop.quickest >= 0) {
            leads[k] = timed::in_cells(stop.ways[stop.quickest].delay, cell, true) +
                       (stop.next < 0 ? 0.0 : leads[stop.next]);
        }
    }
    return leads;
}

std::vector<bool> Flow::within_reach(const std::vector<bool>& is_chosen) const {
    std::vector<bool> is_kept(is_chosen.size());
    std::vector<bool> is_reached(stops.size());
    std::vector<int> due;
    std::ranges::copy_if(order, std::back_inserter(due),
                         [&](int k) { return stops[k].is_supplied; });
    while (!due.empty()) {
        const int k = due.back();
        due.pop_back();
        for (int w = 0; !is_reached[k] && w < std::ssize(stops[k].ways); ++w) {
            if (const Way& way = stops[k].ways[w];
                is_chosen[way.activity] || w == stops[k].quickest) {
                is_kept[way.activity] = true;
                std::ranges::transform(way.gives, std::back_inserter(due), &Entry::index);
            }
        }
        is_reached[k] = true;
    }
    return is_kept;
}

std::vector<int> Flow::passed(const std::vector<int>& buffers,
                              const std::vector<bool>& is_kept) const {
    std::vector<int> kept;
    std::ranges::copy_if(buffers, std::back_inserter(kept), [&](int k) {
        return stops[k].is_supplied ||
               std::ranges::any_of(stops[k].feeders, [&](const auto& feeder) {
                   return is_kept[stops[feeder.first].ways[feeder.second].activity];
               });
    });
    return kept;
}

std::optional<Flow> as_flow(const TimedProblem& timed) {
    const Problem& problem = timed.problem;
    if (problem.resources() == 0 || problem.activities() == 0 || problem.has_quadratic_costs() ||
        problem.has_endless_arrivals() || !problem.cost_schedules.empty() || problem.is_deadline ||
        std::ranges::count(problem.holding_cost, 0.0) == problem.buffers()) {
        return std::nullopt;
    }
    Flow flow{timed, std::vector<Stop>(problem.buffers())};
    for (int j = 0; j < problem.activities(); ++j) {
        stop_point(j);
        if (!add_way(timed, j, flow.stops)) {
            return std::nullopt;
        }
    }
    const std::vector<double> supply = problem.supply_until(timed.end());
    for (int k = 0; k < problem.buffers(); ++k) {
        flow.stops[k].is_supplied = supply[k] > 0;
        for (int w = 0; w < std::ssize(flow.stops[k].ways); ++w) {
            for (const Entry& output : flow.stops[k].ways[w].gives) {
                flow.stops[output.index].feeders.emplace_back(k, w);
            }
        }
    }
    put_in_order(flow);
    find_dearest(flow);
    make_strands(flow);
    return flow;
}

}  // namespace fluidopt::tolls
