#include "booking/net.hpp"

#include <algorithm>
#include <numeric>

#include "base/clock.hpp"
#include "booking/stations.hpp"
#include "certify/own_replay.hpp"

namespace fluidopt::booking {
namespace {

bool is_used(const Runner& runner) { return runner.target.values.back() > 0; }

/// Of its limit. Targets are not so exact that a fuller shelter is sure to take the rest.
constexpr double full_share = 0.98;
/// Of the same: a shelter keeps no more of the rest, since work that passes it needs room.
constexpr double kept_share = 0.999;

/// Sets what each shelter keeps, and returns those that the targets do not fill.
std::vector<bool> fill_shelters(Net& net) {
    const Problem& problem = net.timed.problem;
    std::vector<double> levels = problem.supply_until(net.timed.end());
    for (const Runner& runner : net.runners) {
        for (const auto [k, take] : problem.takes[runner.activity]) {
            levels[k] -= take * runner.target.values.back();
        }
    }
    std::vector<bool> has_room = net.shelters();
    for (const StorageLimit& storage : problem.storage) {
        const double held = storage.held(levels);
        const double most = kept_share * storage.limit;
        for (const int k : storage.buffers) {
            if (has_room[k]) {
                has_room[k] = held < full_share * storage.limit;
                net.tanks[k].keeps = has_room[k] ? levels[k] + most - held
                                     : held > 0  ? levels[k] * most / held
                                                 : 0.0;
            }
        }
    }
    return has_room;
}

/// Each station's is the quickest of the ways out that stay open and need the fewest runners which
/// have no target. It ends in a shelter that could fill only if there is no other.
void choose_ways_out(Net& net) {
    const TimedProblem& timed = net.timed;
    const double detour =
        std::accumulate(timed.delays.length.begin(), timed.delays.length.end(), 1.0);
    std::vector<double> tolls;
    for (const Runner& runner : net.runners) {
        const bool stays_open = std::ranges::all_of(
            timed.problem.uses[runner.activity],
            [&](const Entry& use) { return timed.capacity[use.index].steps.back().value > 0; });
        tolls.push_back(!stays_open ? unlimited : is_used(runner) ? 0 : detour);
    }
    const std::vector<bool> with_room = fill_shelters(net);
    std::vector<bool> without_limit = with_room;
    for (std::size_t k = 0; k < with_room.size(); ++k) {
        without_limit[k] = with_room[k] && timed.limit_of[k] < 0;
    }
    std::vector<bool> has_way(net.tanks.size());
    for (const std::vector<bool>& shelters : {without_limit, with_room}) {
        for (const Station& station : nearest_first(net, tolls, shelters, DeadEnds::left_out)) {
            if (station.way >= 0 && !station.tanks.empty() && !has_way[station.tanks[0]]) {
                has_way[station.tanks[0]] = net.runners[station.way].takes_rest = true;
            }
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

bool has_limited_shelter(const TimedProblem& timed) {
    for (int k = 0; k < std::ssize(timed.problem.may_stay); ++k) {
        if (timed.problem.may_stay[k] && timed.limit_of[k] >= 0) {
            return true;
        }
    }
    return false;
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
