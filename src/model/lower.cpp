// Lowers a processing model, which needs little more than turning names into positions.

#include <algorithm>

#include "model/calendar.hpp"
#include "model/name_index.hpp"
#include "model/network.hpp"
#include "model/problem.hpp"

namespace fluidopt {
namespace {

bool any_has_delay(const Processing& system) {
    return std::ranges::any_of(system.activities, [](const Activity& a) { return a.delay > 0; });
}

Problem lower_processing(const Processing& system, std::optional<double> horizon,
                         const Unrolling& unrolling) {
    Problem problem{.horizon = horizon};
    Calendar calendar;
    for (const Resource& resource : system.resources) {
        problem.resource_names.push_back(resource.name);
        calendar.add_resource(resource.capacity);
    }
    for (const Buffer& buffer : system.buffers) {
        if (buffer.storage != unlimited) {
            problem.storage.push_back({{problem.buffers()}, buffer.storage});
        }
        problem.buffer_names.push_back(buffer.name);
        problem.initial.push_back(buffer.initial);
        problem.holding_cost.push_back(buffer.holding_cost);
        calendar.add_buffer(buffer.arrival_rate);
    }
    const NameIndex buffers(system.buffers);
    const NameIndex resources(system.resources);
    std::vector<Entry> column;
    const auto add = [&](const Amounts& amounts, const NameIndex& index, double sign) {
        for (const auto& [name, amount] : amounts) {
            column.push_back({index.find(name), sign * amount});
        }
    };
    const auto add_delay = [&](const Activity& activity) {
        Delays& delays = problem.delays;
        delays.length.push_back(activity.delay);
        delays.under_way.push_back(activity.under_way);
        column.clear();
        add(activity.from, buffers, 1);
        delays.holding.push_back(dot(column, problem.holding_cost));
        add(activity.to, buffers, activity.delay > 0 ? 0 : -1);
        delays.at_start.append(column);
        column.clear();
        add(activity.to, buffers, activity.delay > 0 ? 1 : 0);
        delays.at_end.append(column);
    };
    const bool has_delays = any_has_delay(system);
    for (const Activity& activity : system.activities) {
        problem.activity_names.push_back(activity.name);
        problem.cost.push_back(activity.cost);
        problem.quadratic_cost.push_back(activity.quadratic_cost);
        column.clear();
        add(activity.from, buffers, 1);
        add(activity.to, buffers, -1);
        problem.takes.append(column);
        column.clear();
        add(activity.uses, resources, 1);
        problem.uses.append(column);
        if (has_delays) {
            add_delay(activity);
        }
    }
    std::move(calendar).lay_out(problem, unrolling);
    return problem;
}

}  // namespace

bool has_delays(const Model& model) {
    const auto* network = std::get_if<Network>(&model.system);
    return network != nullptr ? has_travel_times(*network)
                              : any_has_delay(std::get<Processing>(model.system));
}

bool has_work_under_way(const Model& model) {
    if (const auto* network = std::get_if<Network>(&model.system)) {
        return std::ranges::any_of(network->arcs, [](const Arc& arc) {
            return std::visit([](const auto& work) { return !work.empty(); }, arc.under_way);
        });
    }
    return std::ranges::any_of(std::get<Processing>(model.system).activities,
                               [](const Activity& a) { return !a.under_way.empty(); });
}

Problem lower(const Model& model, const Unrolling& unrolling) {
    validate(model);
    const auto* network = std::get_if<Network>(&model.system);
    return network != nullptr
               ? lower_network(*network, model.horizon, unrolling)
               : lower_processing(std::get<Processing>(model.system), model.horizon, unrolling);
}

}  // namespace fluidopt
