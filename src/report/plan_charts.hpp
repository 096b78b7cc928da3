// The data behind each section of a solution's page.
#pragma once

#include <optional>
#include <string>

#include "fluidopt/model.hpp"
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

/// Sets `levels`, a stacked chart for each grouping, and `stocks`, the table of the largest.
void add_levels(JsonObject& data, const PlanView& plan);

/// Sets `resources`, bottlenecks first, with the load of the first of them over time. If the prices
/// are to be trusted, it adds what capacity is worth.
void add_resources(JsonObject& data, const PlanView& plan, bool with_prices);

/// Sets `drawing`, the nodes and edges with their levels and flows, if the model is small.
void add_drawing(JsonObject& data, const PlanView& plan);

}  // namespace fluidopt::report
