// Times as the command's summaries say them.
#include "model/time_words.hpp"

#include "bindings.hpp"

namespace fluidopt::python {

void bind_time_words(nb::module_& module) {
    module.def("seconds_in", [](const std::string& unit) {
        return seconds_in(parse_word("time_unit", unit, &parse_time_unit, "seconds to weeks"));
    });
    module.def("unit_for", [](const Model& model, double length) {
        return to_string(TimeWords(model).unit_for(length));
    });
    module.def("moment",
               [](const Model& model, double time) { return TimeWords(model).moment(time); });
    module.def("duration",
               [](const Model& model, double length) { return TimeWords(model).duration(length); });
}

}  // namespace fluidopt::python
