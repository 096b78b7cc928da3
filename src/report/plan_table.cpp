// A plan as tidy tables: one row for each item and interval, leg of a route, or order.
#include <fmt/format.h>

#include <array>

#include "fluidopt/io.hpp"
#include "fluidopt/orders.hpp"
#include "fluidopt/timeline.hpp"
#include "model/time_words.hpp"
#include "solve/plan_items.hpp"
#include "text/csv_writer.hpp"

namespace fluidopt {
namespace {

io::CsvWriter& add_timing(io::CsvWriter& csv, double start, double end, double amount) {
    csv.number(start).number(end);
    return csv.number(end > start ? amount / (end - start) : unlimited).number(amount);
}

std::string path_of(const RouteLeg& leg) { return fmt::format("{}", fmt::join(leg.arcs, " > ")); }

}  // namespace

std::string to_csv(const std::vector<RouteLeg>& routes) {
    io::CsvWriter csv("route,origin,commodity,arcs,start,end,rate,amount");
    for (const RouteLeg& leg : routes) {
        csv.text(std::to_string(leg.route)).text(leg.origin).text(leg.commodity).text(path_of(leg));
        add_timing(csv, leg.start, leg.end, leg.amount).end_row();
    }
    return csv.finish();
}

std::string to_csv(const Model& model, const OrderBook& book) {
    const TimeWords words(model);
    io::CsvWriter csv("buffer,due,due_date,amount,late_amount,done,done_date,wait");
    for (const auto& [buffer, due, amount, late, done_at] : book.orders) {
        const double done = done_at.value_or(unlimited);
        csv.text(buffer).number(due).text(words.date(due)).number(amount).number(late);
        csv.number(done).text(words.date(done)).number(done - due).end_row();
    }
    return csv.finish();
}

std::string to_csv(const Model& model, const Solution& solution) {
    using Kind = PlanItem::Kind;
    const PlanItems table = plan_items(model, solution);
    const bool network = std::holds_alternative<Network>(model.system);
    io::CsvWriter csv(
        "kind,name,commodity,start,end,rate,amount,start_level,end_level,utilisation");
    const std::array<std::string_view, 5> words{network ? "arc" : "activity",
                                                network ? "node" : "buffer", "under_way",
                                                "resource", "backlog"};
    for (const PlanItem& item : table.items) {
        const std::vector<double>& times = table.times_of(item);
        for (std::size_t n = 0; n + 1 < times.size(); ++n) {
            csv.text(words.at(static_cast<int>(item.kind))).text(item.name).text(item.commodity);
            if (item.kind == Kind::flow) {
                add_timing(csv, times[n], times[n + 1], item.values[n]).empty(3);
            } else if (item.kind == Kind::load) {
                csv.number(times[n]).number(times[n + 1]).empty(4).number(item.values[n]);
            } else {
                csv.number(times[n])
                    .number(times[n + 1])
                    .empty(2)
                    .number(item.values[n])
                    .number(item.values[n + 1])
                    .empty();
            }
            csv.end_row();
        }
    }
    return csv.finish();
}

}  // namespace fluidopt
