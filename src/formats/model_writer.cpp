// A Model as JSON, one item a line. Values at their defaults are left out.
#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "fluidopt/error.hpp"
#include "fluidopt/io.hpp"
#include "text/document.hpp"
#include "text/json_writer.hpp"

namespace fluidopt {
namespace {

using io::JsonWriter;

void write_value(JsonWriter& json, double number) { json.value(number); }

void write_value(JsonWriter& json, const std::string& name) { json.value(name); }

void write_value(JsonWriter& json, bool flag) { json.boolean(flag); }

void write_value(JsonWriter& json, const std::vector<Dated>& list) {
    json.begin_list();
    for (const auto& [time, amount] : list) {
        json.value(std::array{time, amount});
    }
    json.end();
}

void write_steps(JsonWriter& json, const Steps& function) {
    json.begin_list();
    for (const auto& step : function.steps) {
        json.value(std::array{step.from, step.value});
    }
    json.end();
}

void write_schedule(JsonWriter& json, const Steps& function) {
    if (function.every) {
        json.begin_object();
        json.key("every").value(*function.every);
        write_steps(json.key("steps"), function);
        json.end();
    } else {
        write_steps(json, function);
    }
}

void write_value(JsonWriter& json, const Steps& function) {
    if (!function.every && function.steps.size() == 1 && function.steps[0].from == 0) {
        json.value(function.steps[0].value);
    } else {
        write_schedule(json, function);
    }
}

void write_value(JsonWriter& json, const std::optional<double>& number) {
    json.value(number.value_or(unlimited));
}

void write_value(JsonWriter& json, const std::vector<UnderWay>& list) {
    json.begin_list();
    for (const auto& [start, end, amount] : list) {
        const std::array numbers{start, end, amount};
        json.value(std::span(numbers).subspan(start == end ? 1 : 0));
    }
    json.end();
}

template <typename Pairs>
void write_pairs(JsonWriter& json, const Pairs& pairs) {
    json.begin_object();
    for (const auto& [name, value] : pairs) {
        write_value(json.key(name), value);
    }
    json.end();
}

template <typename Item>
void write_value(JsonWriter& json, const PerCommodity<Item>& value) {
    if (const auto* one = std::get_if<Item>(&value)) {
        write_value(json, *one);
    } else {
        write_pairs(json, std::get<1>(value));
    }
}

template <typename Item, typename Field>
void write_key(JsonWriter& json, std::string_view key, const Item& item, Field Item::*field) {
    static const Item defaults{};
    if (item.*field != defaults.*field) {
        write_value(json.key(key), item.*field);
    }
}

void write_buffer_amounts(JsonWriter& json, const Amounts& amounts) {
    if (amounts.size() == 1 && amounts[0].second == 1) {
        json.value(amounts[0].first);
    } else {
        write_pairs(json, amounts);
    }
}

void write_fields(JsonWriter& json, const Resource& resource) {
    if (resource.capacity == Steps(unlimited)) {
        json.key("capacity").value("unlimited");
    } else {
        write_key(json, "capacity", resource, &Resource::capacity);
    }
}

void write_fields(JsonWriter& json, const Buffer& buffer) {
    write_key(json, "initial", buffer, &Buffer::initial);
    write_key(json, "holding_cost", buffer, &Buffer::holding_cost);
    write_key(json, "arrival_rate", buffer, &Buffer::arrival_rate);
    write_key(json, "storage", buffer, &Buffer::storage);
    write_key(json, "demand_rate", buffer, &Buffer::demand_rate);
    write_key(json, "orders", buffer, &Buffer::orders);
    write_key(json, "deliveries", buffer, &Buffer::deliveries);
    write_key(json, "backlog_cost", buffer, &Buffer::backlog_cost);
    write_key(json, "may_stay", buffer, &Buffer::may_stay);
}

void write_fields(JsonWriter& json, const Activity& activity) {
    if (!activity.from.empty()) {
        write_buffer_amounts(json.key("from"), activity.from);
    }
    if (!activity.to.empty()) {
        write_buffer_amounts(json.key("to"), activity.to);
    }
    if (!activity.uses.empty()) {
        write_pairs(json.key("uses"), activity.uses);
    }
    write_key(json, "cost", activity, &Activity::cost);
    if (activity.cost_schedule) {
        write_schedule(json.key("cost"), *activity.cost_schedule);
    }
    write_key(json, "quadratic_cost", activity, &Activity::quadratic_cost);
    write_key(json, "delay", activity, &Activity::delay);
    write_key(json, "under_way", activity, &Activity::under_way);
}

void write_fields(JsonWriter& json, const Commodity& commodity) {
    write_key(json, "sink", commodity, &Commodity::sink);
    if (commodity.paths.empty()) {
        return;
    }
    json.key("paths").begin_list();
    for (const auto& path : commodity.paths) {
        json.begin_list();
        for (const std::string& arc : path) {
            json.value(arc);
        }
        json.end();
    }
    json.end();
}

void write_fields(JsonWriter& json, const Node& node) {
    write_key(json, "supply", node, &Node::supply);
    write_key(json, "holding_cost", node, &Node::holding_cost);
    write_key(json, "storage", node, &Node::storage);
    write_key(json, "arrival_rate", node, &Node::arrival_rate);
    write_key(json, "may_stay", node, &Node::may_stay);
    write_key(json, "x", node, &Node::x);
    write_key(json, "y", node, &Node::y);
}

void write_fields(JsonWriter& json, const Arc& arc) {
    json.key("from").value(arc.from);
    json.key("to").value(arc.to);
    write_key(json, "capacity", arc, &Arc::capacity);
    if (arc.capacity_schedule) {
        write_value(json.key("capacity"), *arc.capacity_schedule);
    }
    write_key(json, "cost", arc, &Arc::cost);
    write_key(json, "quadratic_cost", arc, &Arc::quadratic_cost);
    write_key(json, "travel_time", arc, &Arc::travel_time);
    write_key(json, "under_way", arc, &Arc::under_way);
}

/// No model is written that could not be read again.
void require_readable(std::size_t count, std::size_t limit, std::string_view unit) {
    if (count > limit) {
        throw InputError(fmt::format("the model would be a file of {} {}, past the limit of {}",
                                     count, unit, limit));
    }
}

template <typename Item>
void write_items(JsonWriter& json, std::string_view key, const std::vector<Item>& items) {
    require_readable(items.size(), io::max_items, key);
    json.key(key).begin_list(JsonWriter::Layout::lines);
    for (const Item& item : items) {
        json.begin_object();
        json.key("name").value(item.name);
        write_fields(json, item);
        json.end();
    }
    json.end();
}

/// With commodities called `every` and `steps`, a repeating schedule for all would read back as a
/// map by commodity. So it is written as one for each. Nothing if the network needs no such care.
std::optional<Network> with_plain_schedules(const Network& network) {
    for (const char* key : {"every", "steps"}) {
        if (std::ranges::count(network.commodities, key, &Commodity::name) == 0) {
            return std::nullopt;
        }
    }
    const auto spell_out = [&](PerCommodity<Steps>& schedules) {
        if (const Steps* common = std::get_if<Steps>(&schedules); common && common->every) {
            std::map<std::string, Steps> each;
            for (const Commodity& commodity : network.commodities) {
                each.emplace(commodity.name, *common);
            }
            schedules = std::move(each);
        }
    };
    Network plain = network;
    for (Node& node : plain.nodes) {
        spell_out(node.arrival_rate);
    }
    for (Arc& arc : plain.arcs) {
        if (arc.capacity_schedule) {
            spell_out(*arc.capacity_schedule);
        }
    }
    return plain;
}

}  // namespace

std::string to_json(const Model& model) {
    const auto* network = std::get_if<Network>(&model.system);
    const std::optional<Network> plain =
        network != nullptr ? with_plain_schedules(*network) : std::nullopt;
    network = plain ? &*plain : network;
    JsonWriter json;
    json.begin_object(JsonWriter::Layout::lines);
    json.key("format").value(1);
    json.key("kind").value(network != nullptr ? "network" : "processing");
    write_key(json, "name", model, &Model::name);
    if (model.horizon) {
        json.key("horizon").value(*model.horizon);
    }
    if (model.time_unit) {
        json.key("time_unit").value(to_string(*model.time_unit));
    }
    write_key(json, "start", model, &Model::start);
    if (network != nullptr) {
        write_key(json, "sink", *network, &Network::sink);
        if (!network->commodities.empty()) {
            write_items(json, "commodities", network->commodities);
        }
        write_items(json, "nodes", network->nodes);
        write_items(json, "arcs", network->arcs);
    } else {
        const auto& processing = std::get<Processing>(model.system);
        write_items(json, "resources", processing.resources);
        write_items(json, "buffers", processing.buffers);
        write_items(json, "activities", processing.activities);
    }
    json.end();
    std::string text = json.finish();
    require_readable(text.size(), io::max_file_bytes, "bytes");
    if (text.size() > io::max_values) {
        require_readable(io::most_json_tokens(text), io::max_values, "values");
    }
    return text;
}

void write_model(const std::filesystem::path& path, const Model& model) {
    validate(model);  // JSON has no way to hold a NaN
    write_file(path, to_json(model));
}

}  // namespace fluidopt
