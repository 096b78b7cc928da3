// A Solution as JSON, one series a line.
#include <algorithm>

#include "fluidopt/io.hpp"
#include "fluidopt/timeline.hpp"
#include "model/own_times.hpp"
#include "text/json_writer.hpp"

namespace fluidopt {
namespace {

using io::JsonWriter;

void write_series(JsonWriter& json, const NamedSeries& series, const NamedSeries& own_times = {}) {
    json.begin_object(JsonWriter::Layout::lines);
    for (const auto& [name, values] : series) {
        json.key(name);
        if (const auto own = own_times.find(name); own == own_times.end()) {
            json.value(values);
        } else {
            json.begin_object();
            json.key("times").value(own->second);
            json.key("values").value(values);
            json.end();
        }
    }
    json.end();
}

void write_statistics(JsonWriter& json, const Statistics& statistics) {
    json.begin_object(JsonWriter::Layout::lines);
    json.key("seconds").value(statistics.seconds);
    json.key("iterations").value(statistics.iterations);
    json.key("grids").value(statistics.grids);
    json.key("grid").value(statistics.grid);
    json.key("factor_flops").value(statistics.factor_flops);
    json.key("factor_seconds").value(statistics.factor_seconds);
    json.end();
}

void write_flows(JsonWriter& json, const Timeline& course) {
    json.begin_list(JsonWriter::Layout::lines);
    for (const Timeline::Flow& flow : course.flows) {
        if (std::all_of(flow.amounts.begin(), flow.amounts.end(),
                        [](double x) { return x == 0; })) {
            continue;
        }
        json.begin_object();
        json.key("arc").value(flow.name);
        if (!flow.commodity.empty()) {
            json.key("commodity").value(flow.commodity);
        }
        json.key("amounts").value(flow.amounts);
        json.end();
    }
    json.end();
}

std::size_t likely_size(const NamedSeries& series) {
    std::size_t bytes = 0;
    for (const auto& [name, values] : series) {
        const std::size_t zeros = std::count(values.begin(), values.end(), 0.0);
        bytes += name.size() + 16 + 3 * zeros + 22 * (values.size() - zeros);
    }
    return bytes;
}

std::size_t likely_size(const Solution& solution, const std::optional<Timeline>& course) {
    std::size_t bytes = 1 << 16;
    if (const auto& plan = solution.plan) {
        bytes += (course ? 2 : 1) * likely_size(plan->amounts);
    }
    if (const auto& proof = solution.certificate) {
        bytes += likely_size(proof->prices) + likely_size(proof->resource_prices);
    }
    return bytes;
}

std::string solution_json(const Solution& solution, const std::optional<Timeline>& course) {
    JsonWriter json;
    json.reserve(likely_size(solution, course));
    json.begin_object(JsonWriter::Layout::lines);
    json.key("format").value(has_own_times(solution) ? 2 : 1);
    json.key("status").value(to_string(solution.status));
    json.key("method").value(to_string(solution.method));
    if (!solution.message.empty()) {
        json.key("message").value(solution.message);
    }
    if (solution.objective == Objective::makespan) {
        json.key("objective").value(to_string(solution.objective));
        json.key("makespan").value(solution.makespan.value_or(unlimited));
    }
    json.key("cost").value(solution.cost);
    json.key("lower_bound").value(solution.lower_bound);
    json.key("gap").value(solution.gap);
    if (solution.gap_asked) {
        json.key("gap_asked").value(*solution.gap_asked);
    }
    if (course) {
        json.key("flow_times").value(course->times);
        write_flows(json.key("flows"), *course);
    }
    if (const auto& plan = solution.plan) {
        json.key("plan").begin_object(JsonWriter::Layout::lines);
        json.key("times").value(plan->times);
        write_series(json.key("amounts"), plan->amounts, plan->own_times);
        json.end();
    }
    if (const auto& steady = solution.steady_state) {
        json.key("steady_state").begin_object(JsonWriter::Layout::lines);
        json.key("times").value(steady->times);
        write_series(json.key("rates"), steady->rates);
        json.end();
    }
    if (const auto& certificate = solution.certificate) {
        json.key("certificate").begin_object(JsonWriter::Layout::lines);
        json.key("times").value(certificate->times);
        if (certificate->has_route_prices) {
            json.key("prices_left_out").value("cheapest_routes");
        }
        write_series(json.key("prices"), certificate->prices, certificate->own_times);
        write_series(json.key("resource_prices"), certificate->resource_prices,
                     certificate->own_resource_times);
        json.end();
    }
    write_statistics(json.key("statistics"), solution.statistics);
    json.end();
    return json.finish();
}

}  // namespace

std::string to_json(const Solution& solution) { return solution_json(solution, std::nullopt); }

std::string to_json(const Model& model, const Solution& solution) {
    // On common times, the flows of a plan in format 2 would be far larger than the plan.
    const bool has_flows = solution.plan && solution.plan->own_times.empty() &&
                           std::holds_alternative<Network>(model.system);
    return has_flows ? solution_json(solution, timeline(model, solution)) : to_json(solution);
}

void write_solution(const std::filesystem::path& path, const Solution& solution) {
    write_file(path, to_json(solution));
}

void write_solution(const std::filesystem::path& path, const Model& model,
                    const Solution& solution) {
    write_file(path, to_json(model, solution));
}

}  // namespace fluidopt
