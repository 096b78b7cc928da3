#include "timed/shifts.hpp"

#include <algorithm>

#include "certify/own_replay.hpp"

namespace fluidopt::timed {
namespace {

/// What the flows ask of the resource beyond this capacity from a time on, as a share of the time
/// that a unit of its smallest user takes.
double overload(const Setting& setting, const std::vector<Pieces>& flows, const Mesh& mesh,
                int resource, double capacity, double from) {
    const std::vector<double>& knots = mesh[mesh.of_resource(resource)];
    std::vector<double> loads(knots.size() - 1);
    double unit = unlimited;
    for (const auto [j, time] : setting.timed.users[resource]) {
        const Curve done = level_curve(add_up(0, flows[j], setting.end));
        for (std::size_t n = 0; n < loads.size(); ++n) {
            loads[n] += time * (done.after(knots[n + 1]) - done.after(knots[n]));
        }
        unit = std::min(unit, time * setting.units.activities[j]);
    }
    double excess = 0;
    for (std::size_t n = 0; n < loads.size(); ++n) {
        const double room = capacity * (knots[n + 1] - knots[n]);
        excess += knots[n + 1] > from ? std::max(loads[n] - room, 0.0) : 0.0;
    }
    return excess / unit;
}

}  // namespace

bool follow_shifts_further(const Setting& setting, const std::vector<Pieces>& price_flows,
                           bool lacks_time, Mesh& mesh) {
    std::vector<double> until = mesh.followed_until();
    const double farthest = until.empty() ? 0.0 : std::ranges::max(until);
    for (int i = 0; i < std::ssize(until); ++i) {
        const std::vector<Steps::Step>& steps = setting.timed.capacity[i].steps;
        const auto rest = std::ranges::upper_bound(steps, until[i], {}, &Steps::Step::from);
        // The last change always has its knot.
        if (steps.end() - rest < 2 || rest->from >= setting.end) {
            continue;
        }
        const double lowest =
            std::ranges::min_element(rest - 1, steps.end(), {}, &Steps::Step::value)->value;
        if (overload(setting, price_flows, mesh, i, lacks_time ? 0 : lowest,
                     lacks_time ? 0 : until[i]) > tuning::used_flow) {
            until[i] = std::max(tuning::following_growth * until[i], farthest);
        }
    }
    const bool grows = until != mesh.followed_until();
    if (grows) {
        mesh.follow_until(std::move(until));
    }
    return grows;
}

}  // namespace fluidopt::timed
