#include "import/route_steps.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>
#include <unordered_map>

#include "text/json_writer.hpp"
#include "text/text.hpp"

namespace fluidopt::io {
namespace {

struct RouteRow {
    const Row* row = nullptr;
    std::size_t product = 0;
    double step = 0;
    std::size_t machine = 0;
    double time = 0;
};

void count_machine(SheetRows& rows, const RouteRow& entry, MachineList& machines) {
    const auto count = rows.number(*entry.row, column::machines);
    MachineList::Count& known = machines.counts[entry.machine];
    if (count && !known.value) {
        known = {count, rows.table().place(entry.row->line)};
    } else if (count && known.value && *known.value != *count) {
        rows.fail(*entry.row, column::machines,
                  fmt::format("{} of {} here, but {} on {}", *count,
                              quote(machines.names[entry.machine]), *known.value, known.place));
    }
}

/// The rows of one step share its queue. An amount of 0 beside another says nothing new.
std::optional<double> shared_number(SheetRows& rows, std::span<const RouteRow> entries,
                                    const Column& column, bool& repeat_noted) {
    std::optional<double> shared;
    std::size_t line = 0;
    for (const RouteRow& entry : entries) {
        const auto value = rows.number(*entry.row, column);
        if (!value || (*value == 0 && column.counts_once)) {
            continue;
        }
        if (shared && *shared != *value) {
            rows.fail(*entry.row, column,
                      fmt::format("{} here, but {} on {}; the machines of step {} share one queue, "
                                  "so give it once, or number the steps apart",
                                  *value, *shared, rows.table().place(line), entry.step));
        }
        if (shared && column.counts_once && !std::exchange(repeat_noted, true)) {
            rows.table().source.note(fmt::format(
                "{}: the {} repeats that of the same step on {}, and counts once",
                rows.table().place(entry.row->line), column.name, rows.table().place(line)));
        }
        shared = value;
        line = entry.row->line;
    }
    return shared;
}

RouteStep read_step(SheetRows& rows, std::span<const RouteRow> entries, const std::string& product,
                    bool& repeat_noted) {
    RouteStep step{entries.front().step};
    std::unordered_map<std::size_t, std::size_t> lines;
    for (const RouteRow& entry : entries) {
        const Row& row = *entry.row;
        if (const auto [first, is_new] = lines.try_emplace(entry.machine, row.line); !is_new) {
            rows.fail(row, column::step,
                      fmt::format("duplicate step {} of {}, first given on {}", entry.step,
                                  quote(product), rows.table().place(first->second)));
        }
        step.choices.push_back({entry.machine, entry.time,
                                rows.number(row, column::delay).value_or(0),
                                rows.number(row, column::cost).value_or(0), row.line});
    }
    step.holding_cost = shared_number(rows, entries, column::holding_cost, repeat_noted);
    step.wip = shared_number(rows, entries, column::wip, repeat_noted);
    step.arrival_rate = shared_number(rows, entries, column::arrival_rate, repeat_noted);
    return step;
}

std::string step_name(const std::string& product, const RouteStep& step) {
    std::string name = product + '/';
    append_number(name, step.number);
    return name;
}

bool has_own_work(const RouteStep& step) { return step.wip || step.arrival_rate; }

}  // namespace

std::vector<Route> read_routes(SheetRows& rows, NameList& products, MachineList& machines) {
    std::vector<RouteRow> entries;
    for (const Row* row : rows.rows()) {
        entries.push_back({row, products.add(rows, *row, column::product),
                           rows.required_number(*row, column::step),
                           machines.is_complete
                               ? machines.names.known(rows, *row, column::machine, "the machines")
                               : machines.names.add(rows, *row, column::machine),
                           rows.required_number(*row, column::time)});
    }
    machines.counts.resize(machines.names.size());
    for (const RouteRow& entry : entries) {
        count_machine(rows, entry, machines);
    }
    const auto is_before = [](const RouteRow& a, const RouteRow& b) {
        return std::tie(a.product, a.step) < std::tie(b.product, b.step);
    };
    std::stable_sort(entries.begin(), entries.end(), is_before);
    std::vector<Route> routes(products.size());
    bool repeat_noted = false;
    for (auto first = entries.begin(); first != entries.end();) {
        const auto last = std::upper_bound(first, entries.end(), *first, is_before);
        routes[first->product].push_back(
            read_step(rows, {first, last}, products[first->product], repeat_noted));
        first = last;
    }
    return routes;
}

bool has_work(const Route& route) { return std::ranges::any_of(route, has_own_work); }

void add_route(Processing& system, const std::string& product, const Route& route,
               const NameList& machines, const RouteEnds& ends) {
    for (std::size_t i = 0; i < route.size(); ++i) {
        const RouteStep& step = route[i];
        const std::string name = step_name(product, step);
        // Nothing need wait for a first step that can start units itself.
        const bool starts_units = i == 0 && ends.is_stocked;
        Amounts from;
        if (!starts_units || has_own_work(step)) {
            system.buffers.push_back({.name = name,
                                      .initial = step.wip.value_or(0),
                                      .holding_cost = step.holding_cost.value_or(ends.holding_cost),
                                      .arrival_rate = step.arrival_rate.value_or(0)});
            from.emplace_back(name, 1.0);
            if (starts_units) {
                system.activities.push_back({.name = product + "/release", .to = from});
            }
        }
        from.insert(from.end(), step.components.begin(), step.components.end());
        Amounts to;
        if (i + 1 < route.size() || ends.is_stocked) {
            to.emplace_back(i + 1 < route.size() ? step_name(product, route[i + 1]) : product, 1.0);
        }
        for (const RouteStep::Choice& choice : step.choices) {
            const std::string& machine = machines[choice.machine];
            system.activities.push_back(
                {.name = step.choices.size() > 1 ? fmt::format("{}@{}", name, machine) : name,
                 .from = from,
                 .to = to,
                 .uses = {{machine, choice.time}},
                 .cost = choice.cost,
                 .delay = choice.delay});
        }
    }
}

}  // namespace fluidopt::io
