// A table of cells, from CSV or from a sheet of a workbook.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "text/source.hpp"

namespace fluidopt::io {

enum class CellType : std::uint8_t {
    text,     ///< As typed, which may be a number in any local style.
    number,   ///< Stored by a workbook, with a decimal point.
    date,     ///< A workbook's date or time of day, stored as a number of days.
    formula,  ///< One that was saved without its value, or with a placeholder for it.
    error,    ///< A workbook's #DIV/0! or the like.
};

struct Cell {
    std::string_view text{};  ///< Trimmed.
    std::uint32_t column = 0;
    CellType type = CellType::text;
    bool shows_hours = false;  ///< The format of a date has a time of day.
};

struct Row {
    std::size_t line = 0;
    std::size_t width = 0;      ///< The number of fields in a CSV file, empty ones too.
    std::vector<Cell> cells{};  ///< Those that are not empty, from the left.

    [[nodiscard]] Cell at(std::size_t column) const;
};

/// Cells of one column that a workbook shows as one.
struct Merge {
    std::size_t column = 0;
    std::size_t first_line = 0;
    std::size_t last_line = 0;
};

/// Its cells point into the text or the workbook that it was read from.
struct Table {
    Source source;
    char separator = 0;  ///< 0 in a workbook.
    bool ends_in_mid_line = false;
    std::vector<Row> rows{};  ///< Those that are not empty, from the top.
    std::vector<Merge> merges{};
    std::vector<std::size_t> hidden_lines{};                            ///< In a workbook, rising.
    std::vector<std::pair<std::size_t, std::size_t>> hidden_columns{};  ///< First and last.
    std::size_t cell_count = 0;
    bool dates_from_1904 = false;  ///< A workbook counts days from then, and not from 1900.

    /// Adds to the row on `line`, which is the last or a new one, within the limits on size.
    void add(std::size_t line, const Cell& cell);
    [[noreturn]] void fail(std::size_t line, std::string_view cause) const;
    /// "line 7", or "row 7" in a workbook.
    [[nodiscard]] std::string place(std::size_t line) const;
    /// Why the cell does not hold what it seems to; empty if it does.
    [[nodiscard]] std::string fault_of(const Cell& cell, std::size_t line) const;
};

/// As in "C12".
[[nodiscard]] std::string cell_name(std::size_t column, std::size_t line);

/// Reads CSV, rewriting quoted cells within `text`. A sample is the start of a file, so it may end
/// within quotes.
[[nodiscard]] Table parse_csv(std::string& text, char separator, const Source& source,
                              bool sample = false);

}  // namespace fluidopt::io
