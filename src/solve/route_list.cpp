// Splits a plan into routes. From each supply a route follows what is left of the plan's amounts
// and levels, and takes the most that all of them allow. That uses up at least one, so it ends.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "certify/replay.hpp"
#include "fluidopt/error.hpp"
#include "fluidopt/timeline.hpp"
#include "solve/layout.hpp"
#include "solve/naming.hpp"
#include "solve/own_naming.hpp"
#include "solve/own_routes.hpp"
#include "solve/route_table.hpp"

namespace fluidopt {
namespace {

class RouteLister {
public:
    RouteLister(const Problem& problem, Control plan)
        : problem_(problem),
          by_buffer_(problem.takes.transposed(problem.buffers())),
          plan_(std::move(plan)),
          levels_(settled_levels(problem, plan_)),
          visits_(problem.buffers(), -1),
          table_(problem) {}

    std::vector<RouteLeg> list() && {
        for (int k = 0; k < problem_.buffers(); ++k) {
            for (int n = 0; n < plan_.intervals(); ++n) {
                const Period& period = problem_.periods[problem_.period_at(plan_.times[n])];
                const double supply = (n == 0 ? problem_.initial[k] : 0.0) +
                                      period.arrivals[k] * (plan_.times[n + 1] - plan_.times[n]);
                for (double left = supply; left > level_tolerance * supply;) {
                    left -= take_route(k, n, left, level_tolerance * supply);
                }
            }
            table_.end_origin();
        }
        return std::move(table_).legs();
    }

private:
    /// An amount or a level that a route passes.
    struct Hop {
        double* left = nullptr;
        double per_unit = 1;  ///< Of it, for each unit at the origin.
        int activity = -1;    ///< None for waiting.
        int interval = 0;
    };

    /// The activity that has most left to take from the buffer, with what it takes per unit.
    [[nodiscard]] Entry busiest_exit(int buffer, int n) const {
        Entry best{-1};
        double most = 0;
        for (const auto [j, take] : by_buffer_[buffer]) {
            if (take * plan_.amounts[n][j] > most && take > 0) {
                most = take * plan_.amounts[n][j];
                best = {j, take};
            }
        }
        return best;
    }

    /// Work waits at its origin for as long as anything does, and later only if it cannot go on.
    /// Returns where in `hops_` a cycle begins, if the way runs into one.
    std::optional<std::size_t> follow(int buffer, int n) {
        hops_.clear();
        const long first_visit = next_visit_;
        long since = first_visit;
        bool has_left = false;
        for (double held = 1; buffer >= 0 && n < plan_.intervals();) {
            if (visits_[buffer] >= since) {
                return visits_[buffer] - first_visit;
            }
            visits_[buffer] = next_visit_++;
            const auto [j, take] = busiest_exit(buffer, n);
            if (double& level = levels_[n + 1][buffer]; level > 0 && (j < 0 || !has_left)) {
                hops_.push_back({&level, held, -1, n++});
                since = next_visit_;
                continue;
            }
            if (j < 0) {
                break;  // Only rounding leads here.
            }
            hops_.push_back({&plan_.amounts[n][j], held / take, j, n});
            has_left = true;
            buffer = -1;
            for (const auto [k, taken] : problem_.takes[j]) {
                if (taken < 0 && table_.is_place(k)) {
                    buffer = k;
                    held = -taken * hops_.back().per_unit;
                }
            }
        }
        return std::nullopt;
    }

    /// Returns the amount that it accounts for. A cycle is taken out, and accounts for none.
    double take_route(int origin, int n, double most, double negligible) {
        const std::optional<std::size_t> cycle = follow(origin, n);
        const auto hops = std::span(hops_).subspan(cycle.value_or(0));
        double amount = cycle ? unlimited : most;
        for (const Hop& hop : hops) {
            amount = std::min(amount, *hop.left / hop.per_unit);
        }
        for (const Hop& hop : hops) {
            *hop.left = *hop.left / hop.per_unit > amount ? *hop.left - amount * hop.per_unit : 0.0;
        }
        if (!cycle && amount > negligible) {
            add_legs(origin, amount);
        }
        return cycle ? 0.0 : amount;
    }

    void add_legs(int origin, double amount) {
        table_.begin_route();
        int interval = -1;
        for (const Hop& hop : hops_) {
            if (hop.activity < 0) {
                continue;
            }
            if (std::exchange(interval, hop.interval) != hop.interval) {
                table_.begin_leg(origin, plan_.times[interval], plan_.times[interval + 1], amount);
            }
            table_.add_step(hop.activity);
        }
    }

    const Problem& problem_;
    SparseColumns by_buffer_;
    Control plan_;  ///< What no route has taken yet,
    Table levels_;  ///< and likewise.
    std::vector<Hop> hops_;
    std::vector<long> visits_;  ///< Per buffer, the count of visits to any at its last one.
    long next_visit_ = 0;
    RouteTable table_;
};

void require_routes(const Problem& problem) {
    const Delays& delays = problem.delays;
    if (!problem.demands.empty()) {
        throw InputError("the plan has no routes, since the model has demand or orders");
    }
    for (int j = 0; j < problem.activities() && !problem.from_network; ++j) {
        const auto at_start = delays.empty() ? problem.takes[j] : delays.at_start[j];
        const std::size_t later = delays.empty() ? 0 : delays.at_end[j].size();
        if (std::ranges::count_if(at_start, [](Entry e) { return e.value > 0; }) != 1 ||
            at_start.size() + later > 2) {
            throw InputError(fmt::format(
                "the plan has no routes, since {} does not move work from one buffer to one other",
                problem.describe_activity(j)));
        }
    }
}

}  // namespace

std::vector<RouteLeg> list_routes(const Model& model, const Solution& solution) {
    const Problem problem = lower_to_show(model, solution);
    if (const auto& plan = solution.plan; plan && needs_own_times(problem, *plan)) {
        require_routes(problem);
        const TimedProblem timed(problem);
        return list_own_routes(timed, own_plan(timed, solution));
    }
    Control plan = plan_by_periods(problem, solution);
    require_routes(problem);
    return RouteLister(problem, std::move(plan)).list();
}

}  // namespace fluidopt
