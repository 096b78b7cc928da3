// The extension module fluidopt._core.
#include "bindings.hpp"
#include "fluidopt/solve.hpp"

// NOLINTNEXTLINE(performance-unnecessary-value-param): the macro chooses the signature
NB_MODULE(_core, module) {
    using namespace fluidopt::python;
    module.attr("__version__") = FLUIDOPT_VERSION;
    // Worker threads and notebooks may hold objects until the process ends, which is no leak.
    nb::set_leak_warnings(false);

    const nb::exception<fluidopt::InputError> error(module, "InputError", PyExc_ValueError);
    error.attr("__module__") = "fluidopt";
    error.attr("__doc__") = "A model, a file or an option that cannot be used.";

    nb::class_<std::stop_source>(module, "Stop")
        .def(nb::init<>())
        .def("request", [](std::stop_source& stop) { stop.request_stop(); });

    module.def("available_threads", &fluidopt::available_threads);
    bind_models(module);
    bind_solving(module);
    bind_orders(module);
    bind_time_words(module);
    bind_discrete(module);
}
