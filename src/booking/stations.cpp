#include "booking/stations.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <queue>
#include <tuple>

#include "base/clock.hpp"
#include "timed/ticks.hpp"

namespace fluidopt::booking {
namespace {

/// Of cells: no plan has so many, so a longer delay is as good as this one.
constexpr double longest_lead = 1 << 28;

std::vector<Station> unordered_stations(const Net& net) {
    std::vector<int> leader(net.tanks.size());
    std::iota(leader.begin(), leader.end(), 0);
    const auto find = [&](int k) {
        for (; leader[k] != k; k = leader[k]) {
            leader[k] = leader[leader[k]];
        }
        return k;
    };
    for (const Runner& runner : net.runners) {
        for (const Entry& input : runner.inputs) {
            leader[find(input.index)] = find(runner.inputs[0].index);
        }
    }
    std::vector<Station> stations(net.tanks.size());
    for (int k = 0; k < std::ssize(net.tanks); ++k) {
        stations[find(k)].tanks.push_back(k);
    }
    for (int r = 0; r < std::ssize(net.runners); ++r) {
        const std::vector<Entry>& inputs = net.runners[r].inputs;
        (inputs.empty() ? stations.emplace_back() : stations[find(inputs[0].index)])
            .runners.push_back(r);
    }
    std::erase_if(stations, [](const Station& station) {
        return station.tanks.empty() && station.runners.empty();
    });
    return stations;
}

double cells_of(double delay, double cell) {
    return std::min(timed::snapped(delay / cell), longest_lead);
}

}  // namespace

std::vector<Station> nearest_first(const Net& net, std::span<const double> tolls,
                                   const std::vector<bool>& shelters, DeadEnds dead_ends) {
    struct Offer {
        double distance = 0;
        int next = -1;
        int station = 0;
        int way = -1;
        double delay = 0;
        bool operator>(const Offer& other) const {
            return std::tie(distance, next, way, station) >
                   std::tie(other.distance, other.next, other.way, other.station);
        }
    };
    std::vector<Station> stations = unordered_stations(net);
    std::priority_queue<Offer, std::vector<Offer>, std::greater<>> due;
    std::vector<std::vector<Offer>> feeders(net.tanks.size());
    for (int s = 0; s < std::ssize(stations); ++s) {
        stop_point(s);
        const std::vector<int>& tanks = stations[s].tanks;
        if ((stations[s].runners.empty() && dead_ends == DeadEnds::as_exits) ||
            (!tanks.empty() && std::ranges::all_of(tanks, [&](int k) { return shelters[k]; }))) {
            due.push({0, -1, s});
        }
        for (const int r : stations[s].runners) {
            const Runner& runner = net.runners[r];
            if (const double delay = net.timed.delays.length[runner.activity];
                runner.outputs.empty()) {
                due.push({tolls[r] + delay, -1, s, r, delay});
            }
            for (const Output& output : runner.outputs) {
                feeders[output.tank].push_back({tolls[r] + output.delay, -1, s, r, output.delay});
            }
        }
    }
    std::vector<Station> sorted;
    std::vector<bool> is_sorted(stations.size());
    double distance = 0;
    for (int unreached = 0; sorted.size() < stations.size();) {
        stop_point(static_cast<int>(due.size()));
        if (due.empty() && dead_ends == DeadEnds::as_exits) {  // A cycle with no way out.
            for (; is_sorted[unreached]; ++unreached) {
            }
            due.push({distance, static_cast<int>(sorted.size()) - 1, unreached});
        }
        if (due.empty() || due.top().distance == unlimited) {
            break;
        }
        const Offer offer = due.top();
        due.pop();
        if (is_sorted[offer.station]) {
            continue;
        }
        is_sorted[offer.station] = true;
        distance = offer.distance;
        Station& station = stations[offer.station];
        for (const int k : station.tanks) {
            for (Offer feeder : feeders[k]) {
                feeder.distance += distance;
                feeder.next = static_cast<int>(sorted.size());
                due.push(feeder);
            }
        }
        sorted.push_back({std::move(station.tanks), std::move(station.runners), offer.way,
                          offer.next, offer.delay, distance});
    }
    return sorted;
}

Layout::Layout(const Net& net, double cell_length, Clocks kind)
    : cell(cell_length),
      clocks(kind),
      stations(nearest_first(net, std::vector<double>(net.runners.size()), net.shelters(),
                             DeadEnds::as_exits)),
      of_tank(net.tanks.size()),
      of_runner(net.runners.size()) {
    for (int s = 0; const Station& station : stations) {
        const Lead next = station.next < 0 ? Lead() : leads[station.next];
        const double more = next.phase + cells_of(station.delay, cell);
        const double cells = std::min(next.cells + std::floor(more), longest_lead);
        leads.push_back({clocks == Clocks::sheared ? static_cast<int>(cells) : 0,
                         clocks == Clocks::common ? 0 : more - std::floor(more)});
        for (const int k : station.tanks) {
            of_tank[k] = s;
        }
        for (const int r : station.runners) {
            of_runner[r] = s;
        }
        ++s;
    }
}

int Layout::longest_way() const {
    std::vector<int> lengths{0};  // From the exit's.
    for (const Station& station : stations) {
        lengths.push_back(lengths[station.next + 1] + 1);
    }
    return std::ranges::max(lengths);
}

double Layout::slack(int station, const Output& output) const {
    const Lead& from = leads[station];
    const Lead& to = leads[of_tank[output.tank]];
    return (to.cells - from.cells) + (to.phase + cells_of(output.delay, cell) - from.phase);
}

}  // namespace fluidopt::booking
