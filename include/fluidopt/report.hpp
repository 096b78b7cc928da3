// Results as one HTML page that works offline. docs/report.md describes the page.
#pragma once

#include <string>

#include "fluidopt/model.hpp"
#include "fluidopt/solution.hpp"

namespace fluidopt {

struct JobSchedule;

/// The page of a solution. It shows the cost and bound that `verify` finds, not those claimed, and
/// a warning in their place if the solution is not valid. Throws InputError if the plan does not
/// fit the model's names.
[[nodiscard]] std::string html_report(const Model& model, const Solution& solution);

/// The page of a schedule, with its Gantt chart. Throws InputError if `verify` rejects it.
[[nodiscard]] std::string html_report(const Model& model, const JobSchedule& schedule);

}  // namespace fluidopt
