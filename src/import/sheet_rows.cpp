#include "import/sheet_rows.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/limits.hpp"
#include "model/time_words.hpp"
#include "text/dates.hpp"
#include "text/durations.hpp"
#include "text/limits.hpp"
#include "text/names.hpp"
#include "text/text.hpp"

namespace fluidopt::io {
namespace {

/// A spreadsheet keeps a duration to the millisecond; what is finer comes from storing it in days.
constexpr double ticks_in_second = 1000;

bool merge_before(const Merge& a, const Merge& b) {
    return std::pair(a.column, a.last_line) < std::pair(b.column, b.last_line);
}

bool same_cells(const Row& a, const Row& b) {
    return std::equal(a.cells.begin(), a.cells.end(), b.cells.begin(), b.cells.end(),
                      [](const Cell& x, const Cell& y) { return x.text == y.text; });
}

}  // namespace

SheetRows::SheetRows(const Table& table, const Layout& layout, const Conventions& conventions)
    : table_(table),
      layout_(layout),
      header_(find_header(table, layout)),
      merges_(table.merges),
      style_(table.separator, conventions.decimal_mark) {
    check_header(table, layout, header_);
    std::sort(merges_.begin(), merges_.end(), merge_before);
    select_rows();
    note_rows_above_header();
    check_widths();
    note_unnamed_columns();
    note_hidden_cells();
    adopt(conventions);
}

void SheetRows::adopt(const Conventions& conventions) {
    time_unit_ = conventions.time_unit;
    style_ = NumberStyle(table_.separator, conventions.decimal_mark);
    for (const Heading& heading : header_.headings) {
        if (!heading.column.is_numeric()) {
            continue;
        }
        for (const Row* row : rows_) {
            if (Cell found = cell(*row, heading.column); found.type == CellType::text) {
                if (time_unit_) {
                    take_unit(found.text);
                }
                style_.observe(found.text);
            }
        }
    }
}

void SheetRows::add_heading(const Column& column, const Column& in_place_of,
                            std::string_view unit) {
    if (const Heading* known = header_.find(in_place_of)) {
        header_.headings.push_back({column, known->position, unit});
    }
}

/// A comment, or the totals that a spreadsheet keeps below its table.
bool SheetRows::is_remark(const Row& row) const {
    const Cell& front = row.cells.front();
    const std::string first = lower_case(front.text.substr(0, 16));
    int names = 0;
    bool has_name = false;
    for (const Column& column : layout_.required_columns()) {
        const Cell found = cell(row, column);
        names += column.content == Content::name ? 1 : 0;
        has_name = has_name || (column.content == Content::name && !found.text.empty() &&
                                found.column != front.column);
    }
    // Where a row needs only one name, that may well be "Totalizer".
    const bool total = names > 1
                           ? first.starts_with("total") || first.starts_with("subtotal") ||
                                 first.starts_with("grand total") || first == "sum"
                           : is_among(heading_key(first), "total totals subtotal grandtotal sum");
    return (total && !has_name) ||
           (first.starts_with('#') && row.cells.size() == 1 && front.type != CellType::error);
}

void SheetRows::select_rows() {
    const Row& heading = table_.rows[header_.row];
    std::vector<std::size_t> remarks;
    for (const Row& row : std::span(table_.rows).subspan(header_.row + 1)) {
        if (is_remark(row)) {
            remarks.push_back(row.line);
        } else if (!same_cells(row, heading)) {
            rows_.push_back(&row);
        }
    }
    if (rows_.empty() && !layout_.is_of_case) {
        table_.fail(heading.line, fmt::format("no {}s follow the header; is the file cut off?",
                                              layout_.row_noun));
    }
    if (rows_.empty() && heading.line > 0) {
        table_.source.note("no rows follow the header");
    }
    if (!remarks.empty()) {
        table_.source.note(
            fmt::format("ignored {}{} as a total or a comment", table_.place(remarks.front()),
                        remarks.size() > 1 ? fmt::format(" and {} more", remarks.size() - 1) : ""));
    }
}

/// Sorting a sheet can leave its header among the rows.
void SheetRows::note_rows_above_header() const {
    for (const Row& row : std::span(table_.rows).first(header_.row)) {
        const auto is_filled = [&](const Column& column) {
            return !cell(row, column).text.empty();
        };
        const auto has_value = [&](const Column& column) {
            const std::string_view text = cell(row, column).text;
            return column.content != Content::name &&
                   (parse_local_number(text, '.') || parse_written_date(text) ||
                    parse_time_of_day(text));
        };
        if (std::ranges::all_of(layout_.required_columns(), is_filled) &&
            std::ranges::any_of(layout_.columns, has_value)) {
            table_.source.note(
                fmt::format("ignored {}, which is above the header", table_.place(row.line)));
            return;
        }
    }
}

/// A separator within a cell that lacks quotes would move every later cell to the wrong column.
void SheetRows::check_widths() const {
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

void SheetRows::note_unnamed_columns() const {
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
void SheetRows::note_hidden_cells() const {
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
    for (const Heading& heading : header_.headings) {
        const auto hides = [&](const auto& range) {
            return heading.position >= range.first && heading.position <= range.second;
        };
        if (std::ranges::any_of(table_.hidden_columns, hides)) {
            table_.source.note(fmt::format("the column '{}' is hidden, and read like the others",
                                           heading.column.name));
        }
    }
}

/// Merged cells hold for each of their rows, except amounts, which count once.
Cell SheetRows::cell(const Row& row, const Column& column) const {
    const Heading* heading = header_.find(column);
    if (heading == nullptr) {
        return {};
    }
    const std::size_t position = heading->position;
    const auto merge = std::lower_bound(merges_.begin(), merges_.end(),
                                        Merge{position, row.line, row.line}, merge_before);
    if (merge == merges_.end() || merge->column != position || merge->first_line >= row.line ||
        column.counts_once) {
        return row.at(position);
    }
    const auto top = std::partition_point(table_.rows.begin(), table_.rows.end(),
                                          [&](const Row& r) { return r.line < merge->first_line; });
    return top->line == merge->first_line ? top->at(position) : Cell{};
}

void SheetRows::fail(const Row& row, const Column& column, std::string_view cause) const {
    table_.fail(row.line, fmt::format("{}: {}", column.name, cause));
}

void SheetRows::fail_as_empty(const Row& row, const Column& column) const {
    fail(row, column, fmt::format("the cell is empty, but every {} needs one", layout_.row_noun));
}

Cell SheetRows::dated_cell(const Row& row, const Column& column) const {
    const Cell found = cell(row, column);
    return found.type == CellType::date ? found : plain_cell(row, column);
}

Cell SheetRows::plain_cell(const Row& row, const Column& column) const {
    const Cell found = cell(row, column);
    if (const std::string fault = table_.fault_of(found, row.line); !fault.empty()) {
        fail(row, column, fault);
    }
    return found;
}

std::string SheetRows::name(const Row& row, const Column& column) const {
    const std::string_view text = plain_cell(row, column).text;
    if (text.empty()) {
        fail_as_empty(row, column);
    }
    if (text.size() > max_name_bytes) {
        fail(row, column, fmt::format("longer than the limit of {} bytes", max_name_bytes));
    }
    return join_accents(text);
}

std::optional<double> SheetRows::number(const Row& row, const Column& column) {
    if (cell(row, column).text.empty()) {
        return std::nullopt;
    }
    const bool has_time = column.content == Content::duration || column.content == Content::rate ||
                          column.content == Content::date;
    if (!has_time || !time_unit_) {
        return read_number(row, column, plain_cell(row, column));
    }
    const double value = in_time_unit(row, column, seconds_in(*time_unit_));
    if (!is_model_number(value)) {
        fail(row, column, fmt::format("{} must be {}", value, model_numbers));
    }
    return value;
}

std::optional<double> SheetRows::limit(const Row& row, const Column& column) {
    return is_among(lower_case(cell(row, column).text), "unlimited infinite inf infinity ∞")
               ? unlimited
               : number(row, column);
}

/// A unit in the cell goes before one in the heading.
double SheetRows::in_time_unit(const Row& row, const Column& column, double unit_seconds) {
    const bool is_rate = column.content == Content::rate;
    Cell found = cell(row, column);
    if (const auto days = parse_number(found.text); !is_rate && found.type == CellType::date &&
                                                    days && *days >= 0 &&
                                                    *days < least_serial_date) {
        return std::round(*days * day_seconds * ticks_in_second) / ticks_in_second / unit_seconds;
    }
    if (const auto seconds = parse_elapsed_time(found.text); seconds && !is_rate) {
        return *seconds / unit_seconds;
    }
    found = plain_cell(row, column);
    std::string_view words = take_unit(found.text);
    words = words.empty() ? unit_of(column) : words;
    const WrittenUnit unit = parse_unit(words);
    if (unit.is_unclear || (unit.divides && !is_rate)) {
        fail(row, column,
             fmt::format("cannot convert {}; give {} of the clock, such as {}", quote(words),
                         is_rate ? "an amount for one unit in a time" : "a time",
                         is_rate ? "'per day'" : "'min', 'hours' or 'days'"));
    }
    const double value = read_number(row, column, found);
    const double seconds = unit.seconds.value_or(unit_seconds);
    if (seconds == unit_seconds) {
        return value;
    }
    return is_rate ? value * unit_seconds / seconds : value * seconds / unit_seconds;
}

std::string_view SheetRows::unit_of(const Column& column) const {
    const Heading* heading = header_.find(column);
    return heading != nullptr ? heading->unit : "";
}

double SheetRows::read_number(const Row& row, const Column& column, const Cell& found) {
    const NumberStyle::Reading reading = found.type == CellType::number
                                             ? NumberStyle::Reading{parse_number(found.text)}
                                             : style_.read(found.text);
    if (!reading.value && reading.ambiguous) {
        fail(row, column,
             fmt::format("{} is ambiguous: it could be {} or {}; remove thousands marks, or {}",
                         quote(found.text), parse_local_number(found.text, '.').value_or(0),
                         parse_local_number(found.text, ',').value_or(0),
                         layout_.is_of_case
                             ? "give the setting 'decimal mark' as point or comma"
                             : "use 'import routes' with --decimal point or --decimal comma"));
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
            "{}: read {} as {}, and others like it; {} can say otherwise", table_.place(row.line),
            quote(found.text), *reading.value,
            layout_.is_of_case ? "the setting 'decimal mark'" : "'import routes --decimal'"));
    }
    return *reading.value;
}

double SheetRows::required_number(const Row& row, const Column& column) {
    const auto value = number(row, column);
    if (!value) {
        fail_as_empty(row, column);
    }
    return *value;
}

}  // namespace fluidopt::io
