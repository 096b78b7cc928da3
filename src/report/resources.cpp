// The sections on what resources work on and what their capacity is worth.
#include <algorithm>
#include <numeric>

#include "report/plan_charts.hpp"

namespace fluidopt::report {
namespace {

struct LoadFigures {
    double mean = 0;   ///< The share of its capacity that is used.
    double full = 0;   ///< The share of the time at which all of it is.
    double worth = 0;  ///< Zero if it is too small to tell from the solver's error.
};

LoadFigures load_figures(const Timeline& timeline, const Timeline::Load& load) {
    double offered = 0;
    double used = 0;
    double full = 0;
    for (std::size_t n = 0; n < load.capacity.size(); ++n) {
        const double length = timeline.times[n + 1] - timeline.times[n];
        offered += length * load.capacity[n];
        used += length * load.capacity[n] * load.utilisation[n];
        full += load.capacity[n] > 0 && load.utilisation[n] >= full_load ? length : 0;
    }
    return offered > 0 ? LoadFigures{used / offered, full / timeline.times.back()} : LoadFigures{};
}

std::vector<LoadFigures> all_load_figures(const Timeline& timeline, bool with_prices) {
    std::vector<LoadFigures> figures;
    for (const Timeline::Load& load : timeline.loads) {
        figures.push_back(load_figures(timeline, load));
        figures.back().worth = with_prices && load.is_bottleneck ? load.worth : 0;
    }
    return figures;
}

/// The time that the use takes, per unit of time. One commodity's own schedule for an arc changes
/// what a unit of it takes.
std::vector<double> work_rates(const PlanView& plan, const Timeline::Load::Use& use,
                               const std::map<std::string, Steps>* schedules) {
    const Timeline::Flow& flow = plan.timeline.flows[use.flow];
    if (schedules == nullptr || !schedules->contains(flow.commodity)) {
        return plan.knots.rates(flow.amounts, use.time_per_unit);
    }
    std::vector<double> work = flow.amounts;
    for (std::size_t n = 0; n < work.size(); ++n) {
        const double rate = schedules->at(flow.commodity).at(plan.timeline.times[n]);
        work[n] = rate > 0 ? work[n] / rate : 0.0;
    }
    return plan.knots.rates(work, 1);
}

/// Null unless the load is that of an arc with a schedule for each commodity.
const std::map<std::string, Steps>* schedules_by_commodity(const Model& model,
                                                           const Timeline::Load& load) {
    const auto* network = std::get_if<Network>(&model.system);
    if (network == nullptr) {
        return nullptr;
    }
    const auto& schedule =
        std::ranges::find(network->arcs, load.name, &Arc::name)->capacity_schedule;
    return schedule ? std::get_if<1>(&*schedule) : nullptr;
}

/// A band for each activity while they are few, in its product's colour; else one for each product.
std::string work_bands(const PlanView& plan, const Timeline::Load& load) {
    std::vector<double> work;
    work.reserve(load.uses.size());
    for (const Timeline::Load::Use& use : load.uses) {
        const std::vector<double>& amounts = plan.timeline.flows[use.flow].amounts;
        work.push_back(use.time_per_unit * std::accumulate(amounts.begin(), amounts.end(), 0.0));
    }
    const bool sum_products = plan.products && (load.uses.size() > hues ||
                                                std::holds_alternative<Network>(plan.model.system));
    const std::vector<int> own_colours = pick_colours(work);
    const auto* schedules = schedules_by_commodity(plan.model, load);
    Bands bands(plan.knots.intervals(), plan.products ? plan.products->plural : "activities");
    for (int k = 0; k < static_cast<int>(load.uses.size()); ++k) {
        const Timeline::Load::Use& use = load.uses[k];
        const Timeline::Flow& flow = plan.timeline.flows[use.flow];
        const std::vector<double> rates = work_rates(plan, use, schedules);
        if (!plan.products) {
            bands.add(k, flow.name, own_colours[k], rates);
            continue;
        }
        const int product = plan.products->of_flow[use.flow];
        const int colour = plan.products->colours[product];
        if (sum_products || colour == grey) {
            bands.add(product, plan.products->names[product], colour, rates);
        } else {
            bands.add(static_cast<int>(plan.products->names.size()) + k, flow.name, colour, rates);
        }
    }
    return bands.json(4);
}

std::string capacity_steps(const PlanView& plan, const Timeline::Load& load) {
    std::vector<double> offered = load.capacity;
    for (std::size_t n = 0; n < offered.size(); ++n) {
        offered[n] *= plan.timeline.times[n + 1] - plan.timeline.times[n];
    }
    return json_numbers(plan.knots.rates(offered, 1), 4);
}

/// They have no load, as a share of their capacity.
std::string unlimited_resources(const Model& model) {
    std::vector<std::string> names;
    if (const auto* plant = std::get_if<Processing>(&model.system)) {
        for (const Resource& resource : plant->resources) {
            if (resource.capacity == Steps(unlimited) && names.size() < most_load_charts) {
                names.push_back(json_text(resource.name));
            }
        }
    }
    return json_list(names);
}

}  // namespace

void add_resources(JsonObject& data, const PlanView& plan, bool with_prices) {
    const Timeline& timeline = plan.timeline;
    const std::vector<LoadFigures> figures = all_load_figures(timeline, with_prices);
    std::vector<double> importance;  // any worth outranks any load
    importance.reserve(figures.size());
    for (const LoadFigures& figure : figures) {
        importance.push_back(figure.worth > 0 ? figure.worth : figure.mean - 2);
    }
    const Knots price_knots(timeline.price_times);
    std::vector<std::string> rows;
    for (const int i : largest(importance, most_table_rows)) {
        const Timeline::Load& load = timeline.loads[i];
        JsonObject row;
        row.text("name", load.name).number("mean", figures[i].mean).number("full", figures[i].full);
        row.number("worth", figures[i].worth);
        if (rows.size() < most_load_charts) {
            row.set("capacity", capacity_steps(plan, load)).set("bands", work_bands(plan, load));
        }
        if (rows.size() < hues && figures[i].worth > 0) {
            row.set("prices", json_numbers(price_knots.pick(load.prices), 4));
        }
        rows.push_back(row.json());
    }
    data.set("resources", json_list(rows))
        .number("resourceCount", static_cast<double>(timeline.loads.size()))
        .set("unlimited", unlimited_resources(plan.model))
        .set("priceTimes", json_numbers(price_knots.times(), 10));
}

}  // namespace fluidopt::report
