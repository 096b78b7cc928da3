// A planner's case as a model: its sheets are read in the order in which they refer to each other.
#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <map>

#include "import/case_horizon.hpp"
#include "import/case_items.hpp"
#include "import/case_machines.hpp"
#include "import/case_settings.hpp"
#include "import/readers.hpp"
#include "model/time_words.hpp"

namespace fluidopt::io {
namespace {

/// Routes alone run until they are empty, as a route table does.
std::optional<double> default_horizon(const CaseItems& items, const CaseMachines& machines,
                                      const CaseClock& clock, const Source& source) {
    if (std::ranges::none_of(items.items(), &CaseItem::is_stocked)) {
        return std::nullopt;
    }
    const auto has_dates_or_work = [](const CaseItem& item) {
        return !item.stock.orders.empty() || has_work(item.route);
    };
    const double horizon = rough_horizon(items, machines, clock.unit());
    if (horizon == 0 || std::ranges::none_of(items.items(), has_dates_or_work)) {
        source.fail(
            "no horizon is stated, and there is no order to take one from; give the settings "
            "a row such as 'horizon', '4 weeks'");
    }
    source.note(
        fmt::format("the settings state no horizon; the default is {}, past the last order "
                    "and the time that the work should take",
                    clock.words(horizon)));
    return horizon;
}

void note_orders_past(double horizon, const CaseItems& items, const CaseClock& clock,
                      const Source& source) {
    std::ptrdiff_t count = 0;
    for (const CaseItem& item : items.items()) {
        count += std::ranges::count_if(item.stock.orders, [&](const Dated& order) {
            return order.time > clock.time_of(horizon);
        });
    }
    if (count > 0) {
        source.note(fmt::format("{} due after the horizon, {}, and not planned for",
                                count > 1 ? fmt::format("{} orders are", count) : "one order is",
                                clock.words(horizon)));
    }
}

}  // namespace

Model parse_case(const CaseSheets& sheets, const CaseOptions& options) {
    const Source& source = sheets.source();
    CaseSettings settings(sheets, options);
    CaseClock clock = settings.clock();
    std::map<const Layout*, std::deque<SheetRows>> all;
    for (const Layout* layout : layout::of_case) {
        if (layout != &layout::settings) {
            for (const Table& table : sheets.of(*layout)) {
                clock.observe(all[layout].emplace_back(table, *layout, settings.conventions()),
                              *layout);
            }
        }
    }
    settings.start(clock);

    CaseMachines machines;
    CaseItems items(settings.item_defaults());
    const auto read = [&](const Layout& layout, const auto& reader) {
        std::ranges::for_each(all[&layout], reader);
    };
    read(layout::machines, [&](SheetRows& rows) { machines.read_machines(rows); });
    read(layout::routes, [&](SheetRows& rows) { items.read_routes(rows, machines.list()); });
    read(layout::shifts, [&](SheetRows& rows) { machines.read_shifts(rows, clock); });
    read(layout::closures, [&](SheetRows& rows) { machines.read_closures(rows, clock); });
    read(layout::items, [&](SheetRows& rows) { items.read_items(rows); });
    read(layout::bills, [&](SheetRows& rows) { items.read_bills(rows); });
    read(layout::orders, [&](SheetRows& rows) { items.read_orders(rows, clock); });
    read(layout::deliveries, [&](SheetRows& rows) { items.read_deliveries(rows, clock); });
    if (items.items().empty()) {
        source.fail("the case has neither routes nor items");
    }
    items.note_gaps(source);

    std::optional<double> horizon = settings.horizon(clock);
    horizon = horizon ? horizon : default_horizon(items, machines, clock, source);
    Processing system{machines.resources(clock, horizon, source)};
    items.add_to(system, machines.names());
    Model model{.name = settings.name(), .system = std::move(system), .time_unit = clock.unit()};
    if (horizon) {
        model.horizon = clock.time_of(*horizon);
        note_orders_past(*horizon, items, clock, source);
    }
    if (const auto start = clock.start()) {
        model.start = iso_date(*start);
    }
    return validated(std::move(model), source);
}

}  // namespace fluidopt::io
