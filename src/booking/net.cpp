#include "booking/net.hpp"

#include <algorithm>

#include "base/clock.hpp"
#include "booking/stations.hpp"
#include "certify/own_replay.hpp"

namespace fluidopt::booking {
namespace {

bool is_used(const Runner& runner) { return runner.target.values.back() > 0; }

/// Those that the targets do not fill.
std::vector<bool> shelters_with_room(const Net& net) {
    // Of a limit: targets are no more exact than this.
    constexpr double full_share = 0.99;
    const Problem& problem = net.timed.problem;
    std::vector<double> levels = problem.supply_until(net.timed.end());
    for (const Runner& runner : net.runners) {
        for (const auto [k, take] : problem.takes[runner.activity]) {
            levels[k] -= take * runner.target.values.back();
        }
    }
    std::vector<bool> shelters = net.shelters();
    for (const StorageLimit& storage : problem.storage) {
        const bool has_room = storage.held(levels) < full_share * storage.limit;
        for (const int k : storage.buffers) {
            shelters[k] = shelters[k] && has_room;
        }
    }
    return shelters;
}

/// Each station's is the quickest of the ways out that stay open and need the fewest runners which
/// have no target.
void choose_ways_out(Net& net) {
    const TimedProblem& timed = net.timed;
    double detour = 1;
    for (const double delay : timed.delays.length) {
        detour += delay;
    }
    const std::vector<bool> shelters = net.shelters();
    std::vector<double> tolls;
    for (const Runner& runner : net.runners) {
        const bool stays_open = std::ranges::all_of(
            timed.problem.uses[runner.activity],
            [&](const Entry& use) { return timed.capacity[use.index].steps.back().value > 0; });
        const bool leaves_shelter = std::ranges::any_of(
            runner.inputs, [&](const Entry& input) { return shelters[input.index]; });
        tolls.push_back(!stays_open || leaves_shelter ? unlimited : is_used(runner) ? 0 : detour);
    }
    for (const Station& station :
         nearest_first(net, tolls, shelters_with_room(net), DeadEnds::left_out)) {
        if (station.way >= 0 && !station.tanks.empty()) {
            net.runners[station.way].takes_rest = true;
        }
    }
}

/// Those that have targets, and the ways out that work can come to.
void keep_needed_runners(Net& net) {
    std::vector<bool> is_needed(net.runners.size());
    std::vector<int> due;
    const auto need = [&](int r) {
        is_needed[r] = true;
        for (const Output& output : net.runners[r].outputs) {
            due.push_back(output.tank);
        }
    };
    std::vector<int> way_out(net.tanks.size(), -1);
    for (int r = 0; r < std::ssize(net.runners); ++r) {
        if (is_used(net.runners[r])) {
            need(r);
        }
        for (const Entry& input : net.runners[r].inputs) {
            way_out[input.index] = net.runners[r].takes_rest ? r : way_out[input.index];
        }
    }
    for (int k = 0; k < std::ssize(net.tanks); ++k) {
        if (!net.tanks[k].supply.empty()) {
            due.push_back(k);
        }
    }
    while (!due.empty()) {
        const int r = way_out[due.back()];
        due.pop_back();
        if (r >= 0 && !is_needed[r]) {
            need(r);
        }
    }
    std::erase_if(net.runners, [&](const Runner& runner) { return !is_needed[runner.activity]; });
}

}  // namespace

std::vector<bool> Net::shelters() const {
    const std::vector<bool>& may_stay = timed.problem.may_stay;
    std::vector<bool> result;
    for (const Tank& tank : tanks) {
        result.push_back(!may_stay.empty() && may_stay[tank.buffer]);
    }
    return result;
}

double Net::span() const {
    double last = 0;
    for (const Runner& runner : runners) {
        last = std::max(last, runner.target.times.back());
    }
    return last;
}

Net whole_net(const TimedProblem& timed, double end) {
    const Problem& problem = timed.problem;
    Net net{timed};
    for (int k = 0; k < problem.buffers(); ++k) {
        stop_point(k);
        Tank& tank = net.tanks.emplace_back(Tank{k, timed.deliveries(k, end)});
        if (problem.initial[k] > 0) {
            tank.supply.push_back({0, 0, problem.initial[k]});
        }
    }
    for (int j = 0; j < problem.activities(); ++j) {
        stop_point(j);
        Runner& runner = net.runners.emplace_back(Runner{j});
        for (const auto [k, take] : timed.delays.at_start[j]) {
            if (take > 0) {
                runner.inputs.push_back({k, take});
            } else {
                runner.outputs.push_back({k, -take});
            }
        }
        for (const auto [k, given] : timed.delays.at_end[j]) {
            runner.outputs.push_back({k, given, timed.delays.length[j]});
        }
    }
    return net;
}

Net net_of(const TimedProblem& timed, std::vector<Curve> targets, bool empties) {
    Net net = whole_net(timed, timed.last_arrival());
    for (Runner& runner : net.runners) {
        runner.target = std::move(targets[runner.activity]);
    }
    if (empties) {
        choose_ways_out(net);
    }
    keep_needed_runners(net);
    return net;
}

Net net_of(const TimedProblem& timed, const OwnControl& plan) {
    std::vector<Curve> targets;
    double last = 0;
    for (const Pieces& pieces : plan.activities) {
        stop_point();
        const double end = pieces.empty() ? 0 : pieces.back().end;
        targets.push_back(level_curve(add_up(0, pieces, end)));
        last = std::max(last, end);
    }
    return net_of(timed, std::move(targets), last < timed.end());
}

}  // namespace fluidopt::booking
