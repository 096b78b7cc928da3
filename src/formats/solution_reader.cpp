// A Solution from a JSON or YAML document. Other programs write solutions too and may add keys, so
// unknown keys are passed over at the top level and in the statistics, where no proof rests on
// them.
#include <algorithm>
#include <climits>
#include <cstdint>
#include <tuple>

#include "base/memory.hpp"
#include "fluidopt/io.hpp"
#include "formats/model_reader.hpp"
#include "text/encoding.hpp"
#include "text/files.hpp"
#include "text/text.hpp"

namespace fluidopt {
namespace {

using io::Value;

/// A solution grows with the solve that made it, so only memory limits one. Reading holds the text
/// and 24 bytes for each value.
io::FileLimit solution_limit() {
    const double memory = usable_memory();
    const auto at_least = [](std::size_t least, double share) {
        return std::max(least, static_cast<std::size_t>(share));
    };
    return {.bytes = at_least(io::max_file_bytes, memory / 3),
            .values = at_least(io::max_values, std::min<double>(memory / 60, UINT32_MAX)),
            .reason = " for the memory available"};
}

/// With `own_times`, a list may come with times of its own.
NamedSeries read_series(const Value& parent, std::string_view key,
                        NamedSeries* own_times = nullptr) {
    NamedSeries series;
    if (const auto map = parent.find(key)) {
        for (const auto& [name, values] : map->members()) {
            if (own_times != nullptr && values.kind() == io::Kind::map) {
                values.allow_keys({"times", "values"});
                own_times->emplace_hint(own_times->end(), name, values.require("times").numbers());
                series.emplace_hint(series.end(), name, values.require("values").numbers());
            } else if (values.kind() == io::Kind::map && key != "rates") {
                values.fail("expected a list of numbers; times of its own need format 2");
            } else {
                series.emplace_hint(series.end(), name, values.numbers());
            }
        }
    }
    return series;
}

Plan read_plan(const Value& map, bool is_format_2) {
    map.allow_keys({"times", "amounts"});
    Plan plan{map.require("times").numbers()};
    plan.amounts = read_series(map, "amounts", is_format_2 ? &plan.own_times : nullptr);
    return plan;
}

Certificate read_certificate(const Value& map, bool is_format_2) {
    map.allow_keys({"times", "prices", "resource_prices", "prices_left_out"});
    const std::optional<Value> left_out = map.find("prices_left_out");
    if (left_out && left_out->text() != "cheapest_routes") {
        left_out->fail_expecting("'cheapest_routes'");
    }
    Certificate result{.times = map.require("times").numbers(),
                       .has_route_prices = left_out.has_value()};
    result.prices = read_series(map, "prices", is_format_2 ? &result.own_times : nullptr);
    result.resource_prices =
        read_series(map, "resource_prices", is_format_2 ? &result.own_resource_times : nullptr);
    return result;
}

SteadyState read_steady_state(const Value& steady) {
    steady.allow_keys({"times", "rates"});
    return {steady.require("times").numbers(), read_series(steady, "rates")};
}

Statistics read_statistics(const Value& map) {
    const auto number = [&](std::string_view key) {
        const auto value = map.find(key);
        return value && !value->is_null() ? value->number() : 0.0;
    };
    const auto count = [&](std::string_view key) {
        return static_cast<int>(std::clamp<double>(number(key), 0, INT_MAX));
    };
    const auto grid = map.find("grid");
    return {.seconds = number("seconds"),
            .iterations = count("iterations"),
            .grids = count("grids"),
            .grid = grid ? grid->numbers() : std::vector<double>(),
            .factor_flops = number("factor_flops"),
            .factor_seconds = number("factor_seconds")};
}

void read_outcome(const Value& root, Solution& solution) {
    const Value status = root.require("status");
    const auto known_status = parse_status(status.text());
    if (!known_status) {
        status.fail_expecting("solved, time_limit, interrupted, stalled or infeasible");
    }
    solution.status = *known_status;
    if (const auto method = root.find("method"); method && !method->is_null()) {
        solution.method = parse_method(method->text()).value_or(Method::automatic);
    }
    if (const auto message = root.find("message"); message && !message->is_null()) {
        solution.message = message->text();
    }
    const bool infeasible = solution.status == Status::infeasible;
    const auto figure = [&](std::string_view key, double if_null) {
        const auto value = solution.status == Status::solved ? root.require(key) : root.find(key);
        if (!value || value->is_null()) {
            return if_null;
        }
        return value->is_infinity()      ? unlimited
               : value->is_infinity('-') ? -unlimited
                                         : value->number();
    };
    solution.cost = figure("cost", unlimited);
    solution.lower_bound = figure("lower_bound", infeasible ? unlimited : -unlimited);
    solution.gap = figure("gap", unlimited);
    if (const auto asked = root.find("gap_asked"); asked && !asked->is_null()) {
        solution.gap_asked = asked->number();
    }
    if (const auto makespan = root.find("makespan"); makespan && !makespan->is_null()) {
        solution.objective = Objective::makespan;
        solution.makespan = makespan->number();
    }
    if (const auto objective = root.find("objective"); objective && !objective->is_null()) {
        const auto known = parse_objective(objective->text());
        if (!known) {
            objective->fail_expecting("holding or makespan");
        }
        solution.objective = *known;
    }
}

}  // namespace

Solution parse_solution(std::string bytes, std::string_view source) {
    const io::Source file{.name = std::string(source), .limit = solution_limit()};
    const io::Document document = io::parse_document(io::decode_text(std::move(bytes), file), file);
    const Value root(document);
    std::ignore = root.members();  // refuses duplicate keys
    io::check_format(root, 2);
    const std::optional<Value> format = root.find("format");
    const bool is_format_2 = format && format->number() == 2;
    if (root.find("kind") && !root.find("status")) {
        root.fail("this is a model, where a solution is expected");
    }
    Solution solution;
    read_outcome(root, solution);
    if (const auto plan = root.find("plan"); plan && !plan->is_null()) {
        solution.plan = read_plan(*plan, is_format_2);
    }
    if (const auto certificate = root.find("certificate"); certificate && !certificate->is_null()) {
        solution.certificate = read_certificate(*certificate, is_format_2);
    }
    if (const auto steady = root.find("steady_state"); steady && !steady->is_null()) {
        solution.steady_state = read_steady_state(*steady);
    }
    if (const auto statistics = root.find("statistics"); statistics && !statistics->is_null()) {
        solution.statistics = read_statistics(*statistics);
    }
    return solution;
}

Solution read_solution(const std::filesystem::path& path) {
    return parse_solution(io::read_file(path, solution_limit()), path.string());
}

}  // namespace fluidopt
