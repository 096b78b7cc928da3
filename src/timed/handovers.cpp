#include "timed/handovers.hpp"

#include <algorithm>

#include "base/clock.hpp"

namespace fluidopt::timed {
namespace {

/// Rising, and without those that are near a smaller one.
std::vector<double> thinned_out(std::vector<double> lengths) {
    std::ranges::sort(lengths);
    std::vector<double> kept;
    for (const double length : lengths) {
        if (kept.empty() || length > tuning::handover_ratio * kept.back()) {
            kept.push_back(length);
        }
    }
    return kept;
}

}  // namespace

void add_handovers(const Setting& setting, Mesh& mesh) {
    const TimedProblem& timed = setting.timed;
    const std::vector<Pieces> slots = mesh.slots(std::vector(setting.problem.activities(), true));
    const std::vector<double> to_exit = delays_to_exit(timed);
    for (int i = 0; i < setting.problem.resources(); ++i) {
        stop_point();
        std::vector<double> heads;
        std::vector<double> tails;
        for (const Entry& user : timed.users[i]) {
            if (!slots[user.index].empty()) {
                heads.push_back(slots[user.index][0].start);
                tails.push_back(delay_onwards(timed, user.index, to_exit));
            }
        }
        std::vector<double> times = thinned_out(std::move(heads));
        for (const double tail : thinned_out(std::move(tails))) {
            times.push_back(earlier_by(setting.end, tail));
        }
        for (const Entry& user : timed.users[i]) {
            for (const double time : times) {
                mesh.add(mesh.of_activity(user.index), time, false);
            }
        }
    }
}

}  // namespace fluidopt::timed
