// A solution in a few lines, for people.
#pragma once

#include <string>

#include "fluidopt/model.hpp"
#include "fluidopt/solution.hpp"

namespace fluidopt::cli {

[[nodiscard]] std::string summarise(const std::string& title, const Model& model,
                                    const Solution& solution);

}  // namespace fluidopt::cli
