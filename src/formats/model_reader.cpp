// A Model from a JSON or YAML document. This checks keys and types; `validate` checks the rest.
#include "formats/model_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "fluidopt/error.hpp"
#include "text/text.hpp"

namespace fluidopt::io {
namespace {

double read_number(const Value& value) { return value.number(); }

std::string read_name(const Value& value) { return std::string(value.text()); }

std::string read_optional_name(const Value& value) {
    return value.kind() == Kind::null && value.is_null() ? "" : read_name(value);
}

std::string read_own_name(const Value& item) {
    const Value name = item.require("name");
    if (name.text().empty()) {
        name.fail("the name is empty");
    }
    return read_name(name);
}

double read_limit(const Value& value) {
    if (value.is_null() || value.is_infinity()) {
        return unlimited;
    }
    if (value.kind() != Kind::bare) {
        value.fail_expecting("a finite number or the word unlimited");
    }
    return value.number();
}

/// Null is what a table with an empty cell becomes.
std::optional<double> read_optional(const Value& value) {
    return value.is_null() ? std::nullopt : std::optional(value.number());
}

std::vector<Steps::Step> read_pairs(const Value& list) {
    std::vector<Steps::Step> steps;
    for (const Value& item : list.items()) {
        if (item.kind() != Kind::list) {
            item.fail_expecting("a pair [from, value]");
        }
        const std::vector<double> pair = item.numbers();
        if (pair.size() != 2) {
            item.fail(fmt::format("expected a pair [from, value], not {} numbers", pair.size()));
        }
        steps.push_back({pair[0], pair[1]});
    }
    return steps;
}

Steps read_steps(const Value& value) {
    return value.kind() == Kind::list ? Steps(read_pairs(value)) : Steps(value.number());
}

Steps read_schedule(const Value& value) {
    if (value.kind() != Kind::map) {
        return read_steps(value);
    }
    value.allow_keys({"every", "steps"});
    return {read_pairs(value.require("steps")), value.require("every").number()};
}

UnderWay read_arrival(const Value& item) {
    if (item.kind() != Kind::list) {
        item.fail_expecting("[time, amount] or [start, end, amount]");
    }
    const std::vector<double> numbers = item.numbers();
    if (numbers.size() != 2 && numbers.size() != 3) {
        item.fail(fmt::format("expected [time, amount] or [start, end, amount], not {} numbers",
                              numbers.size()));
    }
    return {numbers.front(), numbers[numbers.size() - 2], numbers.back()};
}

Dated read_dated(const Value& item) {
    if (item.kind() != Kind::list) {
        item.fail_expecting("a pair [time, amount]");
    }
    const std::vector<double> pair = item.numbers();
    if (pair.size() != 2) {
        item.fail(fmt::format("expected a pair [time, amount], not {} numbers", pair.size()));
    }
    return {pair[0], pair[1]};
}

bool read_flag(const Value& value) {
    const std::string word = value.kind() == Kind::bare ? lower_case(value.text()) : "";
    if (word != "true" && word != "false") {
        value.fail_expecting("true or false");
    }
    return word == "true";
}

std::optional<TimeUnit> read_time_unit(const Value& value) {
    if (value.is_null()) {
        return std::nullopt;
    }
    const auto unit = parse_time_unit(lower_case(trim(value.text())));
    if (!unit) {
        value.fail_expecting("seconds, minutes, hours, days or weeks");
    }
    return unit;
}

Amounts read_amounts(const Value& value) {
    if (value.is_null()) {
        return {};
    }
    const auto members = value.members();
    Amounts amounts;
    amounts.reserve(members.size());
    for (const auto& [name, amount] : members) {
        amounts.emplace_back(name, amount.number());
    }
    return amounts;
}

Amounts read_buffer_amounts(const Value& value) {
    if (value.kind() == Kind::map || (value.kind() == Kind::null && value.is_null())) {
        return read_amounts(value);
    }
    if (value.kind() == Kind::list) {
        value.fail_expecting("a buffer's name or {buffer: amount}");
    }
    return {{read_name(value), 1.0}};
}

/// A reader of a list, from the reader of its items.
template <typename Read>
auto list_of(Read read) {
    return [read](const Value& list) {
        const std::vector<Value> values = list.is_null() ? std::vector<Value>() : list.items();
        std::vector<decltype(read(list))> items;
        items.reserve(values.size());
        for (const Value& value : values) {
            items.push_back(read(value));
        }
        return items;
    };
}

std::vector<UnderWay> read_under_way(const Value& value) { return list_of(read_arrival)(value); }

/// A reader of one value or of a map of them by commodity, from the reader of the value.
template <typename Item>
auto per_commodity(Item (*read)(const Value&)) {
    return [read](const Value& value) -> PerCommodity<Item> {
        if (value.kind() != Kind::map) {
            return read(value);
        }
        std::map<std::string, Item> items;
        for (const auto& [commodity, item] : value.members()) {
            items.emplace(commodity, read(item));
        }
        return items;
    };
}

/// The keys of a repeating schedule are commodities if the model has ones of those names.
bool is_by_commodity(const Value& value, const Network& network) {
    if (value.kind() != Kind::map) {
        return false;
    }
    return std::ranges::none_of(value.members(), [&](const auto& member) {
        return (member.first == "every" || member.first == "steps") &&
               std::ranges::count(network.commodities, member.first, &Commodity::name) == 0;
    });
}

PerCommodity<Steps> read_schedules(const Value& value, const Network& network) {
    return is_by_commodity(value, network) ? per_commodity(read_schedule)(value)
                                           : read_schedule(value);
}

Steps read_own_capacity(const Value& value) {
    return value.kind() >= Kind::list ? read_schedule(value) : Steps(read_limit(value));
}

void read_capacity(const Value& value, const Network& network, Arc& arc) {
    const auto is_schedule = [](const Value& item) { return item.kind() >= Kind::list; };
    const bool has_schedule =
        is_by_commodity(value, network)
            ? std::ranges::any_of(value.members(),
                                  [&](const auto& member) { return is_schedule(member.second); })
            : is_schedule(value);
    if (has_schedule) {
        arc.capacity_schedule = is_by_commodity(value, network)
                                    ? per_commodity(read_own_capacity)(value)
                                    : read_schedule(value);
    } else {
        arc.capacity = per_commodity(read_limit)(value);
    }
}

/// Leaves the field at its default if the key is absent.
template <typename Field, typename Read>
void read_key(const Value& map, std::string_view key, Field& field, const Read& read) {
    if (const auto value = map.find(key)) {
        field = read(*value);
    }
}

Resource read_resource(const Value& item) {
    item.allow_keys({"name", "capacity"});
    Resource resource{read_own_name(item)};
    read_key(item, "capacity", resource.capacity, read_own_capacity);
    return resource;
}

Buffer read_buffer(const Value& item) {
    item.allow_keys({"name", "initial", "holding_cost", "arrival_rate", "storage", "demand_rate",
                     "orders", "deliveries", "backlog_cost", "may_stay"});
    Buffer buffer{read_own_name(item)};
    read_key(item, "initial", buffer.initial, read_number);
    read_key(item, "holding_cost", buffer.holding_cost, read_number);
    read_key(item, "arrival_rate", buffer.arrival_rate, read_schedule);
    read_key(item, "storage", buffer.storage, read_limit);
    read_key(item, "demand_rate", buffer.demand_rate, read_schedule);
    read_key(item, "orders", buffer.orders, list_of(read_dated));
    read_key(item, "deliveries", buffer.deliveries, list_of(read_dated));
    read_key(item, "backlog_cost", buffer.backlog_cost, read_optional);
    read_key(item, "may_stay", buffer.may_stay, read_flag);
    return buffer;
}

Activity read_activity(const Value& item) {
    item.allow_keys({"name", "from", "to", "uses", "cost", "quadratic_cost", "delay", "under_way"});
    Activity activity{read_own_name(item)};
    read_key(item, "from", activity.from, read_buffer_amounts);
    read_key(item, "to", activity.to, read_buffer_amounts);
    read_key(item, "uses", activity.uses, read_amounts);
    if (const auto cost = item.find("cost"); cost && cost->kind() >= Kind::list) {
        activity.cost_schedule = read_schedule(*cost);
    } else {
        read_key(item, "cost", activity.cost, read_number);
    }
    read_key(item, "quadratic_cost", activity.quadratic_cost, read_number);
    read_key(item, "delay", activity.delay, read_number);
    read_key(item, "under_way", activity.under_way, read_under_way);
    return activity;
}

Commodity read_commodity(const Value& item) {
    item.allow_keys({"name", "sink", "paths"});
    Commodity commodity{read_own_name(item)};
    read_key(item, "sink", commodity.sink, read_optional_name);
    read_key(item, "paths", commodity.paths, list_of(list_of(read_name)));
    return commodity;
}

Node read_node(const Value& item, const Network& network) {
    item.allow_keys(
        {"name", "supply", "holding_cost", "storage", "arrival_rate", "may_stay", "x", "y"});
    Node node{read_own_name(item)};
    read_key(item, "supply", node.supply, per_commodity(read_number));
    read_key(item, "holding_cost", node.holding_cost, per_commodity(read_number));
    read_key(item, "storage", node.storage, per_commodity(read_limit));
    read_key(item, "arrival_rate", node.arrival_rate,
             [&](const Value& value) { return read_schedules(value, network); });
    read_key(item, "x", node.x, read_optional);
    read_key(item, "y", node.y, read_optional);
    read_key(item, "may_stay", node.may_stay, per_commodity(read_flag));
    return node;
}

Arc read_arc(const Value& item, const Network& network) {
    item.allow_keys(
        {"name", "from", "to", "capacity", "cost", "quadratic_cost", "travel_time", "under_way"});
    Arc arc{read_own_name(item), read_name(item.require("from")), read_name(item.require("to"))};
    if (const auto capacity = item.find("capacity")) {
        read_capacity(*capacity, network, arc);
    }
    read_key(item, "cost", arc.cost, per_commodity(read_steps));
    read_key(item, "quadratic_cost", arc.quadratic_cost, per_commodity(read_number));
    read_key(item, "travel_time", arc.travel_time, per_commodity(read_number));
    read_key(item, "under_way", arc.under_way, per_commodity(read_under_way));
    return arc;
}

Processing read_processing(const Value& root) {
    root.allow_keys({"format", "kind", "name", "horizon", "time_unit", "start", "resources",
                     "buffers", "activities"});
    Processing system;
    read_key(root, "resources", system.resources, list_of(read_resource));
    read_key(root, "buffers", system.buffers, list_of(read_buffer));
    read_key(root, "activities", system.activities, list_of(read_activity));
    return system;
}

Network read_network(const Value& root) {
    root.allow_keys({"format", "kind", "name", "horizon", "time_unit", "start", "sink",
                     "commodities", "nodes", "arcs"});
    Network system;
    read_key(root, "sink", system.sink, read_optional_name);
    read_key(root, "commodities", system.commodities, list_of(read_commodity));
    read_key(root, "nodes", system.nodes,
             list_of([&](const Value& item) { return read_node(item, system); }));
    read_key(root, "arcs", system.arcs,
             list_of([&](const Value& item) { return read_arc(item, system); }));
    return system;
}

Model read_root(const Value& root) {
    check_format(root, 1);
    if (!root.find("kind")) {
        if (root.find("status")) {
            root.fail("this is a solution, where a model is expected");
        }
        root.allow_keys({"format", "kind", "name", "horizon", "time_unit", "start", "resources",
                         "buffers", "activities", "sink", "commodities", "nodes", "arcs"});
        root.fail("the key 'kind' is missing; it is processing or network");
    }
    Model model;
    const Value kind = root.require("kind");
    if (const std::string word = lower_case(trim(kind.text())); word == "processing") {
        model.system = read_processing(root);
    } else if (word == "network") {
        model.system = read_network(root);
    } else {
        kind.fail("expected processing or network but found " + quote(kind.text()));
    }
    if (const auto name = root.find("name"); name && name->kind() != Kind::null) {
        model.name = name->text();
    }
    if (const auto horizon = root.find("horizon");
        horizon && !horizon->is_null() && !horizon->is_infinity()) {
        model.horizon = horizon->number();
    }
    read_key(root, "time_unit", model.time_unit, read_time_unit);
    read_key(root, "start", model.start, read_optional_name);
    return model;
}

/// The line of the item that a message of `validate` opens with, as in "buffer 'q': ...". Of
/// several with that name it is the last, which is then the duplicate.
std::optional<std::size_t> line_of_subject(const Value& root, std::string_view message) {
    constexpr std::array<std::pair<std::string_view, std::string_view>, 6> lists = {{
        {"resource", "resources"},
        {"buffer", "buffers"},
        {"activity", "activities"},
        {"commodity", "commodities"},
        {"node", "nodes"},
        {"arc", "arcs"},
    }};
    const std::string_view opening = message.substr(0, message.find_first_of(" :"));
    const std::string_view subject = message.substr(message.find('\'') + 1);
    if (opening == "model") {
        const bool is_start = root.find("start") && message.find(": start ") != message.npos;
        return root.require(is_start ? "start" : "horizon").line();
    }
    std::optional<std::size_t> line;
    for (const auto& [kind, key] : lists) {
        const auto list = root.find(key);
        if (!list || (opening != kind && opening != key)) {
            continue;
        }
        for (const Value& item : list->items()) {
            if (subject.starts_with(read_own_name(item) + '\'')) {
                line = item.line();
            }
        }
    }
    return line;
}

}  // namespace

void check_format(const Value& root, int newest) {
    if (const auto format = root.find("format");
        format && format->number() != 1 && format->number() != newest) {
        format->fail(fmt::format("this version of fluidopt reads {}, not {}",
                                 newest == 1 ? "format 1" : "formats 1 and 2", format->text()));
    }
}

Model parse_model_document(std::string text, const Source& source) {
    const Document document = parse_document(std::move(text), source);
    const Value root(document);
    Model model = read_root(root);
    try {
        validate(model);
    } catch (const InputError& error) {
        if (const auto line = line_of_subject(root, error.what())) {
            source.fail(*line, error.what());
        }
        source.fail(error.what());
    }
    return model;
}

}  // namespace fluidopt::io
