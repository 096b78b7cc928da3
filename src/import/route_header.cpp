#include "import/route_header.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <string>
#include <vector>

#include "text/limits.hpp"
#include "text/names.hpp"
#include "text/text.hpp"

namespace fluidopt::io {
namespace {

constexpr std::size_t max_rows_above_header = 200;
constexpr std::size_t sample_bytes = 2 * max_columns;  // too few to break any limit

/// The "(min)" of "Time (min)".
std::string_view bracketed(std::string_view heading) {
    return heading.substr(std::min(heading.find_first_of("(["), heading.size()));
}

/// The heading without case, spaces, punctuation or a unit.
std::string heading_key(std::string_view heading) {
    heading.remove_suffix(bracketed(heading).size());
    std::string key = likeness(heading);
    std::erase_if(key,
                  [](char c) { return (c & 0x80) == 0 && !is_digit(c) && (c < 'a' || c > 'z'); });
    return key;
}

std::optional<std::size_t> column_named(std::string_view heading) {
    static constexpr std::array<std::string_view, column_names.size()> keys = {
        "product", "step",        "machine",     "time", "machines",
        "wip",     "holdingcost", "arrivalrate", "delay"};
    if (heading.size() > max_name_bytes) {
        return std::nullopt;
    }
    const auto* const found = std::find(keys.begin(), keys.end(), heading_key(heading));
    return found == keys.end() ? std::nullopt : std::optional<std::size_t>(found - keys.begin());
}

void note_ignored(const Table& table, const RouteHeader& header,
                  const std::vector<std::string_view>& ignored) {
    std::vector<std::string_view> absent;
    for (std::size_t column = 0; column < column_names.size(); ++column) {
        if (!header.positions[column]) {
            absent.push_back(column_names[column]);
        }
    }
    std::string remark =
        fmt::format("ignored the column{} {}", ignored.size() == 1 ? "" : "s", quote_list(ignored));
    for (const std::string_view heading :
         std::span(ignored).first(std::min<std::size_t>(ignored.size(), 12))) {
        if (const auto meant = nearest_word(heading, absent)) {
            remark += fmt::format("; if {} is meant as '{}', rename it", quote(heading), *meant);
        }
    }
    table.source.note(remark);
}

}  // namespace

RouteHeader find_route_header(const Table& table) {
    RouteHeader best;
    const std::size_t rows = std::min(table.rows.size(), max_rows_above_header);
    for (std::size_t row = 0; row < rows && best.required_found < required_columns; ++row) {
        RouteHeader header{row};
        for (const Cell& cell : table.rows[row].cells) {
            if (const auto column = column_named(cell.text); column && !header.positions[*column]) {
                header.positions[*column] = cell.column;
                header.required_found += *column < required_columns ? 1 : 0;
            }
        }
        if (header.required_found > best.required_found) {
            best = header;
        }
    }
    return best;
}

void check_route_header(const Table& table, const RouteHeader& header) {
    if (header.required_found == 0) {
        table.source.fail("no row names the columns product, step, machine and time");
    }
    const Row& row = table.rows[header.row];
    std::vector<std::string_view> headings;
    std::vector<std::string_view> ignored;
    std::vector<std::string_view> with_units;
    for (const Cell& cell : row.cells) {
        if (cell.type == CellType::formula || cell.type == CellType::error) {
            table.fail(row.line, table.fault_of(cell, row.line));
        }
        const auto column = column_named(cell.text);
        headings.push_back(cell.text);
        if (!column) {
            ignored.push_back(cell.text);
        } else if (header.positions[*column] != cell.column) {
            table.fail(row.line, fmt::format("two columns are named '{}'", column_names[*column]));
        } else if (!bracketed(cell.text).empty()) {
            with_units.push_back(cell.text);
        }
    }
    for (int column = 0; column < required_columns; ++column) {
        if (!header.positions[column]) {
            table.fail(row.line, fmt::format("the column '{}' is missing; the header has {}",
                                             column_names[column], quote_list(headings)));
        }
    }
    if (!ignored.empty()) {
        note_ignored(table, header, ignored);
    }
    if (!with_units.empty()) {
        table.source.note(fmt::format(
            "units are not converted, as in {}: times, rates and costs must share one unit of time",
            quote_list(with_units)));
    }
}

SeparatorGuess guess_separator(std::string_view text) {
    SeparatorGuess best;
    for (const char separator : {',', ';', '\t', '|'}) {
        std::string sample(text.substr(0, sample_bytes));
        const int found = find_route_header(parse_csv(sample, separator, {}, true)).required_found;
        if (found > best.required_found) {
            best = {separator, found};
        }
        if (found == required_columns) {
            break;
        }
    }
    return best;
}

}  // namespace fluidopt::io
