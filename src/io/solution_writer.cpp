// A Solution as JSON, one series a line.
#include "fluidopt/io.hpp"
#include "io/json_writer.hpp"

namespace fluidopt {
namespace {

using io::JsonWriter;

void write_series(JsonWriter& json, const NamedSeries& series) {
    json.begin_object(JsonWriter::Layout::lines);
    for (const auto& [name, values] : series) {
        json.key(name).value(values);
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

void write_members(JsonWriter& json, const Solution& solution) {
    json.key("format").value(1);
    json.key("status").value(to_string(solution.status));
    json.key("method").value(to_string(solution.method));
    if (!solution.message.empty()) {
        json.key("message").value(solution.message);
    }
    json.key("cost").value(solution.cost);
    json.key("lower_bound").value(solution.lower_bound);
    json.key("gap").value(solution.gap);
    if (const auto& plan = solution.plan) {
        json.key("plan").begin_object(JsonWriter::Layout::lines);
        json.key("times").value(plan->times);
        write_series(json.key("amounts"), plan->amounts);
        json.end();
    }
    if (const auto& certificate = solution.certificate) {
        json.key("certificate").begin_object(JsonWriter::Layout::lines);
        json.key("times").value(certificate->times);
        write_series(json.key("prices"), certificate->prices);
        write_series(json.key("resource_prices"), certificate->resource_prices);
        json.end();
    }
    write_statistics(json.key("statistics"), solution.statistics);
}

}  // namespace

std::string to_json(const Solution& solution) {
    JsonWriter json;
    json.begin_object(JsonWriter::Layout::lines);
    write_members(json, solution);
    json.end();
    return json.finish();
}

void write_solution(const std::filesystem::path& path, const Solution& solution) {
    write_file(path, to_json(solution));
}

}  // namespace fluidopt
