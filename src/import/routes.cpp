// Route tables. Products and machines keep the order in which they first appear, and a product's
// steps are put in numeric order.
#include <fmt/core.h>

#include <algorithm>

#include "import/case_settings.hpp"
#include "import/readers.hpp"
#include "import/route_steps.hpp"
#include "text/text.hpp"
#include "text/workbook.hpp"

namespace fluidopt::io {
namespace {

/// A slip in one row's product takes that step out of its route, and most often leaves a product
/// without work.
void note_idle_products(const Table& table, const std::vector<Route>& routes,
                        const NameList& products) {
    std::vector<std::string_view> idle;
    for (std::size_t product = 0; product < routes.size(); ++product) {
        if (!has_work(routes[product])) {
            idle.emplace_back(products[product]);
        }
    }
    if (idle.size() == routes.size()) {
        table.source.note("no step has a wip or an arrival_rate, so the plant has no work");
    } else if (!idle.empty()) {
        table.source.note(
            fmt::format("no step of {} has a wip or an arrival_rate; is a product misspelt?",
                        quote_list(idle)));
    }
}

/// The first step of any route of which this holds; null if there is none.
template <typename Condition>
const RouteStep* first_step_that(const std::vector<Route>& routes, const Condition& holds) {
    for (const Route& route : routes) {
        if (const auto step = std::ranges::find_if(route, holds); step != route.end()) {
            return &*step;
        }
    }
    return nullptr;
}

Model model_from_table(const Table& table, std::optional<char> decimal_mark) {
    SheetRows rows(table, layout::route_table, {decimal_mark});
    NameList products;
    MachineList machines;
    const std::vector<Route> routes = read_routes(rows, products, machines);
    Processing system;
    for (std::size_t machine = 0; machine < machines.names.size(); ++machine) {
        system.resources.push_back(
            {machines.names[machine], machines.counts[machine].value.value_or(1)});
    }
    for (std::size_t product = 0; product < routes.size(); ++product) {
        add_route(system, products[product], routes[product], machines.names, {});
    }
    const RouteStep* without_cost =
        first_step_that(routes, [](const RouteStep& step) { return !step.holding_cost; });
    if (without_cost != nullptr && rows.has(column::holding_cost)) {
        table.source.note(fmt::format("holding_cost is taken as 1 where it is empty, as on {}",
                                      table.place(without_cost->choices.front().line)));
    }
    // A slip in a step's number looks the same.
    if (const RouteStep* shared = first_step_that(
            routes, [](const RouteStep& step) { return step.choices.size() > 1; })) {
        table.source.note(fmt::format(
            "a step that is listed on several machines may run on any of them, as on {} and {}",
            table.place(shared->choices[0].line), table.place(shared->choices[1].line)));
    }
    note_idle_products(table, routes, products);
    return validated({.system = std::move(system)}, table.source);
}

/// What it takes to have the other sheets read, if they look like those of a case.
std::string case_hint(const std::vector<std::string_view>& names) {
    std::vector<std::string_view> parts;
    std::ranges::copy_if(names, std::back_inserter(parts), [](std::string_view name) {
        return layout_named(name) != nullptr && layout_named(name) != &layout::routes;
    });
    return parts.empty() ? ""
                         : fmt::format(
                               "; to plan with {} too, give a sheet 'settings' a row such as "
                               "'time unit', 'hours', or use 'import case'",
                               quote_list(parts));
}

/// The one named, or else the one visible sheet that has the header of a route table.
Table choose_sheet(Workbook& workbook, const std::string& wanted, const Source& source) {
    std::optional<Table> best;
    int best_found = -1;
    std::vector<std::string_view> names;
    std::vector<std::string_view> route_tables;
    for (const Workbook::Sheet& sheet : workbook.sheets()) {
        names.emplace_back(sheet.name);
        if (wanted.empty() ? sheet.hidden : sheet.name != wanted) {
            continue;
        }
        Table table = workbook.read(sheet);
        const int found = find_header(table, layout::route_table).required_found;
        if (found == layout::route_table.required) {
            route_tables.emplace_back(sheet.name);
        }
        if (found > best_found) {
            best = std::move(table);
            best_found = found;
        }
    }
    if (!best) {
        source.fail(wanted.empty() ? "the workbook has no visible sheet"
                                   : fmt::format("no sheet is named {}; there are {}",
                                                 quote(wanted), quote_list(names)));
    }
    if (best_found == 0 && wanted.empty() && !case_hint(names).empty()) {
        source.fail("no sheet has the columns product, step, machine and time" + case_hint(names));
    }
    if (route_tables.size() > 1) {
        source.fail(fmt::format(
            "the sheets {} each hold a route table; choose one with 'import routes --sheet'",
            quote_list(route_tables)));
    }
    if (names.size() > 1 && wanted.empty()) {
        best->source.note("only this sheet was read" + case_hint(names));
    }
    return std::move(*best);
}

}  // namespace

bool looks_like_route_table(std::string_view text) {
    return guess_separator(text, layout::route_table).required_found >= 2;
}

Model parse_route_text(std::string text, const RouteOptions& options, const Source& source) {
    if (!options.sheet.empty()) {
        source.fail("a sheet is asked for, but this is not a workbook");
    }
    const char separator = guess_separator(text, layout::route_table).separator;
    return model_from_table(parse_csv(text, separator, source), options.decimal_mark);
}

Model parse_route_workbook(std::string_view bytes, const RouteOptions& options,
                           const Source& source) {
    Workbook workbook(bytes, source);
    if (options.sheet.empty() && states_time_unit(workbook)) {
        return parse_case({workbook, source}, {.decimal_mark = options.decimal_mark});
    }
    return model_from_table(choose_sheet(workbook, options.sheet, source), options.decimal_mark);
}

}  // namespace fluidopt::io
