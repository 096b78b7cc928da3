// The columns of a route table and of each sheet of a planner's case.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

namespace fluidopt::io {

enum class Content : std::uint8_t {
    name,
    number,
    duration,
    rate,  ///< For each unit of time.
    date,  ///< Or the time since the start.
    time_of_day,
};

/// Other names are given as `heading_key` makes them, the likeliest first, with spaces between.
struct Column {
    std::string_view name;
    Content content = Content::number;
    std::string_view other_names{};  ///< Known only in a case.
    bool counts_once = false;        ///< A merged cell is not repeated for each of its rows.

    [[nodiscard]] constexpr bool is_numeric() const {
        return content == Content::number || content == Content::duration ||
               content == Content::rate;
    }
};

struct Layout {
    std::string_view name;
    std::string_view other_names;
    std::string_view row_noun;
    std::span<const Column> columns;
    int required = 0;  ///< So many of the first columns.
    /// Such a sheet may have no rows, and its headings may have other names and units.
    bool is_of_case = true;

    [[nodiscard]] constexpr std::span<const Column> required_columns() const {
        return columns.first(required);
    }
};

namespace column {

inline constexpr Column setting{"setting", Content::name, "settings key parameter option name"};
inline constexpr Column value{"value", Content::number, "values"};

inline constexpr Column product{"product", Content::name, "parent parentitem assembly item part"};
inline constexpr Column step{"step", Content::number, "operation op sequence seq"};
inline constexpr Column machine{"machine", Content::name, "resource workcenter workcentre"};
inline constexpr Column time{"time", Content::duration, "timeperunit runtime cycletime"};
inline constexpr Column machines{"machines", Content::number, "count"};
inline constexpr Column wip{"wip", Content::number, "workinprogress workinprocess", true};
inline constexpr Column holding_cost{"holding_cost", Content::rate, "carryingcost"};
inline constexpr Column arrival_rate{"arrival_rate", Content::rate, "", true};
inline constexpr Column delay{"delay", Content::duration};
inline constexpr Column cost{"cost", Content::number, "unitcost costperunit"};

inline constexpr Column listed_machine{"machine", Content::name,
                                       "resource workcenter workcentre name"};
inline constexpr Column count{"count", Content::number, "machines number quantity qty"};
inline constexpr Column group{"group", Content::name, "calendar shiftpattern department"};

inline constexpr Column machine_or_group{
    "machine", Content::name,
    "resource workcenter workcentre group calendar shiftpattern department"};
inline constexpr Column days{"days", Content::date, "day weekdays weekday date"};
inline constexpr Column shift_from{"from", Content::time_of_day, "start starttime begin"};
inline constexpr Column shift_to{"to", Content::time_of_day, "end endtime until finish"};
inline constexpr Column closed_from{"from", Content::date, "start startdate begin date day"};
inline constexpr Column closed_to{"to", Content::date, "end enddate until finish"};

inline constexpr Column item{"item", Content::name, "product part material article sku"};
inline constexpr Column stock{"stock", Content::number, "onhand inventory initialstock initial",
                              true};
inline constexpr Column backlog_cost{"backlog_cost", Content::rate, "latecost backordercost"};
inline constexpr Column storage{"storage", Content::number, "maxstock maximumstock"};
inline constexpr Column purchase_cost{"purchase_cost", Content::number, "purchaseprice"};
inline constexpr Column lead_time{"lead_time", Content::duration, "purchaseleadtime"};
inline constexpr Column demand_rate{"demand_rate", Content::rate, "", true};

inline constexpr Column component{"component", Content::name, "child componentitem material"};
inline constexpr Column quantity_per{"quantity", Content::number, "qty quantityper qtyper amount"};

inline constexpr Column quantity{"quantity", Content::number, "qty amount units", true};
inline constexpr Column due{"due", Content::date, "duedate deadline deliverydate date"};
inline constexpr Column arrives{"date", Content::date,
                                "deliverydate arrival arrives eta due duedate"};
inline constexpr Column hour{"time", Content::time_of_day, "duetime timeofday"};

inline constexpr std::array of_settings = {setting, value};
inline constexpr std::array of_routes = {product, step,         machine,      time,  machines,
                                         wip,     holding_cost, arrival_rate, delay, cost};
inline constexpr std::array of_machines = {listed_machine, count, group};
inline constexpr std::array of_shifts = {days, shift_from, shift_to, machine_or_group, count};
inline constexpr std::array of_closures = {closed_from, closed_to, machine_or_group, count};
inline constexpr std::array of_items = {item,    stock,         holding_cost, backlog_cost,
                                        storage, purchase_cost, lead_time,    demand_rate};
inline constexpr std::array of_bills = {product, component, quantity_per, step};
inline constexpr std::array of_orders = {item, quantity, due, hour};
inline constexpr std::array of_deliveries = {item, quantity, arrives, hour};

/// Columns for people, which a case may have without a note.
inline constexpr std::string_view remarks =
    "note notes comment comments remark remarks description reason order orderno ordernumber "
    "orderid id customer supplier shift holiday";

}  // namespace column

namespace layout {

/// On its own, a route table has no column `cost`.
inline constexpr Layout route_table{
    "routes", "",   "step", std::span(column::of_routes).first(column::of_routes.size() - 1),
    4,        false};

inline constexpr Layout settings{"settings", "setting parameters options", "setting",
                                 column::of_settings, 2};
inline constexpr Layout routes{"routes", "route routing routings routetable operations", "step",
                               column::of_routes, 4};
inline constexpr Layout machines{"machines", "machine resources workcenters workcentres", "machine",
                                 column::of_machines, 1};
inline constexpr Layout shifts{"shifts", "shift workinghours calendar calendars", "shift",
                               column::of_shifts, 3};
inline constexpr Layout closures{"closures", "closure holidays holiday maintenance downtime",
                                 "closure", column::of_closures, 1};
inline constexpr Layout items{"items", "item products parts materials stock inventory", "item",
                              column::of_items, 1};
inline constexpr Layout bills{
    "bom", "boms billofmaterial billofmaterials billsofmaterial billsofmaterials components",
    "component", column::of_bills, 3};
inline constexpr Layout orders{"orders", "order orderbook salesorders customerorders demand",
                               "order", column::of_orders, 3};
inline constexpr Layout deliveries{"deliveries", "delivery purchaseorders receipts", "delivery",
                                   column::of_deliveries, 3};

inline constexpr std::array of_case = {&settings, &routes, &machines, &shifts,    &closures,
                                       &items,    &bills,  &orders,   &deliveries};

}  // namespace layout

}  // namespace fluidopt::io
