#include "import/route_rows.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/limits.hpp"
#include "text/limits.hpp"
#include "text/names.hpp"
#include "text/text.hpp"

namespace fluidopt::io {
namespace {

constexpr std::array number_columns = {Column::step, Column::time,         Column::machines,
                                       Column::wip,  Column::holding_cost, Column::arrival_rate,
                                       Column::delay};

bool merge_before(const Merge& a, const Merge& b) {
    return std::pair(a.column, a.last_line) < std::pair(b.column, b.last_line);
}

bool same_cells(const Row& a, const Row& b) {
    return std::equal(a.cells.begin(), a.cells.end(), b.cells.begin(), b.cells.end(),
                      [](const Cell& x, const Cell& y) { return x.text == y.text; });
}

}  // namespace

RouteRows::RouteRows(const Table& table, std::optional<char> decimal_mark)
    : table_(table),
      header_(find_route_header(table)),
      merges_(table.merges),
      style_(table.separator, decimal_mark) {
    check_route_header(table, header_);
    std::sort(merges_.begin(), merges_.end(), merge_before);
    select_rows();
    check_widths();
    note_unnamed_columns();
    note_hidden_cells();
    for (const Row* row : rows_) {
        for (const Column column : number_columns) {
            if (const Cell found = cell(*row, column); found.type == CellType::text) {
                style_.observe(found.text);
            }
        }
    }
}

/// A comment, or the totals that a spreadsheet keeps below its table.
bool RouteRows::is_remark(const Row& row) const {
    const std::string first = lower_case(row.cells.front().text.substr(0, 16));
    const bool total = first.starts_with("total") || first.starts_with("subtotal") ||
                       first.starts_with("grand total") || first == "sum";
    const auto lacks = [&](Column column) {
        const Cell found = cell(row, column);
        return found.text.empty() || found.column == row.cells.front().column;
    };
    return (total && lacks(Column::machine) && lacks(Column::product)) ||
           (first.starts_with('#') && row.cells.size() == 1 &&
            row.cells.front().type != CellType::error);
}

void RouteRows::select_rows() {
    const Row& heading = table_.rows[header_.row];
    std::vector<std::size_t> remarks;
    for (const Row& row : std::span(table_.rows).subspan(header_.row + 1)) {
        if (is_remark(row)) {
            remarks.push_back(row.line);
        } else if (!same_cells(row, heading)) {
            rows_.push_back(&row);
        }
    }
    if (rows_.empty()) {
        table_.fail(heading.line, "no steps follow the header; is the file cut off?");
    }
    if (!remarks.empty()) {
        table_.source.note(
            fmt::format("ignored {}{} as a total or a comment", table_.place(remarks.front()),
                        remarks.size() > 1 ? fmt::format(" and {} more", remarks.size() - 1) : ""));
    }
    const auto above = std::span(table_.rows).first(header_.row);
    const auto step = std::find_if(above.begin(), above.end(), [&](const Row& row) {
        return !cell(row, Column::machine).text.empty() &&
               parse_local_number(cell(row, Column::step).text, '.');
    });
    if (step != above.end()) {
        table_.source.note(
            fmt::format("ignored {}, which is above the header", table_.place(step->line)));
    }
}

/// A separator within a cell that lacks quotes would move every later cell to the wrong column.
void RouteRows::check_widths() const {
    const std::size_t width = table_.rows[header_.row].width;
    if (table_.separator == 0) {
        return;
    }
    const bool even = std::all_of(rows_.begin(), rows_.end(), [&](const Row* row) {
        return row->width == rows_.front()->width;
    });
    for (const Row* row : rows_) {
        const bool uneven = row->width > width && !even;
        if (row->cells.back().column >= width || (uneven && table_.separator == ',')) {
            table_.fail(row->line, fmt::format("{} cells under a header of {}; a name or a number "
                                               "that contains {} needs double quotes",
                                               row->width, width, quote({&table_.separator, 1})));
        }
    }
    const auto full = [&](const Row* row) { return row->width >= width; };
    if (table_.ends_in_mid_line && rows_.size() > 1 && !full(rows_.back()) &&
        std::all_of(rows_.begin(), rows_.end() - 1, full)) {
        table_.fail(rows_.back()->line, fmt::format("only {} of {} cells; is the file cut off?",
                                                    rows_.back()->width, width));
    }
}

void RouteRows::note_unnamed_columns() const {
    for (const Row* row : rows_) {
        for (const Cell& found : row->cells) {
            if (table_.rows[header_.row].at(found.column).text.empty()) {
                table_.source.note(fmt::format(
                    "ignored the cells without a heading, such as {} in column {} of {}",
                    quote(found.text), found.column + 1, table_.place(row->line)));
                return;
            }
        }
    }
}

/// A filter may hide rows that belong to the table, or a user rows that no longer do.
void RouteRows::note_hidden_cells() const {
    std::vector<std::size_t> lines;
    for (const Row* row : rows_) {
        if (std::ranges::binary_search(table_.hidden_lines, row->line)) {
            lines.push_back(row->line);
        }
    }
    if (!lines.empty()) {
        table_.source.note(fmt::format(
            "{} {} hidden, and read like the others; delete what is not meant",
            table_.place(lines.front()),
            lines.size() > 1 ? fmt::format("and {} more are", lines.size() - 1) : "is"));
    }
    for (std::size_t column = 0; const std::string_view name : column_names) {
        const auto hides = [position = header_.positions[column++]](const auto& range) {
            return position >= range.first && position <= range.second;
        };
        if (std::ranges::any_of(table_.hidden_columns, hides)) {
            table_.source.note(
                fmt::format("the column '{}' is hidden, and read like the others", name));
        }
    }
}

/// Merged cells hold for each of their rows, except amounts, which count once.
Cell RouteRows::cell(const Row& row, Column column) const {
    const auto position = header_.position(column);
    if (!position) {
        return {};
    }
    const auto merge = std::lower_bound(merges_.begin(), merges_.end(),
                                        Merge{*position, row.line, row.line}, merge_before);
    if (merge == merges_.end() || merge->column != *position || merge->first_line >= row.line ||
        column == Column::wip || column == Column::arrival_rate) {
        return row.at(*position);
    }
    const auto top = std::partition_point(table_.rows.begin(), table_.rows.end(),
                                          [&](const Row& r) { return r.line < merge->first_line; });
    return top->line == merge->first_line ? top->at(*position) : Cell{};
}

void RouteRows::fail(const Row& row, Column column, std::string_view cause) const {
    table_.fail(row.line,
                fmt::format("{}: {}", column_names[static_cast<std::size_t>(column)], cause));
}

Cell RouteRows::plain_cell(const Row& row, Column column) const {
    const Cell found = cell(row, column);
    if (const std::string fault = table_.fault_of(found, row.line); !fault.empty()) {
        fail(row, column, fault);
    }
    return found;
}

std::string RouteRows::name(const Row& row, Column column) const {
    const std::string_view text = plain_cell(row, column).text;
    if (text.empty()) {
        fail(row, column, "the cell is empty, but every step needs one");
    }
    if (text.size() > max_name_bytes) {
        fail(row, column, fmt::format("longer than the limit of {} bytes", max_name_bytes));
    }
    return join_accents(text);
}

std::optional<double> RouteRows::number(const Row& row, Column column) {
    const Cell found = plain_cell(row, column);
    if (found.text.empty()) {
        return std::nullopt;
    }
    const NumberStyle::Reading reading = found.type == CellType::number
                                             ? NumberStyle::Reading{parse_number(found.text)}
                                             : style_.read(found.text);
    if (!reading.value && reading.ambiguous) {
        fail(row, column,
             fmt::format("{} is ambiguous: it could be {} or {}; remove thousands marks, or use "
                         "'import routes' with --decimal point or --decimal comma",
                         quote(found.text), parse_local_number(found.text, '.').value_or(0),
                         parse_local_number(found.text, ',').value_or(0)));
    }
    if (!reading.value || !std::isfinite(*reading.value)) {
        fail(row, column, "expected a finite number but found " + quote(found.text));
    }
    if (*reading.value < 0) {
        fail(row, column, quote(found.text) + " must not be negative");
    }
    if (!is_model_number(*reading.value)) {
        fail(row, column, fmt::format("{} must be {}", quote(found.text), model_numbers));
    }
    if (reading.doubtful && !std::exchange(doubt_noted_, true)) {
        table_.source.note(fmt::format(
            "{}: read {} as {}, and others like it; 'import routes --decimal' can say otherwise",
            table_.place(row.line), quote(found.text), *reading.value));
    }
    return reading.value;
}

double RouteRows::required_number(const Row& row, Column column) {
    const auto value = number(row, column);
    if (!value) {
        fail(row, column, "the cell is empty, but every step needs one");
    }
    return *value;
}

}  // namespace fluidopt::io
