// A solution laid out over time in the model's own names: for tables, charts and summaries.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fluidopt/model.hpp"
#include "fluidopt/solution.hpp"

namespace fluidopt {

struct Timeline {
    /// A buffer, or one commodity at a node.
    struct Stock {
        std::string name;
        std::string commodity{};       ///< Empty unless the network lists commodities.
        std::vector<double> levels{};  ///< At each time, linear in between.
        /// Likewise, the demand and orders that wait. Empty for a buffer that has none.
        std::vector<double> backlog{};
        bool may_stay = false;
    };
    /// An activity, or one commodity on an arc.
    struct Flow {
        std::string name;
        std::string commodity{};
        std::vector<double> amounts{};  ///< In each interval.
        /// At each time, what has been started and has not arrived. Empty without a delay.
        std::vector<double> under_way{};
    };
    /// A resource, or an arc of limited capacity.
    struct Load {
        struct Use {
            int flow = 0;              ///< Index into `flows`.
            double time_per_unit = 0;  ///< In the units of `capacity` times time.
        };
        std::string name;
        std::vector<Use> uses{};
        std::vector<double> capacity{};     ///< In each interval. For an arc, its highest rate.
        std::vector<double> utilisation{};  ///< In each interval, from 0 to 1.
        std::vector<double>
            prices{};      ///< Worth of a unit of capacity per unit of time, at `price_times`.
        double worth = 0;  ///< Cost saved per unit of capacity added throughout, at the margin.
        bool is_bottleneck = false;  ///< The worth stands out from the solver's error.
    };

    std::vector<double> times{};  ///< The plan's times and those at which a schedule changes.
    std::vector<double> price_times{};
    std::vector<Stock> stocks{};
    std::vector<Flow> flows{};
    std::vector<Load> loads{};
    std::optional<double> empty_at{};  ///< From when only what may stay is left, if that happens.
    /// Whether the items have too many times of their own to list them all. Levels and amounts are
    /// then still exact at `times`, but need not be linear in between.
    bool is_sampled = false;
};

/// Throws InputError if the solution has no plan or does not fit the model's names.
[[nodiscard]] Timeline timeline(const Model& model, const Solution& solution);

/// A part of a route that is covered without waiting. Most routes have only one.
struct RouteLeg {
    int route = 0;                    ///< From 0. A route's legs follow each other.
    std::string origin{};             ///< The node or buffer at which the route starts.
    std::string commodity{};          ///< Empty unless the network lists commodities.
    std::vector<std::string> arcs{};  ///< Or activities, in order.
    double start = 0;                 ///< The amount moves at an even rate from `start` to `end`.
    double end = 0;
    double amount = 0;  ///< As counted at the origin.
};

/// The plan as routes from the supplies and arrivals, whichever engine made it. Throws InputError
/// as `timeline` does, or if an activity of a processing model has several inputs or outputs.
[[nodiscard]] std::vector<RouteLeg> list_routes(const Model& model, const Solution& solution);

}  // namespace fluidopt
