#include "import/case_items.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <tuple>
#include <utility>

#include "text/text.hpp"

namespace fluidopt::io {
namespace {

/// The index of the step that takes a component: the one given, or else the first.
std::size_t consuming_step(SheetRows& rows, const Row& row, const CaseItem& product) {
    const auto number = rows.number(row, column::step);
    if (!number) {
        return 0;
    }
    const auto step = std::ranges::find(product.route, *number, &RouteStep::number);
    if (step == product.route.end()) {
        rows.fail(
            row, column::step,
            fmt::format("{} has no step {} in the routes", quote(product.stock.name), *number));
    }
    return step - product.route.begin();
}

bool is_demanded(const Buffer& stock) { return !stock.orders.empty() || stock.demand_rate != 0; }

bool can_be_had(const CaseItem& item) {
    return !item.route.empty() || !item.components.empty() || item.purchase ||
           item.stock.initial > 0 || !item.stock.deliveries.empty();
}

}  // namespace

void CaseItems::add_new_items() {
    while (items_.size() < names_.size()) {
        items_.push_back({.stock = {.name = names_[items_.size()],
                                    .holding_cost = defaults_.holding_cost.value_or(1)},
                          .has_holding_cost = defaults_.holding_cost.has_value()});
    }
}

std::size_t CaseItems::known(const SheetRows& rows, const Row& row, const Column& column) const {
    return names_.known(rows, row, column, "the routes or the items");
}

void CaseItems::read_routes(SheetRows& rows, MachineList& machines) {
    std::vector<Route> routes = io::read_routes(rows, names_, machines);
    add_new_items();
    for (std::size_t item = 0; item < routes.size(); ++item) {
        items_[item].route = std::move(routes[item]);
    }
}

void CaseItems::read_items(SheetRows& rows) {
    std::map<std::size_t, std::size_t> lines;
    std::vector<std::size_t> only_made;
    for (const Row* row : rows.rows()) {
        const std::size_t number = names_.add(rows, *row, column::item);
        if (const auto [first, is_new] = lines.try_emplace(number, row->line); !is_new) {
            rows.fail(*row, column::item,
                      fmt::format("{} is already on {}", quote(names_[number]),
                                  rows.table().place(first->second)));
        }
        add_new_items();
        CaseItem& item = items_[number];
        Buffer& stock = item.stock;
        item.is_stocked = true;
        if (const auto cost = rows.number(*row, column::holding_cost)) {
            stock.holding_cost = *cost;
            item.has_holding_cost = true;
        }
        stock.initial = rows.number(*row, column::stock).value_or(0);
        stock.backlog_cost = rows.number(*row, column::backlog_cost);
        stock.storage = rows.limit(*row, column::storage).value_or(unlimited);
        stock.demand_rate = rows.number(*row, column::demand_rate).value_or(0);
        if (stock.initial > stock.storage) {
            rows.fail(
                *row, column::stock,
                fmt::format("{} is more than the storage of {}", stock.initial, stock.storage));
        }
        const auto cost = rows.number(*row, column::purchase_cost);
        const auto lead_time = rows.number(*row, column::lead_time);
        // Exports give what is made a lead time and a price of 0, and do not mean that it is free.
        if (item.route.empty() ? cost || lead_time : cost > 0) {
            item.purchase = {cost.value_or(0), lead_time.value_or(0)};
        } else if (lead_time > 0) {
            only_made.push_back(row->line);
        }
    }
    if (!only_made.empty()) {
        rows.table().source.note(fmt::format(
            "ignored the lead_time of items that have a route and no purchase_cost, as on {}",
            rows.table().place(only_made.front())));
    }
}

void CaseItems::read_bills(SheetRows& rows) {
    std::map<std::tuple<std::size_t, std::size_t, std::size_t>, std::size_t> positions;
    bool sum_noted = false;
    for (const Row* row : rows.rows()) {
        const std::size_t parent = known(rows, *row, column::product);
        CaseItem& product = items_[parent];
        const CaseItem::Component added{known(rows, *row, column::component),
                                        rows.required_number(*row, column::quantity_per),
                                        consuming_step(rows, *row, product), row};
        if (added.quantity == 0) {
            continue;
        }
        items_[added.item].is_stocked = true;
        const auto [position, is_new] =
            positions.try_emplace({parent, added.item, added.step}, product.components.size());
        if (is_new) {
            product.components.push_back(added);
            continue;
        }
        CaseItem::Component& first = product.components[position->second];
        first.quantity += added.quantity;
        if (!std::exchange(sum_noted, true)) {
            rows.table().source.note(
                fmt::format("{} repeats the component of {}; such quantities are added",
                            rows.table().place(row->line), rows.table().place(first.row->line)));
        }
    }
    check_for_cycles(rows);
}

std::vector<std::size_t> CaseItems::parents_first() const {
    std::vector<std::size_t> parents_left(items_.size());
    for (const CaseItem& item : items_) {
        for (const CaseItem::Component& component : item.components) {
            ++parents_left[component.item];
        }
    }
    std::vector<std::size_t> order;
    for (std::size_t item = 0; item < items_.size(); ++item) {
        if (parents_left[item] == 0) {
            order.push_back(item);
        }
    }
    for (std::size_t next = 0; next < order.size(); ++next) {
        for (const CaseItem::Component& component : items_[order[next]].components) {
            if (--parents_left[component.item] == 0) {
                order.push_back(component.item);
            }
        }
    }
    return order;
}

/// An item that cannot be put in order has a parent that cannot either, so going up ends in a
/// cycle.
void CaseItems::check_for_cycles(const SheetRows& rows) const {
    std::vector<bool> is_ordered(items_.size());
    for (const std::size_t item : parents_first()) {
        is_ordered[item] = true;
    }
    std::map<std::size_t, std::pair<std::size_t, const Row*>> parent_of;
    for (std::size_t item = 0; item < items_.size(); ++item) {
        for (const CaseItem::Component& component : items_[item].components) {
            if (!is_ordered[item]) {
                parent_of[component.item] = {item, component.row};
            }
        }
    }
    if (parent_of.empty()) {
        return;
    }
    std::size_t first = parent_of.begin()->first;
    for (std::size_t i = 0; i < parent_of.size(); ++i) {
        first = parent_of[first].first;
    }
    std::vector<std::string_view> between;
    for (std::size_t item = parent_of[first].first; item != first; item = parent_of[item].first) {
        between.emplace_back(names_[item]);
    }
    rows.fail(*parent_of[first].second, column::component,
              fmt::format("{} goes into itself{}", quote(names_[first]),
                          between.empty() ? "" : ", by way of " + quote_list(between)));
}

void CaseItems::read_dated(SheetRows& rows, CaseClock& clock, const Column& date,
                           std::optional<double> usual_time, std::vector<Dated> Buffer::*list) {
    std::vector<std::size_t> overdue;
    for (const Row* row : rows.rows()) {
        CaseItem& item = items_[known(rows, *row, column::item)];
        const double quantity = rows.required_number(*row, column::quantity);
        const auto moment = clock.moment(rows, *row, date);
        const auto time = time_of_day(rows, *row, column::hour);
        if (!moment) {
            rows.fail_as_empty(*row, date);
        }
        if (time && !moment->is_midnight) {
            rows.fail(*row, column::hour,
                      fmt::format("needs a date without a time of its own under '{}'", date.name));
        }
        const double seconds =
            moment->seconds + (moment->is_midnight ? time.value_or(usual_time.value_or(0)) : 0);
        if (seconds < 0) {
            overdue.push_back(row->line);
        }
        item.is_stocked = true;
        if (quantity > 0) {
            (item.stock.*list).push_back({clock.time_of(std::max(seconds, 0.0)), quantity});
        }
    }
    for (CaseItem& item : items_) {
        std::ranges::stable_sort(item.stock.*list, {}, &Dated::time);
    }
    if (!overdue.empty()) {
        rows.table().source.note(fmt::format(
            "{} {} before the start, {}, and moved to it", rows.table().place(overdue.front()),
            overdue.size() > 1 ? fmt::format("and {} more are", overdue.size() - 1) : "is",
            clock.words(0)));
    }
}

void CaseItems::read_orders(SheetRows& rows, CaseClock& clock) {
    read_dated(rows, clock, column::due, defaults_.due_time, &Buffer::orders);
}

void CaseItems::read_deliveries(SheetRows& rows, CaseClock& clock) {
    read_dated(rows, clock, column::arrives, std::nullopt, &Buffer::deliveries);
}

void CaseItems::note_gaps(const Source& source) const {
    std::vector<bool> is_component(items_.size());
    for (const CaseItem& item : items_) {
        for (const CaseItem::Component& component : item.components) {
            is_component[component.item] = true;
        }
    }
    const auto note = [&](std::string_view before, std::string_view after, const auto& holds) {
        std::vector<std::string_view> names;
        for (std::size_t item = 0; item < items_.size(); ++item) {
            if (holds(items_[item], is_component[item] || is_demanded(items_[item].stock))) {
                names.emplace_back(names_[item]);
            }
        }
        if (!names.empty()) {
            source.note(fmt::format("{}{}{}", before, quote_list(names), after));
        }
    };
    note("holding_cost is taken as 1 for ", "", [](const CaseItem& item, bool /*is_needed*/) {
        return !item.has_holding_cost &&
               (item.is_stocked || std::ranges::any_of(item.route, [](const RouteStep& step) {
                    return !step.holding_cost;
                }));
    });
    note("without a backlog_cost, no order of ", " may be late",
         [&](const CaseItem& item, bool /*is_needed*/) {
             return is_demanded(item.stock) && !item.stock.backlog_cost && !defaults_.backlog_cost;
         });
    note("there is no stock, route, purchase or delivery of ", ", though there is need of it",
         [](const CaseItem& item, bool is_needed) { return is_needed && !can_be_had(item); });
    note("nothing makes, uses or orders ", "; is an item misspelt?",
         [](const CaseItem& item, bool is_needed) {
             return !is_needed && item.route.empty() && item.components.empty();
         });
    note("there is no order, wip or use for ", "; is a product misspelt?",
         [](const CaseItem& item, bool) { return !item.is_stocked && !has_work(item.route); });
}

void CaseItems::add_to(Processing& system, const NameList& machines) const {
    for (const CaseItem& item : items_) {
        const std::string& name = item.stock.name;
        Route route = item.route;
        Amounts kit;
        for (const CaseItem::Component& component : item.components) {
            (route.empty() ? kit : route[component.step].components)
                .emplace_back(names_[component.item], component.quantity);
        }
        add_route(system, name, route, machines, {item.is_stocked, item.stock.holding_cost});
        if (!kit.empty()) {
            system.activities.push_back(
                {.name = name + "/assemble", .from = kit, .to = {{name, 1.0}}});
        }
        if (item.purchase) {
            system.activities.push_back({.name = name + "/buy",
                                         .to = {{name, 1.0}},
                                         .cost = item.purchase->cost,
                                         .delay = item.purchase->lead_time});
        }
        if (item.is_stocked) {
            Buffer& stock = system.buffers.emplace_back(item.stock);
            stock.may_stay = stock.holding_cost == 0;
            if (!is_demanded(stock)) {
                stock.backlog_cost.reset();
            } else if (!stock.backlog_cost) {
                stock.backlog_cost = defaults_.backlog_cost;
            }
        }
    }
}

}  // namespace fluidopt::io
