#include "model/slices.hpp"

#include "model/own_times.hpp"

#include <algorithm>
#include <functional>

namespace fluidopt {
namespace {

/// Copied nodes and arcs. Lowered whole and solved, each takes over a kilobyte, and judging the
/// answer in the model's own units after a stop takes 5 microseconds.
constexpr double most_quick_items = 1e5;
constexpr double most_whole_items = 1e6;

constexpr std::string_view path_mark = ", path ";

bool has_linear_cost(const Arc& arc) {
    return holds_for_all(arc.cost, [](const Steps& cost) { return cost.steps.size() == 1; }) &&
           holds_for_all(arc.quadratic_cost, [](double cost) { return cost == 0; });
}

bool may_stay_at(const Node& node) { return !holds_for_all(node.may_stay, std::logical_not<>()); }

bool has_plain_name(const Commodity& commodity) {
    const std::string& name = commodity.name;
    return !name.empty() && name.find('[') == std::string::npos &&
           name.find(path_mark) == std::string::npos;
}

bool copies_more_than(double items, const Model& model) {
    const auto* network = std::get_if<Network>(&model.system);
    return network != nullptr && copied_items(*network) > items;
}

const Network& valid_network(const Model& model) {
    validate(model);
    return std::get<Network>(model.system);
}

}  // namespace

bool Slices::are_possible(const Model& model) {
    const auto* network = std::get_if<Network>(&model.system);
    return network != nullptr && network->commodities.size() > 1 &&
           std::ranges::all_of(network->commodities, has_plain_name) &&
           std::ranges::all_of(network->arcs, has_linear_cost) && !has_travel_times(*network) &&
           !has_schedules(*network) && std::ranges::none_of(network->nodes, may_stay_at);
}

bool Slices::are_quicker(const Model& model) {
    return copies_more_than(most_quick_items, model) && are_possible(model);
}

bool Slices::are_needed(const Model& model) {
    return copies_more_than(most_whole_items, model) && are_possible(model);
}

Slices::Slices(const Model& model)
    : horizon_(model.horizon),
      index_(valid_network(model)),
      commodities_(commodities_of(network())),
      commodity_names_(network().commodities) {}

Slice Slices::lower(std::span<const Commodity> commodities, Naming naming,
                    const ArcLists* arcs) const {
    Slice slice = lower_slice(index_, commodities, naming, arcs);
    slice.problem.horizon = horizon_;
    return slice;
}

Slice Slices::of_commodity(int commodity, Naming naming) const {
    return lower(std::span(commodities_).subspan(commodity, 1), naming, nullptr);
}

Slice Slices::on_arcs(const ArcLists& arcs) const {
    return lower(commodities_, Naming::full, &arcs);
}

Problem Slices::resources() const { return lower({}, Naming::full, nullptr).problem; }

int Slices::commodity_of(std::string_view name) const {
    const std::size_t open = name.rfind('[');
    if (open == std::string_view::npos || !name.ends_with(']')) {
        return -1;
    }
    const std::string_view inside = name.substr(open + 1, name.size() - open - 2);
    return commodity_names_.find(inside.substr(0, inside.find(path_mark)));
}

Problem Slices::for_plan(const Plan& plan) const {
    ArcLists arcs(count());
    for (std::size_t seen = 0; const auto& [name, amounts] : plan.amounts) {
        stop_point(seen++);
        const int commodity = commodity_of(name);
        const int arc = index_.arcs.find(std::string_view(name).substr(0, name.rfind(" [")));
        if (commodity >= 0 && arc >= 0) {
            arcs[commodity].push_back(arc);
        }
    }
    for (std::vector<int>& list : arcs) {
        std::ranges::sort(list);
        list.erase(std::unique(list.begin(), list.end()), list.end());
    }
    return on_arcs(arcs).problem;
}

Model as_solved(Model model, Objective objective) {
    if (objective == Objective::makespan) {
        model.horizon.reset();
    }
    return model;
}

Problem lower_for(const Model& model, const Solution& solution) {
    if (solution.objective == Objective::makespan && model.horizon) {
        return lower_for(as_solved(model, solution.objective), solution);
    }
    if (Slices::are_needed(model)) {
        const Plan none;
        return Slices(model).for_plan(solution.plan ? *solution.plan : none);
    }
    return lower(model, {last_time(solution), Unrolling::Rest::hardest});
}

}  // namespace fluidopt
