// The section on levels.
#include <algorithm>

#include "report/plan_charts.hpp"

namespace fluidopt::report {
namespace {

std::string level_chart(const PlanView& plan, const Grouping& grouping) {
    Bands bands(plan.knots.times().size(), grouping.plural);
    for (std::size_t i = 0; i < plan.timeline.stocks.size(); ++i) {
        const int group = grouping.of_stock[i];
        bands.add(group, grouping.names[group], grouping.colours[group],
                  plan.knots.pick(plan.timeline.stocks[i].levels));
    }
    return JsonObject().text("by", grouping.singular).set("bands", bands.json(5)).json();
}

std::string stock_table(const Timeline& timeline) {
    std::vector<double> held;
    held.reserve(timeline.stocks.size());
    for (const Timeline::Stock& stock : timeline.stocks) {
        held.push_back(level_integral(timeline, stock));
    }
    std::vector<std::string> rows;
    for (const int i : largest(held, most_table_rows)) {
        const Timeline::Stock& stock = timeline.stocks[i];
        const std::string commodity = stock.commodity.empty() ? "" : " (" + stock.commodity + ")";
        rows.push_back(
            JsonObject()
                .text("name", stock.name + commodity)
                .number("start", stock.levels.front())
                .number("peak", *std::max_element(stock.levels.begin(), stock.levels.end()))
                .number("mean", held[i] / timeline.times.back())
                .number("end", stock.levels.back())
                .json());
    }
    return json_list(rows);
}

}  // namespace

void add_levels(JsonObject& data, const PlanView& plan) {
    const Grouping places = by_place(plan.model, plan.timeline);
    std::vector<std::string> charts;
    if (plan.products && plan.products->names != places.names) {
        charts.push_back(level_chart(plan, *plan.products));
    }
    if (const auto resources = by_resource(plan.model, plan.timeline)) {
        charts.push_back(level_chart(plan, *resources));
    }
    charts.push_back(level_chart(plan, places));
    data.set("levels", json_list(charts))
        .set("stocks", stock_table(plan.timeline))
        .number("stockCount", static_cast<double>(plan.timeline.stocks.size()));
}

}  // namespace fluidopt::report
