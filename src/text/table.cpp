#include "text/table.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "text/limits.hpp"
#include "text/text.hpp"

namespace fluidopt::io {
namespace {

class CsvScanner {
public:
    CsvScanner(std::string& text, Table& table, bool sample)
        : text_(text), table_(table), sample_(sample) {}

    void read_rows() {
        while (at_ < text_.size()) {
            const std::size_t line = line_;
            std::uint32_t width = 0;
            do {
                table_.add(line, {trim(read_field()), width++});
            } while (at_ < text_.size() && text_[at_++] != '\n');
            if (!table_.rows.empty() && table_.rows.back().line == line) {
                table_.rows.back().width = width;
            }
            ++line_;
        }
    }

private:
    void skip_spaces() { at_ = std::min(text_.find_first_not_of(' ', at_), text_.size()); }

    [[nodiscard]] bool at_field_end() const {
        return at_ == text_.size() || text_[at_] == table_.separator || text_[at_] == '\n';
    }

    std::string_view read_field() {
        skip_spaces();
        const std::size_t start = at_;
        std::size_t end = text_[at_] == '"' ? unquote() : at_;
        while (!at_field_end()) {
            text_[end++] = text_[at_++];
        }
        return {text_.data() + start, end - start};
    }

    /// Moves what is within the quotes to where they open, and returns its new end.
    std::size_t unquote() {
        const std::size_t opened_on = line_;
        std::size_t end = at_++;
        while (at_ < text_.size()) {
            const char c = text_[at_++];
            if (c == '"' && text_[at_] != '"') {
                if (line_ > opened_on && !at_field_end() && text_[at_] != ' ') {
                    break;  // it opens a later cell, and the rows between would be lost
                }
                return end;
            }
            at_ += c == '"' ? 1 : 0;
            line_ += c == '\n' ? 1 : 0;
            text_[end++] = c;
        }
        if (!sample_) {
            table_.fail(opened_on, "a quote opens here and is never closed; is the file cut off?");
        }
        return end;
    }

    std::string& text_;
    Table& table_;
    bool sample_;
    std::size_t at_ = 0;
    std::size_t line_ = 1;
};

/// What spreadsheets show for an error, in any language, and so write to CSV.
bool is_error_text(std::string_view text) {
    const auto is_word_letter = [](char c) { return (c >= 'a' && c <= 'z') || c == ' '; };
    if (text.starts_with("Err:5")) {
        return parse_count(text.substr(4)).has_value();
    }
    if (text.size() < 3 || !text.starts_with('#') || std::ranges::any_of(text, is_word_letter)) {
        return false;
    }
    return text.ends_with('!') || text.ends_with('?') || text.starts_with("#N/") || text == "#NV" ||
           text.find_first_not_of('#') == std::string_view::npos;
}

}  // namespace

std::string cell_name(std::size_t column, std::size_t line) {
    std::string letters;
    for (++column; column > 0; column = (column - 1) / 26) {
        letters.insert(letters.begin(), static_cast<char>('A' + (column - 1) % 26));
    }
    return fmt::format("{}{}", letters, line);
}

Cell Row::at(std::size_t column) const {
    const auto found = std::partition_point(cells.begin(), cells.end(),
                                            [&](const Cell& cell) { return cell.column < column; });
    return found != cells.end() && found->column == column ? *found : Cell{};
}

void Table::add(std::size_t line, const Cell& cell) {
    if (cell.text.empty()) {
        return;
    }
    if (rows.empty() || rows.back().line < line) {
        if (rows.size() == max_rows) {
            fail(line, fmt::format("more rows than the limit of {}", max_rows));
        }
        rows.push_back({line});
    } else if (rows.back().line > line || rows.back().cells.back().column >= cell.column) {
        fail(line, "cells are out of order; the file is damaged");
    }
    if (rows.back().cells.size() == max_columns) {
        fail(line, fmt::format("more columns than the limit of {}", max_columns));
    }
    if (++cell_count > max_cells) {
        fail(line, fmt::format("more cells than the limit of {}", max_cells));
    }
    rows.back().cells.push_back(cell);
}

std::string Table::place(std::size_t line) const {
    return fmt::format("{} {}", separator == 0 ? "row" : "line", line);
}

std::string Table::fault_of(const Cell& cell, std::size_t line) const {
    const auto where = [&] { return separator == 0 ? " in " + cell_name(cell.column, line) : ""; };
    if (cell.type == CellType::date) {
        return fmt::format(
            "the cell is formatted as a date, a time of day or a duration{}; make it a plain value",
            where());
    }
    if (cell.type == CellType::formula) {
        return fmt::format(
            "the formula has no saved value{}, as the program that wrote it does not calculate; "
            "open the workbook, recalculate it and save it again",
            where());
    }
    if (cell.type == CellType::error || (cell.type == CellType::text && is_error_text(cell.text))) {
        return fmt::format("the cell holds the spreadsheet error {}{}",
                           printable(cell.text.substr(0, max_name_bytes)), where());
    }
    return {};
}

void Table::fail(std::size_t line, std::string_view cause) const {
    source.fail(fmt::format("{}: {}", place(line), cause));
}

Table parse_csv(std::string& text, char separator, const Source& source, bool sample) {
    Table table{source, separator, !text.ends_with('\n')};
    CsvScanner(text, table, sample).read_rows();
    return table;
}

}  // namespace fluidopt::io
