// The rules that a model must keep, whatever it was read from.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "base/clock.hpp"
#include "fluidopt/error.hpp"
#include "fluidopt/model.hpp"
#include "model/limits.hpp"
#include "model/name_index.hpp"
#include "model/network.hpp"
#include "model/time_words.hpp"

namespace fluidopt {
namespace {

/// The item being checked, for messages.
struct Place {
    std::string_view kind;
    std::string_view name;

    [[noreturn]] void fail(std::string_view field, std::string_view cause) const {
        throw InputError(name.empty() ? fmt::format("{}: {} {}", kind, field, cause)
                                      : fmt::format("{} '{}': {} {}", kind, name, field, cause));
    }

    void number(std::string_view field, double value) const {
        if (!std::isfinite(value)) {
            fail(field, fmt::format("is {} but must be a finite number", value));
        }
        if (value < 0) {
            fail(field, fmt::format("is {} but must not be negative", value));
        }
        if (!is_model_number(value)) {
            fail(field, fmt::format("is {} but must be {}", value, model_numbers));
        }
    }

    void limit(std::string_view field, double value) const {
        if (value != unlimited) {
            number(field, value);
        }
    }

    void steps(std::string_view field, const Steps& function, std::string_view axis) const {
        if (function.steps.empty() || function.steps.front().from != 0) {
            fail(field, fmt::format("must start at {} 0", axis));
        }
        double previous = -1;
        for (const Steps::Step& step : function.steps) {
            number(field, step.value);
            if (!(step.from > previous)) {
                fail(field, fmt::format("has {0} {1} after {0} {2}, but they must rise", axis,
                                        step.from, previous));
            }
            if (step.from > 0) {
                number(fmt::format("a {} of {}", axis, field), step.from);
            }
            previous = step.from;
        }
    }

    void schedule(std::string_view field, const Steps& function) const {
        steps(field, function, "time");
        if (!function.every) {
            return;
        }
        number(fmt::format("the period of {}", field), *function.every);
        if (const double last = function.steps.back().from; !(last < *function.every)) {
            fail(field,
                 fmt::format(
                     "repeats every {}, but has a step at time {}, which is outside that period",
                     *function.every, last));
        }
    }

    /// The steps of a schedule are finite.
    void schedule_or_unlimited(std::string_view field, const Steps& function) const {
        if (function != Steps(unlimited)) {
            schedule(field, function);
        }
    }

    void under_way(std::string_view field, const std::vector<UnderWay>& list,
                   std::string_view delay_field, double delay) const {
        for (const UnderWay& work : list) {
            number(fmt::format("a time of {}", field), work.start);
            number(fmt::format("a time of {}", field), work.end);
            number(fmt::format("an amount of {}", field), work.amount);
            if (work.end < work.start) {
                fail(field, fmt::format("arrives from time {} to {}, but they must not fall",
                                        work.start, work.end));
            }
            if (work.end > delay || delay == 0) {
                fail(field, fmt::format("arrives at time {}, but the {} is {}: it must be "
                                        "positive, and at least that long",
                                        work.end, delay_field, delay));
            }
        }
    }

    void dated(std::string_view field, const std::vector<Dated>& list) const {
        for (const auto& [time, amount] : list) {
            number(fmt::format("a time of {}", field), time);
            number(fmt::format("an amount of {}", field), amount);
        }
    }

    void staying(std::string_view field, bool may_stay, double holding_cost) const {
        if (may_stay && holding_cost != 0) {
            fail(field, fmt::format("needs a holding_cost of 0, not {}: what stays would cost "
                                    "that for ever",
                                    holding_cost));
        }
    }

    template <typename Value>
    void anything(std::string_view /*field*/, const Value& /*value*/) const {}

    void coordinate(std::string_view field, std::optional<double> value) const {
        if (value && !std::isfinite(*value)) {
            fail(field, fmt::format("is {} but must be a finite number", *value));
        }
    }

    void tiers(std::string_view field, const Steps& costs) const {
        if (costs.every) {
            fail(field, "has tiers by rate, which cannot repeat");
        }
        steps(field, costs, "rate");
        for (std::size_t i = 1; i < costs.steps.size(); ++i) {
            if (costs.steps[i].value < costs.steps[i - 1].value) {
                fail(field, fmt::format("falls from {} to {}, but the costs of tiers must rise",
                                        costs.steps[i - 1].value, costs.steps[i].value));
            }
        }
    }

    void amounts(std::string_view field, const Amounts& list, const NameIndex& known,
                 std::string_view what) const {
        for (const auto& [item, amount] : list) {
            if (known.find(item) < 0) {
                fail(field, fmt::format("names '{}', which is not a {}", item, what));
            }
            if (!(amount >= smallest_number && amount <= largest_number)) {
                number(fmt::format("{} '{}'", field, item), amount);
            }
        }
    }

    template <typename Value, typename Check>
    void each(std::string_view field, const PerCommodity<Value>& values,
              const NameIndex& commodities, Check check) const {
        if (values.index() == 0) {
            (this->*check)(field, std::get<0>(values));
            return;
        }
        for (const auto& [commodity, value] : std::get<1>(values)) {
            if (commodities.find(commodity) < 0) {
                fail(field, fmt::format("names '{}', which is not a commodity", commodity));
            }
            (this->*check)(fmt::format("{} of '{}'", field, commodity), value);
        }
    }
};

template <typename Item>
NameIndex distinct_names(const std::vector<Item>& items, std::string_view list) {
    NameIndex index(items);
    for (int i = 0; i < std::ssize(items); ++i) {
        stop_point(i);
        if (items[i].name.empty()) {
            throw InputError(fmt::format("{}: item {} has no name", list, i + 1));
        }
        if (index.find(items[i].name) != i) {
            throw InputError(fmt::format("{}: duplicate name '{}' (items {} and {})", list,
                                         items[i].name, index.find(items[i].name) + 1, i + 1));
        }
    }
    return index;
}

void validate_system(const Processing& system) {
    const NameIndex resources = distinct_names(system.resources, "resources");
    const NameIndex buffers = distinct_names(system.buffers, "buffers");
    distinct_names(system.activities, "activities");
    for (const Resource& resource : system.resources) {
        Place{"resource", resource.name}.schedule_or_unlimited("capacity", resource.capacity);
    }
    for (const Buffer& buffer : system.buffers) {
        const Place place{"buffer", buffer.name};
        place.number("initial", buffer.initial);
        place.number("holding_cost", buffer.holding_cost);
        place.schedule("arrival_rate", buffer.arrival_rate);
        place.limit("storage", buffer.storage);
        place.schedule("demand_rate", buffer.demand_rate);
        place.dated("orders", buffer.orders);
        place.dated("deliveries", buffer.deliveries);
        place.number("backlog_cost", buffer.backlog_cost.value_or(0));
        place.staying("may_stay", buffer.may_stay, buffer.holding_cost);
    }
    for (const Activity& activity : system.activities) {
        stop_point(&activity - system.activities.data());
        const Place place{"activity", activity.name};
        place.amounts("from", activity.from, buffers, "buffer");
        place.amounts("to", activity.to, buffers, "buffer");
        place.amounts("uses", activity.uses, resources, "resource");
        place.number("cost", activity.cost);
        place.number("quadratic_cost", activity.quadratic_cost);
        place.number("delay", activity.delay);
        place.under_way("under_way", activity.under_way, "delay", activity.delay);
        if (activity.cost_schedule) {
            place.schedule("cost", *activity.cost_schedule);
            if (activity.cost != 0) {
                place.fail("cost", "is given beside a cost_schedule, which takes its place");
            }
        }
        const auto moves = [](const Amounts& amounts) {
            return std::ranges::any_of(amounts, [](const auto& item) { return item.second > 0; });
        };
        if (!moves(activity.from) && !(activity.from.empty() && moves(activity.to))) {
            place.fail("from", activity.from.empty()
                                   ? "is missing, and so is to: name a buffer in one of them"
                                   : "must take a positive amount from some buffer");
        }
    }
}

void validate_path(const Network& network, const NameIndex& arcs, const Commodity& commodity,
                   int number) {
    const Place place{"commodity", commodity.name};
    const std::string field = fmt::format("path {}", number + 1);
    const Arc* previous = nullptr;
    for (const std::string& name : commodity.paths[number]) {
        if (arcs.find(name) < 0) {
            place.fail(field, fmt::format("names '{}', which is not an arc", name));
        }
        const Arc& arc = network.arcs[arcs.find(name)];
        if (previous != nullptr && previous->to != arc.from) {
            place.fail(field,
                       fmt::format("is broken: arc '{}' ends at '{}' but '{}' starts at '{}'",
                                   previous->name, previous->to, name, arc.from));
        }
        if (arc.from == commodity.sink) {
            place.fail(field, fmt::format("leaves its sink '{}' by arc '{}'", arc.from, name));
        }
        previous = &arc;
    }
    if (previous == nullptr) {
        place.fail(field, "has no arcs");
    }
    if (previous->to != commodity.sink) {
        place.fail(field,
                   fmt::format("ends at '{}', not at the sink '{}'", previous->to, commodity.sink));
    }
}

/// How many places of the commodity's the arc leads to.
std::ptrdiff_t crossings_of(const Arc& arc, const Commodity& commodity, const NameIndex& nodes) {
    std::ptrdiff_t count = 0;
    for (const auto& path : commodity.paths) {
        count += std::ranges::count(path, arc.name);
    }
    const bool is_open = arc.from != commodity.sink && nodes.find(arc.from) >= 0 &&
                         (arc.to == commodity.sink || nodes.find(arc.to) >= 0);
    return commodity.paths.empty() ? static_cast<int>(is_open) : count;
}

void validate_under_way(const Arc& arc, const std::vector<Commodity>& commodities,
                        const NameIndex& nodes, const NameIndex& listed) {
    const std::vector<UnderWay> none;
    if (arc.under_way == decltype(arc.under_way)()) {
        return;
    }
    const Place place{"arc", arc.name};
    place.each("under_way", arc.under_way, listed, &Place::anything<std::vector<UnderWay>>);
    for (const Commodity& commodity : commodities) {
        const std::vector<UnderWay>& list = value_for(arc.under_way, commodity, none);
        const std::string field =
            commodity.name.empty() ? "under_way" : fmt::format("under_way of '{}'", commodity.name);
        place.under_way(field, list, "travel_time", value_for(arc.travel_time, commodity, 0.0));
        if (const auto count = crossings_of(arc, commodity, nodes); !list.empty() && count != 1) {
            place.fail(field, count == 0 ? "is on an arc that this flow cannot take"
                                         : "could be at several places on the commodity's paths");
        }
    }
}

void validate_system(const Network& network) {
    const NameIndex listed = distinct_names(network.commodities, "commodities");
    const NameIndex nodes = distinct_names(network.nodes, "nodes");
    const NameIndex arcs = distinct_names(network.arcs, "arcs");
    const std::vector<Commodity> commodities = commodities_of(network);
    std::set<std::string_view> sinks;
    for (const Commodity& commodity : commodities) {
        if (commodity.sink.empty()) {
            Place{commodity.name.empty() ? "network" : "commodity", commodity.name}.fail(
                "sink", "is missing: name where the flow ends");
        }
        sinks.insert(commodity.sink);
    }
    if (!network.sink.empty()) {
        sinks.insert(network.sink);
    }
    for (const Node& node : network.nodes) {
        stop_point();
        const Place place{"node", node.name};
        place.each("supply", node.supply, listed, &Place::number);
        place.each("holding_cost", node.holding_cost, listed, &Place::number);
        place.each("storage", node.storage, listed, &Place::limit);
        place.each("arrival_rate", node.arrival_rate, listed, &Place::schedule);
        place.each("may_stay", node.may_stay, listed, &Place::anything<bool>);
        for (const Commodity& commodity :
             node.may_stay != Node().may_stay ? std::span(commodities) : std::span<Commodity>()) {
            place.staying(commodity.name.empty() ? "may_stay"
                                                 : fmt::format("may_stay of '{}'", commodity.name),
                          value_for(node.may_stay, commodity, false),
                          value_for(node.holding_cost, commodity, 1.0));
        }
        place.coordinate("x", node.x);
        place.coordinate("y", node.y);
    }
    for (const Arc& arc : network.arcs) {
        stop_point();
        const Place place{"arc", arc.name};
        for (const auto& [field, end] : {std::pair{"from", &arc.from}, std::pair{"to", &arc.to}}) {
            if (nodes.find(*end) < 0 && !sinks.contains(*end)) {
                place.fail(field, fmt::format("names '{}', which is not a node or a sink", *end));
            }
        }
        place.each("capacity", arc.capacity, listed, &Place::limit);
        place.each("cost", arc.cost, listed, &Place::tiers);
        place.each("quadratic_cost", arc.quadratic_cost, listed, &Place::number);
        place.each("travel_time", arc.travel_time, listed, &Place::number);
        if (arc.capacity_schedule) {
            place.each("capacity", *arc.capacity_schedule, listed,
                       arc.capacity_schedule->index() == 0 ? &Place::schedule
                                                           : &Place::schedule_or_unlimited);
            if (arc.capacity != Arc().capacity) {
                place.fail("capacity",
                           "is given beside a capacity_schedule, which takes its place");
            }
        }
        validate_under_way(arc, commodities, nodes, listed);
    }
    for (const Commodity& commodity : commodities) {
        for (int number = 0; number < std::ssize(commodity.paths); ++number) {
            validate_path(network, arcs, commodity, number);
        }
    }
}

}  // namespace

void validate(const Model& model) {
    if (const auto end = model.horizon;
        end && !(*end >= smallest_number && *end <= largest_number)) {
        Place{"model", model.name}.fail(
            "horizon", fmt::format("is {} but must be positive, between {} and {}", *end,
                                   smallest_number, largest_number));
    }
    if (!model.start.empty() && !parse_iso_date(model.start)) {
        Place{"model", model.name}.fail(
            "start",
            fmt::format("is '{}' but must be a date such as 2027-03-01 or 2027-03-01 06:00",
                        model.start));
    }
    if (!model.start.empty() && !model.time_unit) {
        Place{"model", model.name}.fail("start", "needs a time_unit to count from it in");
    }
    std::visit([](const auto& system) { validate_system(system); }, model.system);
}

}  // namespace fluidopt
