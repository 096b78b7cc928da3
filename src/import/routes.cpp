// Route tables. Products and machines keep the order in which they first appear, and a product's
// steps are put in numeric order.
#include <fmt/core.h>

#include <algorithm>
#include <tuple>
#include <unordered_map>

#include "import/readers.hpp"
#include "import/route_rows.hpp"
#include "import/steps.hpp"
#include "text/json_writer.hpp"
#include "text/names.hpp"
#include "text/text.hpp"
#include "text/workbook.hpp"

namespace fluidopt::io {
namespace {

/// Numbers the names in a column, and refuses two that differ by what may be a slip of the hand.
class NameList {
public:
    NameList(const Table& table, const RouteRows& rows, Column column)
        : table_(table), rows_(rows), column_(column) {}

    std::size_t add(const Row& row) {
        std::string name = rows_.name(row, column_);
        const auto [found, added] = numbers_.try_emplace(likeness(name), names_.size());
        if (added) {
            names_.emplace_back(std::move(name), row.line);
        } else if (const auto& [first, line] = names_[found->second]; first != name) {
            rows_.fail(row, column_,
                       fmt::format("{} here and {} on {} differ only in case, spacing or the like; "
                                   "spell them the same, or further apart",
                                   quote(name), quote(first), table_.place(line)));
        }
        return found->second;
    }
    [[nodiscard]] const std::string& operator[](std::size_t number) const {
        return names_[number].first;
    }

private:
    const Table& table_;
    const RouteRows& rows_;
    Column column_;
    std::vector<std::pair<std::string, std::size_t>> names_;  ///< With the line of first use.
    std::unordered_map<std::string, std::size_t> numbers_;
};

struct RouteStep {
    const Row* row = nullptr;
    std::size_t product = 0;
    double step = 0;
    std::size_t machine = 0;
    double time = 0;
};

std::vector<Resource> count_machines(const Table& table, RouteRows& rows,
                                     const std::vector<RouteStep>& steps, const NameList& names) {
    std::vector<Resource> resources;
    std::vector<const Row*> counted_in;
    for (const RouteStep& step : steps) {
        if (step.machine == resources.size()) {
            resources.push_back({names[step.machine]});
            counted_in.push_back(nullptr);
        }
        const auto count = rows.number(*step.row, Column::machines);
        Resource& resource = resources[step.machine];
        if (count && counted_in[step.machine] == nullptr) {
            resource.capacity = *count;
            counted_in[step.machine] = step.row;
        } else if (count && resource.capacity != *count) {
            rows.fail(
                *step.row, Column::machines,
                fmt::format("{} of {} here, but {} on {}", *count, quote(resource.name),
                            resource.capacity.at(0), table.place(counted_in[step.machine]->line)));
        }
    }
    return resources;
}

/// A slip in one row's product takes that step out of its route, and most often leaves a product
/// without work.
void note_idle_products(const Table& table, const std::vector<RouteStep>& steps,
                        const std::vector<Buffer>& buffers, const NameList& products) {
    std::vector<bool> has_work(steps.back().product + 1);
    for (std::size_t i = 0; i < steps.size(); ++i) {
        if (buffers[i].initial > 0 || buffers[i].arrival_rate.at(0) > 0) {
            has_work[steps[i].product] = true;
        }
    }
    std::vector<std::string_view> idle;
    for (std::size_t product = 0; product < has_work.size(); ++product) {
        if (!has_work[product]) {
            idle.emplace_back(products[product]);
        }
    }
    if (idle.size() == has_work.size()) {
        table.source.note("no step has a wip or an arrival_rate, so the plant has no work");
    } else if (!idle.empty()) {
        table.source.note(
            fmt::format("no step of {} has a wip or an arrival_rate; is a product misspelt?",
                        quote_list(idle)));
    }
}

Model model_from_table(const Table& table, std::optional<char> decimal_mark) {
    RouteRows rows(table, decimal_mark);
    NameList products(table, rows, Column::product);
    NameList machines(table, rows, Column::machine);
    std::vector<RouteStep> steps;
    for (const Row* row : rows.rows()) {
        steps.push_back({row, products.add(*row), rows.required_number(*row, Column::step),
                         machines.add(*row), rows.required_number(*row, Column::time)});
    }
    Processing system{count_machines(table, rows, steps, machines)};
    std::stable_sort(steps.begin(), steps.end(), [](const RouteStep& a, const RouteStep& b) {
        return std::tie(a.product, a.step) < std::tie(b.product, b.step);
    });
    const RouteStep* previous = nullptr;
    const Row* without_cost = nullptr;
    for (const RouteStep& step : steps) {
        const Row& row = *step.row;
        const bool first = previous == nullptr || previous->product != step.product;
        if (!first && previous->step == step.step) {
            rows.fail(row, Column::step,
                      fmt::format("duplicate step {} of {}, first given on {}", step.step,
                                  quote(products[step.product]), table.place(previous->row->line)));
        }
        const auto holding_cost = rows.number(row, Column::holding_cost);
        without_cost = holding_cost || without_cost != nullptr ? without_cost : &row;
        Buffer buffer{.name = products[step.product] + '/',
                      .initial = rows.number(row, Column::wip).value_or(0),
                      .holding_cost = holding_cost.value_or(1),
                      .arrival_rate = rows.number(row, Column::arrival_rate).value_or(0)};
        append_number(buffer.name, step.step);
        add_step(system, std::move(buffer), machines[step.machine], step.time, first);
        system.activities.back().delay = rows.number(row, Column::delay).value_or(0);
        previous = &step;
    }
    if (without_cost != nullptr && rows.has(Column::holding_cost)) {
        table.source.note(fmt::format("holding_cost is taken as 1 where it is empty, as on {}",
                                      table.place(without_cost->line)));
    }
    note_idle_products(table, steps, system.buffers, products);
    return validated({.system = std::move(system)}, table.source);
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
        const int found = find_route_header(table).required_found;
        if (found == required_columns) {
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
    if (route_tables.size() > 1) {
        source.fail(fmt::format(
            "the sheets {} each hold a route table; choose one with 'import routes --sheet'",
            quote_list(route_tables)));
    }
    if (names.size() > 1 && wanted.empty()) {
        best->source.note("only this sheet was read");
    }
    return std::move(*best);
}

}  // namespace

bool looks_like_route_table(std::string_view text) {
    return guess_separator(text).required_found >= 2;
}

Model parse_route_text(std::string text, const RouteOptions& options, const Source& source) {
    if (!options.sheet.empty()) {
        source.fail("a sheet is asked for, but this is not a workbook");
    }
    const char separator = guess_separator(text).separator;
    return model_from_table(parse_csv(text, separator, source), options.decimal_mark);
}

Model parse_route_workbook(std::string_view bytes, const RouteOptions& options,
                           const Source& source) {
    Workbook workbook(bytes, source);
    return model_from_table(choose_sheet(workbook, options.sheet, source), options.decimal_mark);
}

}  // namespace fluidopt::io
