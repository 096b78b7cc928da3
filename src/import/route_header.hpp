// Finds the header of a route table, whatever stands above it and however it is spelled.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "text/table.hpp"

namespace fluidopt::io {

/// The first four are required.
enum class Column : std::uint8_t {
    product,
    step,
    machine,
    time,
    machines,
    wip,
    holding_cost,
    arrival_rate,
    delay,
};

inline constexpr std::array<std::string_view, 9> column_names = {
    "product", "step",         "machine",      "time", "machines",
    "wip",     "holding_cost", "arrival_rate", "delay"};
inline constexpr int required_columns = 4;

struct RouteHeader {
    std::size_t row = 0;  ///< Index into the table's rows.
    int required_found = 0;
    std::array<std::optional<std::size_t>, column_names.size()> positions{};

    [[nodiscard]] std::optional<std::size_t> position(Column column) const {
        return positions[static_cast<std::size_t>(column)];
    }
};

/// The first of the top rows that has the most of the required columns.
[[nodiscard]] RouteHeader find_route_header(const Table& table);

/// Fails for a column that is missing or given twice, and notes those that will be ignored.
void check_route_header(const Table& table, const RouteHeader& header);

struct SeparatorGuess {
    char separator = ',';
    int required_found = 0;
};

/// The separator with which a CSV text has the best header.
[[nodiscard]] SeparatorGuess guess_separator(std::string_view text);

}  // namespace fluidopt::io
