// Puts the files of page/ and a result's data together as one HTML document.
#pragma once

#include <initializer_list>
#include <string>
#include <string_view>

#include "fluidopt/model.hpp"
#include "report/script_data.hpp"

namespace fluidopt::report {

/// `scripts` run after those that every page has, and find the data in the constant `data`, with
/// the model's unit of time and start. `title` serves if the model has no name.
[[nodiscard]] std::string html_document(const Model& model, std::string_view title, JsonObject data,
                                        std::initializer_list<std::string_view> scripts);

}  // namespace fluidopt::report
