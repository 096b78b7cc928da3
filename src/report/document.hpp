// Puts the files of page/ and a result's data together as one HTML document.
#pragma once

#include <initializer_list>
#include <string>
#include <string_view>

#include "report/script_data.hpp"

namespace fluidopt::report {

/// `scripts` run after those that every page has, and find the data in the constant `data`.
[[nodiscard]] std::string html_document(std::string_view title, const JsonObject& data,
                                        std::initializer_list<std::string_view> scripts);

}  // namespace fluidopt::report
