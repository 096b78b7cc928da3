#include "trips/knots.hpp"

#include <algorithm>

#include "base/clock.hpp"

namespace fluidopt::trips {
namespace {

/// Of the last time. On a steeper slope, the rounding of a time would show in the price.
constexpr double jump_length = 2e-6;

/// A toll may jump at each change, which it does on the side that has less capacity.
void add_changes(const Steps& schedule, double jump, double horizon, std::vector<double>& times) {
    for (std::size_t n = 1; n < schedule.steps.size(); ++n) {
        const auto [from, value] = schedule.steps[n];
        const double beside = value > schedule.steps[n - 1].value ? from - jump : from + jump;
        times.insert(times.end(), {from, std::clamp(beside, 0.0, horizon)});
    }
    std::ranges::sort(times);
    times.erase(std::unique(times.begin(), times.end()), times.end());
}

}  // namespace

Knots::Knots(const Network& network, std::vector<std::vector<double>> times) {
    const int resources = network.problem().resources();
    double end = network.problem().periods.back().start;
    for (const std::vector<double>& own : times) {
        end = std::max(end, own.back());
    }
    shortest_ = jump_length * end;
    std::vector<double> barring(resources + 1);
    const double detour = std::ranges::max(network.links, {}, &Link::cost).cost;
    for (const Link& link : network.links) {
        if (link.use > 0) {
            const double waiting = network.flow.stops[link.from].dearest * end;
            barring[link.resource] =
                std::max(barring[link.resource], 2 * (waiting + detour) / link.use);
        }
    }
    for (int i = 0; i < resources; ++i) {
        stop_point(i);
        add_changes(network.timed().capacity[i], shortest_, network.timed().end(), times[i]);
        add_resource(times[i], network.timed().capacity[i], barring[i]);
    }
    // For the links that need none, and one more so that every knot in use has a next.
    add_resource({0.0}, Steps(1), 0);
    add_resource({0.0}, Steps(1), 0);
    first_.push_back(count());
}

void Knots::add_resource(const std::vector<double>& times, const Steps& schedule, double barring) {
    resources_.insert(resources_.end(), times.size(), static_cast<int>(first_.size()));
    first_.push_back(count());
    auto step = schedule.steps.begin();
    double before = 0;
    for (std::size_t n = 0; n < times.size(); ++n) {
        for (; step + 1 != schedule.steps.end() && step[1].from <= times[n]; ++step) {
        }
        const double span = n + 1 < times.size() ? times[n + 1] - times[n] : 0.0;
        const double after = step->value * span / 2;
        times_.push_back(times[n]);
        spans_.push_back(span);
        steepness_.push_back(span > 0 ? 1 / span : 0.0);
        capacity_.push_back(span > 0 ? before + after : 0.0);
        closures_.push_back(before == 0 && step->value == 0 ? barring : 0.0);
        before = after;
    }
}

int Knots::locate(int resource, double time) const {
    const auto next = std::upper_bound(times_.begin() + first(resource) + 1,
                                       times_.begin() + last(resource) + 1, time);
    return static_cast<int>(next - times_.begin()) - 1;
}

}  // namespace fluidopt::trips
