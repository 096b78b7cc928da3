// Writes small tables as an .xlsx workbook.
#pragma once

#include <span>
#include <string>

#include "text/table.hpp"

namespace fluidopt::io {

/// A sheet for each table, named as its source is, with the first row as a heading that stays in
/// view. A cell that reads as a number, an ISO date or a time of day is stored as one.
[[nodiscard]] std::string workbook_bytes(std::span<const Table> tables);

}  // namespace fluidopt::io
