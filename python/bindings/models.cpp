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
        if (!decimal_mark.empty() && decimal_mark != "." && decimal_mark != ",") {
            throw InputError("decimal_mark is '" + decimal_mark + "' but must be '.' or ','");
        }
        RouteOptions options{.sheet = sheet};
        if (!decimal_mark.empty()) {
            options.decimal_mark = decimal_mark.front();
        }
        return with_notes(import_routes, path, options);
    });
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
