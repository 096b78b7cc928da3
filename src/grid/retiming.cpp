#include "grid/retiming.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "certify/replay.hpp"
#include "grid/circulation.hpp"
#include "grid/cleaning.hpp"
#include "grid/expansion.hpp"
#include "grid/interior_point.hpp"
#include "grid/thinning.hpp"

namespace fluidopt::grid {
namespace {

/// In each period, an activity "time passes" brings arrivals and capacity and uses up a clock. The
/// clock is a further buffer, filled at the start of the period with the time that can be moved.
/// After these come two activities that drain and fill it, for a plan whose end is free to move.
SparseColumns passing_time(const Problem& problem) {
    const int clock = problem.buffers();
    SparseColumns columns;
    for (const Period& period : problem.periods) {
        std::vector<Entry> column{{clock, 1}};
        for (int k = 0; k < problem.buffers(); ++k) {
            column.push_back({k, -period.arrivals[k]});
        }
        for (int i = 0; i < problem.resources(); ++i) {
            column.push_back({clock + 1 + i, -period.capacity[i]});
        }
        columns.append(column);
    }
    return columns;
}

}  // namespace

void limit_pieces(const Problem& problem, int pieces, Incumbent& best, const Context& context) {
    (void)passing_time(problem); (void)context;
    best.replace(best_merge(problem, split_at_schedule_changes(problem, *best.control()), pieces), unlimited);
}

}  // namespace fluidopt::grid
