// The steps in a route table, and the buffers and activities that they become.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fluidopt/model.hpp"
#include "import/name_list.hpp"

namespace fluidopt::io {

struct RouteStep {
    /// One of the machines that can do the step.
    struct Choice {
        std::size_t machine = 0;
        double time = 0;
        double delay = 0;
        double cost = 0;
        std::size_t line = 0;
    };
    double number = 0;
    std::vector<Choice> choices{};
    std::optional<double> wip{};
    std::optional<double> holding_cost{};
    std::optional<double> arrival_rate{};
    Amounts components{};  ///< Taken for each unit, from a bill of material.
};

/// In numeric order.
using Route = std::vector<RouteStep>;

struct MachineList {
    struct Count {
        std::optional<double> value{};
        std::string place{};  ///< Where it is given.
    };
    NameList names{};
    std::vector<Count> counts{};
    bool is_complete = false;  ///< A sheet lists them all, so a route cannot add one.
};

/// A route for each product, in the order of `products`, which must be empty before.
[[nodiscard]] std::vector<Route> read_routes(SheetRows& rows, NameList& products,
                                             MachineList& machines);

/// Whether any step has units waiting or arriving.
[[nodiscard]] bool has_work(const Route& route);

struct RouteEnds {
    /// Units may be started at will, and end in the buffer that has the product's name. Otherwise
    /// there are only those that wait or arrive, and they leave the system.
    bool is_stocked = false;
    double holding_cost = 1;  ///< Of a step that has none.
};

void add_route(Processing& system, const std::string& product, const Route& route,
               const NameList& machines, const RouteEnds& ends);

}  // namespace fluidopt::io
