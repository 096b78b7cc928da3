#include "solve/plan_items.hpp"

#include <algorithm>
#include <map>

#include "solve/layout.hpp"
#include "solve/own_naming.hpp"
#include "solve/timeline.hpp"

namespace fluidopt {
namespace {

using Kind = PlanItem::Kind;

/// Figures that agree to so many digits need no row of their own.
constexpr double same_figure = 1e-9;

PlanItems on_common_times(Timeline course) {
    PlanItems table{std::move(course.times)};
    for (Timeline::Flow& flow : course.flows) {
        table.items.push_back({Kind::flow, flow.name, flow.commodity, std::move(flow.amounts)});
    }
    for (Timeline::Stock& stock : course.stocks) {
        table.items.push_back({Kind::stock, stock.name, stock.commodity, std::move(stock.levels)});
    }
    for (Timeline::Load& load : course.loads) {
        table.items.push_back({Kind::load, load.name, "", std::move(load.utilisation)});
    }
    return table;
}

/// The lowered items behind one name that the user knows.
struct NamedGroup {
    Origin origin;
    std::vector<int> members{};
};

std::vector<NamedGroup> groups_of(const Problem& problem, const std::vector<std::string>& names,
                                  const std::vector<Origin>& origins, int named) {
    std::vector<NamedGroup> groups;
    std::map<std::pair<std::string, std::string>, std::size_t> places;
    for (int item = 0; item < named; ++item) {
        const Origin origin = problem.from_network ? origins[item] : Origin{names[item]};
        if (!origin.name.empty()) {
            const auto [place, is_new] =
                places.emplace(std::pair(origin.name, origin.commodity), groups.size());
            (is_new ? groups.emplace_back(NamedGroup{origin}) : groups[place->second])
                .members.push_back(item);
        }
    }
    return groups;
}

PlanItem level_item(Kind kind, const Origin& origin, const LevelPoints& points) {
    Curve curve = settled_curve(points);
    curve.drop_needless_knots(same_figure);
    return {kind, origin.name, origin.commodity, std::move(curve.values), std::move(curve.times)};
}

PlanItem flow_item(const Origin& origin, const Pieces& pieces, double end) {
    const LevelPoints points = add_up(0, pieces, end);
    PlanItem item{Kind::flow, origin.name, origin.commodity, {}, {0.0}};
    for (std::size_t n = 1; n < points.size(); ++n) {
        item.own_times.push_back(points[n].time);
        item.values.push_back(points[n].level - points[n - 1].level);
    }
    return item;
}

PlanItem load_item(const Origin& origin, const std::vector<LoadStretch>& stretches) {
    PlanItem item{Kind::load, origin.name, "", {}, {0.0}};
    for (const LoadStretch& stretch : stretches) {
        const double share =
            stretch.capacity > 0 ? std::min(stretch.load / stretch.capacity, 1.0) : 0.0;
        if (!item.values.empty() && std::abs(share - item.values.back()) <= same_figure) {
            item.own_times.back() = stretch.end;
        } else {
            item.own_times.push_back(stretch.end);
            item.values.push_back(share);
        }
    }
    return item;
}

PlanItems on_own_times(const Problem& problem, const Solution& solution) {
    const TimedProblem timed(problem);
    const OwnControl plan = own_plan(timed, solution);
    const double end = end_of(timed, plan);
    const std::vector<NamedGroup> flows = groups_of(
        problem, problem.activity_names, problem.activity_origins, problem.named_activities());
    PlanItems table;
    for (const auto& [origin, activities] : flows) {
        Pieces pieces;
        for (const int j : activities) {
            std::ranges::copy(plan.activities[j], std::back_inserter(pieces));
        }
        table.items.push_back(flow_item(origin, pieces, end));
    }
    for (const auto& [origin, buffers] : groups_of(
             problem, problem.buffer_names, problem.buffer_origins, problem.named_buffers())) {
        table.items.push_back(
            level_item(Kind::stock, origin, replay_level(timed, plan, buffers, end)));
    }
    for (const auto& [origin, activities] : flows) {
        if (timed.delays.length[activities[0]] > 0) {
            table.items.push_back(level_item(Kind::under_way, origin,
                                             replay_under_way(timed, plan, activities, end)));
        }
    }
    for (const auto& [origin, resources] : groups_of(
             problem, problem.resource_names, problem.resource_origins, problem.resources())) {
        if (!problem.is_unlimited(resources[0])) {
            table.items.push_back(load_item(origin, replay_load(timed, plan, resources[0], end)));
        }
    }
    for (const Demand& demand : problem.demands) {
        table.items.push_back(level_item(Kind::backlog, {problem.buffer_names[demand.stock]},
                                         replay_level(timed, plan, demand.backlog, end)));
    }
    return table;
}

}  // namespace

PlanItems plan_items(const Model& model, const Solution& solution) {
    const Problem problem = lower_to_show(model, solution);
    if (solution.plan && needs_own_times(problem, *solution.plan)) {
        return on_own_times(problem, solution);
    }
    return on_common_times(timeline(problem, solution));
}

}  // namespace fluidopt
