// Models, and the readers of every format. Each reader returns the model and its notes.
#include "bindings.hpp"
#include "fluidopt/import.hpp"
#include "fluidopt/io.hpp"

namespace fluidopt::python {
namespace {

using Path = std::filesystem::path;

template <typename Reader, typename... Arguments>
std::pair<Model, Notes> with_notes(Reader reader, const Arguments&... arguments) {
    const nb::gil_scoped_release release;
    Notes notes;
    Model model = reader(arguments..., &notes);
    return {std::move(model), std::move(notes)};
}

std::optional<char> mark_named(const std::string& mark) {
    if (!mark.empty() && mark != "." && mark != ",") {
        throw InputError("decimal_mark is '" + mark + "' but must be '.' or ','");
    }
    return mark.empty() ? std::nullopt : std::optional(mark.front());
}

}  // namespace

void bind_models(nb::module_& module) {
    nb::class_<Model>(module, "Model")
        .def_ro("horizon", &Model::horizon)
        .def("to_json", nb::overload_cast<const Model&>(&to_json), WithoutGil())
        .def("__getstate__", nb::overload_cast<const Model&>(&to_json))
        .def("__setstate__", [](Model& self, std::string json) {
            new (&self) Model(parse_model(std::move(json)));
        });
    module.def(
        "parse_model", [](std::string json) { return parse_model(std::move(json)); }, WithoutGil());
    module.def("write_file", &write_file, WithoutGil());

    module.def("read_model", [](const Path& path) { return with_notes(read_model, path); });
    module.def("import_routes", [](const Path& path, const std::string& decimal_mark,
                                   const std::string& sheet) {
        return with_notes(import_routes, path, RouteOptions{mark_named(decimal_mark), sheet});
    });
    module.def("import_case", [](const Path& path, const std::string& time_unit, std::string start,
                                 const std::string& date_order, const std::string& decimal_mark) {
        const CaseOptions options{parse_time_unit(time_unit), std::move(start),
                                  parse_date_order(date_order), mark_named(decimal_mark)};
        if (!time_unit.empty() && !options.time_unit) {
            throw InputError("time_unit is '" + time_unit +
                             "' but must be seconds, minutes, hours, days or weeks");
        }
        if (!date_order.empty() && !options.date_order) {
            throw InputError("date_order is '" + date_order +
                             "' but must be day-first, month-first or year-first");
        }
        return with_notes(import_case, path, options);
    });
    module.def("write_case_template", &write_case_template, WithoutGil());
    module.def(
        "import_jobshop",
        [](const Path& path, std::string instance, std::optional<bool> flexible) {
            return with_notes(import_jobshop_with, path,
                              JobShopOptions{std::move(instance), flexible});
        },
        nb::arg("path"), nb::arg("instance"), nb::arg("flexible").none());
    module.def(
        "import_tntp",
        [](const std::vector<Path>& files, std::vector<int> exits, std::optional<double> time_unit,
           std::optional<double> capacity_unit, std::optional<bool> per_lane, bool travel_times) {
            return with_notes(import_tntp, files,
                              TntpOptions{time_unit, std::move(exits), capacity_unit, per_lane,
                                          travel_times, /*find_node_file=*/true});
        },
        nb::arg("files"), nb::arg("exits"), nb::arg("hours_per_time_unit").none(),
        nb::arg("hours_per_capacity_unit").none(), nb::arg("capacity_per_lane").none(),
        nb::arg("travel_times"));
    module.def("import_smt2020", [](const Path& folder, bool process_times, bool losses) {
        return with_notes(import_smt2020_with, folder, FabOptions{process_times, losses});
    });
}

}  // namespace fluidopt::python
