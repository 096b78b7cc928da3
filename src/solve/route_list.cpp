// Splits a plan into routes. From each supply a route follows what is left of the plan's amounts
// and levels, and takes the most that all of them allow. That uses up at least one, so it ends.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "certify/replay.hpp"
#include "fluidopt/error.hpp"
#include "fluidopt/timeline.hpp"
#include "model/slices.hpp"
#include "solve/naming.hpp"

namespace fluidopt {
namespace {

class RouteLister {
public:
    RouteLister(const Problem& problem, Control plan)
        : problem_(problem),
          by_buffer_(problem.takes.transposed(problem.buffers())),
          plan_(std::move(plan)),
          levels_(settled_levels(problem, plan_)),
          visits_(problem.buffers(), -1) {
        for (int j = 0; j < problem.activities() && !problem.from_network; ++j) {
            const auto takes = problem.takes[j];
            if (problem.inputs_of(j) != 1 || takes.size() > 2) {
                throw InputError(
                    fmt::format("the plan has no routes, since {} does not move work from one "
                                "buffer to one other",
                                problem.describe_activity(j)));
            }
        }
    }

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
            add_in_order_of_departure();
        }
        return std::move(legs_);
    }

private:
    /// An amount or a level that a route passes.
    struct Hop {
        double* left = nullptr;
        double per_unit = 1;  ///< Of it, for each unit at the origin.
        int activity = -1;    ///< None for waiting.
        int interval = 0;
    };

    /// Not a buffer that only meters a network's arc.
    [[nodiscard]] bool is_place(int buffer) const {
        return !problem_.from_network || !problem_.buffer_origins[buffer].name.empty();
    }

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
                if (taken < 0 && is_place(k)) {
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
        const bool network = problem_.from_network;
        std::vector<RouteLeg> legs;
        const Origin from =
            network ? problem_.buffer_origins[origin] : Origin{problem_.buffer_names[origin]};
        int interval = -1;
        for (const Hop& hop : hops_) {
            if (hop.activity < 0) {
                continue;
            }
            if (std::exchange(interval, hop.interval) != hop.interval) {
                legs.push_back({0,
                                from.name,
                                from.commodity,
                                {},
                                plan_.times[interval],
                                plan_.times[interval + 1],
                                amount});
            }
            legs.back().arcs.push_back(network ? problem_.activity_origins[hop.activity].name
                                               : problem_.activity_names[hop.activity]);
        }
        if (!legs.empty()) {
            found_.push_back(std::move(legs));
        }
    }

    void add_in_order_of_departure() {
        std::ranges::stable_sort(found_, {}, [](const auto& legs) { return legs[0].start; });
        for (std::vector<RouteLeg>& legs : std::exchange(found_, {})) {
            const int route = legs_.empty() ? 0 : legs_.back().route + 1;
            for (RouteLeg& leg : legs) {
                leg.route = route;
                legs_.push_back(std::move(leg));
            }
        }
    }

    const Problem& problem_;
    SparseColumns by_buffer_;
    Control plan_;  ///< What no route has taken yet,
    Table levels_;  ///< and likewise.
    std::vector<Hop> hops_;
    std::vector<long> visits_;  ///< Per buffer, the count of visits to any at its last one.
    long next_visit_ = 0;
    std::vector<std::vector<RouteLeg>> found_;  ///< The present origin's routes.
    std::vector<RouteLeg> legs_;
};

}  // namespace

std::vector<RouteLeg> list_routes(const Model& model, const Solution& solution) {
    const Problem problem = lower_for(model, solution);
    return RouteLister(problem, plan_by_periods(problem, solution)).list();
}

}  // namespace fluidopt
