#include "import/sheet_header.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "text/durations.hpp"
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

/// The " in days" of "lead time in days", or the "_min" of "time_min".
std::string_view trailing_unit(std::string_view heading) {
    constexpr std::string_view marks = " _/\n";
    std::size_t at = heading.find_last_of(marks);
    if (at == std::string_view::npos || at == 0 || !seconds_in_unit(heading.substr(at + 1))) {
        return {};
    }
    const std::size_t before = heading.find_last_of(marks, at - 1);
    if (before != std::string_view::npos &&
        is_among(lower_case(heading.substr(before + 1, at - before - 1)), "in per")) {
        at = before;
    }
    return heading.substr(at);
}

bool is_key_of(std::string_view key, std::string_view name) {
    for (const char c : name) {
        if (c != '_' && c != ' ') {
            if (!key.starts_with(c)) {
                return false;
            }
            key.remove_prefix(1);
        }
    }
    return key.empty();
}

std::optional<int> rank_of(std::string_view key, const Column& column, bool forgiving) {
    if (is_key_of(key, column.name)) {
        return 0;
    }
    std::string_view others = forgiving ? column.other_names : "";
    for (int rank = 1; !others.empty(); ++rank) {
        if (take_word(others) == key) {
            return rank;
        }
    }
    return std::nullopt;
}

Header header_in(const Table& table, std::size_t row, const Layout& layout) {
    Header header{row};
    for (const Cell& cell : table.rows[row].cells) {
        if (const auto heading = read_heading(cell, layout.columns, layout.is_of_case)) {
            const auto known = std::ranges::find(header.headings, heading->column.name,
                                                 [](const Heading& h) { return h.column.name; });
            if (known == header.headings.end()) {
                header.headings.push_back(*heading);
            } else if (heading->rank < known->rank) {
                *known = *heading;
            }
        }
    }
    for (const Column& column : layout.required_columns()) {
        header.required_found += header.find(column) != nullptr ? 1 : 0;
    }
    return header;
}

bool is_better_header(const Header& a, const Header& b) {
    return std::pair(a.required_found, a.headings.size()) >
           std::pair(b.required_found, b.headings.size());
}

/// A single known word may be a title.
bool is_surely_header(const Header& header, const Layout& layout) {
    return header.required_found == layout.required && header.headings.size() > 1;
}

void note_ignored(const Table& table, const Layout& layout, const Header& header,
                  const std::vector<std::string_view>& ignored) {
    std::vector<std::string_view> absent;
    for (const Column& column : layout.columns) {
        if (header.find(column) == nullptr) {
            absent.push_back(column.name);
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

/// Whether the heading has a unit that its numbers are not converted from.
bool has_unused_unit(const Heading& heading, const Layout& layout) {
    if (heading.unit.empty() || !layout.is_of_case) {
        return !heading.unit.empty();
    }
    const Content content = heading.column.content;
    const WrittenUnit unit = parse_unit(heading.unit);
    return content == Content::number
               ? unit.is_unclear || unit.seconds
               : (content == Content::duration || content == Content::rate) && !unit.seconds;
}

[[noreturn]] void fail_without_header(const Table& table, const Layout& layout) {
    std::string names;
    for (int column = 0; column < layout.required; ++column) {
        if (column > 0) {
            names += column + 1 < layout.required ? ", " : " and ";
        }
        names += layout.columns[column].name;
    }
    table.source.fail(
        fmt::format("no row names the column{} {}", layout.required > 1 ? "s" : "", names));
}

}  // namespace

std::string heading_key(std::string_view heading) {
    heading.remove_suffix(bracketed(heading).size());
    std::string key = likeness(heading);
    std::erase_if(key,
                  [](char c) { return (c & 0x80) == 0 && !is_digit(c) && (c < 'a' || c > 'z'); });
    return key;
}

std::optional<Heading> read_heading(const Cell& cell, std::span<const Column> columns,
                                    bool forgiving) {
    if (cell.text.size() > max_name_bytes) {
        return std::nullopt;
    }
    const std::size_t wide_bracket = forgiving ? cell.text.find("（") : std::string_view::npos;
    const std::string_view name = cell.text.substr(0, wide_bracket);
    const std::string key = heading_key(name);
    for (const Column& column : columns) {
        if (const auto rank = rank_of(key, column, forgiving)) {
            return Heading{column, cell.column,
                           cell.text.substr(name.size() - bracketed(name).size()), *rank};
        }
    }
    if (const std::string_view unit = forgiving ? trailing_unit(cell.text) : ""; !unit.empty()) {
        const std::string stem = heading_key(cell.text.substr(0, cell.text.size() - unit.size()));
        for (const Column& column : columns) {
            const auto rank = rank_of(stem, column, forgiving);
            if (rank && (column.content == Content::duration || column.content == Content::rate)) {
                return Heading{column, cell.column, trim(unit), *rank};
            }
        }
    }
    return std::nullopt;
}

const Heading* Header::find(const Column& column) const {
    const auto found =
        std::ranges::find(headings, column.name, [](const Heading& h) { return h.column.name; });
    return found == headings.end() ? nullptr : &*found;
}

Header find_header(const Table& table, const Layout& layout) {
    Header best;
    const std::size_t rows = std::min(table.rows.size(), max_rows_above_header);
    for (std::size_t row = 0; row < rows && !is_surely_header(best, layout); ++row) {
        if (Header header = header_in(table, row, layout); is_better_header(header, best)) {
            best = std::move(header);
        }
    }
    return best;
}

void check_header(const Table& table, const Layout& layout, const Header& header) {
    if (header.required_found == 0) {
        fail_without_header(table, layout);
    }
    const Row& row = table.rows[header.row];
    std::vector<std::string_view> headings;
    std::vector<std::string_view> ignored;
    std::vector<std::string_view> with_units;
    for (const Cell& cell : row.cells) {
        if (cell.type == CellType::formula || cell.type == CellType::error) {
            table.fail(row.line, table.fault_of(cell, row.line));
        }
        const auto heading = read_heading(cell, layout.columns, layout.is_of_case);
        const Heading* used = heading ? header.find(heading->column) : nullptr;
        headings.push_back(cell.text);
        if (!heading || heading->rank > used->rank) {
            if (!layout.is_of_case || !is_among(heading_key(cell.text), column::remarks)) {
                ignored.push_back(cell.text);
            }
        } else if (used->position != cell.column) {
            table.fail(row.line, fmt::format("two columns are named '{}'", used->column.name));
        } else if (has_unused_unit(*used, layout)) {
            with_units.push_back(cell.text);
        }
    }
    for (const Column& column : layout.required_columns()) {
        if (header.find(column) == nullptr) {
            table.fail(row.line, fmt::format("the column '{}' is missing; the header has {}",
                                             column.name, quote_list(headings)));
        }
    }
    if (!ignored.empty()) {
        note_ignored(table, layout, header, ignored);
    }
    if (!with_units.empty()) {
        table.source.note(fmt::format(
            "units are not converted, as in {}: {}", quote_list(with_units),
            layout.is_of_case ? "the numbers are taken as they are, in the case's time unit"
                              : "times, rates and costs must share one unit of time"));
    }
}

SeparatorGuess guess_separator(std::string_view text, const Layout& layout) {
    char best_separator = ',';
    Header best;
    for (const char separator : cell_separators) {
        std::string sample(text.substr(0, sample_bytes));
        Header header = find_header(parse_csv(sample, separator, {}, true), layout);
        if (is_better_header(header, best)) {
            best = std::move(header);
            best_separator = separator;
        }
        if (is_surely_header(best, layout)) {
            break;
        }
    }
    return {best_separator, best.required_found};
}

}  // namespace fluidopt::io
