// Finds the header of a sheet, whatever stands above it and however it is spelled.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "import/layouts.hpp"
#include "text/table.hpp"

namespace fluidopt::io {

/// The heading without case, spaces, punctuation or what is in brackets.
[[nodiscard]] std::string heading_key(std::string_view heading);

struct Heading {
    Column column;
    std::size_t position = 0;
    std::string_view unit{};  ///< The "(min)" of "Time (min)", or the "per day" of "cost per day".
    int rank = 0;             ///< 0 for the column's own name, and rising along its other names.
};

/// The column that a cell names, if any. Only `forgiving` knows other names, and units that are
/// not in brackets.
[[nodiscard]] std::optional<Heading> read_heading(const Cell& cell, std::span<const Column> columns,
                                                  bool forgiving);

struct Header {
    std::size_t row = 0;  ///< Index into the table's rows.
    int required_found = 0;
    std::vector<Heading> headings{};

    /// Null if the column is absent.
    [[nodiscard]] const Heading* find(const Column& column) const;
};

/// The first of the top rows that has the most of the required columns.
[[nodiscard]] Header find_header(const Table& table, const Layout& layout);

/// Fails for a column that is missing or given twice, and notes those that will be ignored.
void check_header(const Table& table, const Layout& layout, const Header& header);

struct SeparatorGuess {
    char separator = ',';
    int required_found = 0;
};

inline constexpr std::string_view cell_separators = ",;\t|";

/// The separator with which a CSV text has the best header.
[[nodiscard]] SeparatorGuess guess_separator(std::string_view text, const Layout& layout);

}  // namespace fluidopt::io
