// The section on levels.
#include <algorithm>

#include "report/plan_charts.hpp"

namespace fluidopt::report {
namespace {

/// A band for each product that has a colour, and one for all else.
void add_under_way(const PlanView& plan, const Grouping& grouping, Bands& bands) {
    const int groups = static_cast<int>(grouping.names.size());
    const bool has_products = !grouping.of_flow.empty();
    for (std::size_t j = 0; j < plan.timeline.flows.size(); ++j) {
        const std::vector<double>& levels = plan.timeline.flows[j].under_way;
        if (levels.empty()) {
            continue;
        }
        const int product = has_products ? grouping.of_flow[j] : 0;
        if (has_products && grouping.colours[product] != grey) {
            bands.add(groups + product, grouping.names[product] + ", under way",
                      first_dotted + grouping.colours[product] % hues, plan.knots.pick(levels));
        } else {
            bands.add(2 * groups, has_products ? "others, under way" : "under way", plain_dotted,
                      plan.knots.pick(levels));
        }
    }
}

std::string level_chart(const PlanView& plan, const Grouping& grouping) {
    Bands bands(plan.knots.times().size(), grouping.plural);
    for (std::size_t i = 0; i < plan.timeline.stocks.size(); ++i) {
        const int group = grouping.of_stock[i];
        bands.add(group, grouping.names[group], grouping.colours[group],
                  plan.knots.pick(plan.timeline.stocks[i].levels));
    }
    add_under_way(plan, grouping, bands);
    return JsonObject().text("by", grouping.singular).set("bands", bands.json(5)).json();
}

const char* mark_of(const Timeline::Stock& stock) { return stock.may_stay ? may_stay_mark : ""; }
const char* mark_of(const Timeline::Flow& /*flow*/) { return ""; }

/// Sets the rows of the items that hold most, and how many items have levels at all.
template <typename Item>
void add_table(JsonObject& data, std::string_view rows_key, std::string_view count_key,
               const Timeline& timeline, const std::vector<Item>& all,
               std::vector<double> Item::*series) {
    std::vector<const Item*> items;
    std::vector<double> held;
    for (const Item& item : all) {
        if (!(item.*series).empty()) {
            items.push_back(&item);
            held.push_back(level_integral(timeline, item.*series));
        }
    }
    std::vector<std::string> rows;
    for (const int i : largest(held, most_table_rows)) {
        const Item& item = *items[i];
        const std::vector<double>& levels = item.*series;
        const std::string commodity = item.commodity.empty() ? "" : " (" + item.commodity + ")";
        rows.push_back(JsonObject()
                           .text("name", item.name + commodity + mark_of(item))
                           .number("start", levels.front())
                           .number("peak", std::ranges::max(levels))
                           .number("mean", held[i] / timeline.times.back())
                           .number("end", levels.back())
                           .json());
    }
    data.set(rows_key, json_list(rows)).number(count_key, static_cast<double>(items.size()));
}

}  // namespace

void add_levels(JsonObject& data, const PlanView& plan) {
    const Grouping places = by_place(plan.model, plan.timeline);
    std::vector<std::string> charts;
    if (plan.products && (plan.products->of_stock != places.of_stock ||
                          std::holds_alternative<Network>(plan.model.system))) {
        charts.push_back(level_chart(plan, *plan.products));
    }
    if (const auto resources = by_resource(plan.model, plan.timeline)) {
        charts.push_back(level_chart(plan, *resources));
    }
    charts.push_back(level_chart(plan, places));
    if (const auto states = by_staying(plan.timeline)) {
        charts.push_back(level_chart(plan, *states));
    }
    data.set("levels", json_list(charts));
    const Timeline& timeline = plan.timeline;
    add_table(data, "stocks", "stockCount", timeline, timeline.stocks, &Timeline::Stock::levels);
    add_table(data, "underWay", "underWayCount", timeline, timeline.flows,
              &Timeline::Flow::under_way);
}

}  // namespace fluidopt::report
