// The data behind each section of a solution's page.
#pragma once

#include <optional>
#include <string>

#include "fluidopt/model.hpp"
#include "fluidopt/orders.hpp"
#include "fluidopt/timeline.hpp"
#include "report/bands.hpp"
#include "report/groups.hpp"
#include "report/script_data.hpp"

namespace fluidopt::report {

/// A plan as the sections see it.
struct PlanView {
    const Model& model;
    const Timeline& timeline;
    Knots knots;
    std::optional<Grouping> products;
};

/// Sets `levels`, a stacked chart for each grouping, and the tables of the largest `stocks` and of
/// the most that is `underWay`.
void add_levels(JsonObject& data, const PlanView& plan);

/// Sets `resources`, bottlenecks first, with the load of the first of them over time. If the prices
/// are to be trusted, it adds what capacity is worth.
void add_resources(JsonObject& data, const PlanView& plan, bool with_prices);

/// Sets `drawing`, the nodes and edges with their levels and flows, if the model is small. Tells
/// whether it is.
bool add_drawing(JsonObject& data, const PlanView& plan);

/// Sets `demand`, if there is any: the backlog over time, what is late, and with prices what one
/// more unit would cost.
void add_demand(JsonObject& data, const PlanView& plan, const OrderBook& book, bool with_prices);

/// Sets `map`, a coarser picture of a large network.
void add_map(JsonObject& data, const PlanView& plan);

/// From this share of its capacity on, a resource is shown as fully loaded.
inline constexpr double full_load = 0.99;

}  // namespace fluidopt::report
