#include "timed/instants.hpp"

#include <algorithm>

#include "base/disjoint_sets.hpp"
#include "timed/setting.hpp"

namespace fluidopt::timed {

Instants::Instants(const TimedProblem& timed) {
    const Problem& problem = timed.problem;
    if (problem.deliveries.empty() || (problem.storage.empty() && !problem.has_assembly())) {
        return;  // No price then falls by a jump, or is negative, so the one after will do.
    }
    group_of_.resize(problem.buffers());
    groups_.resize(problem.buffers());
    DisjointSets sets(problem.buffers());
    std::vector<int> delayed;
    for (int j = 0; j < problem.activities(); ++j) {
        int first = -1;
        for (const SparseColumns* columns : {&timed.delays.at_start, &timed.delays.at_end}) {
            for (const Entry& entry :
                 problem.is_instantaneous(j) ? (*columns)[j] : std::span<const Entry>()) {
                first = first < 0 ? entry.index : first;
                sets.join(first, entry.index);
            }
        }
        if (first >= 0 && !timed.delays.at_start[j].empty() && !timed.delays.at_end[j].empty()) {
            delayed.push_back(first);
        }
    }
    for (const int k : delayed) {
        groups_[sets.find(k)].has_delay = true;
    }
    for (int k = 0; k < problem.buffers(); ++k) {
        group_of_[k] = sets.find(k);
        std::ranges::transform(problem.dated(k), std::back_inserter(groups_[group_of_[k]].dates),
                               &Dated::time);
    }
    for (Group& group : groups_) {
        std::ranges::sort(group.dates);
    }
}

bool Instants::has(int buffer, double time) const {
    if (groups_.empty()) {
        return false;
    }
    const auto& [dates, has_delay] = groups_[group_of_[buffer]];
    const auto date = std::ranges::lower_bound(dates, time * (1 - tuning::same_time));
    return (has_delay && !dates.empty()) || (date != dates.end() && !is_before(time, *date));
}

}  // namespace fluidopt::timed
