// The rows below a sheet's header, read cell by cell.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fluidopt/model.hpp"
#include "import/sheet_header.hpp"
#include "text/local_numbers.hpp"
#include "text/table.hpp"

namespace fluidopt::io {

struct Conventions {
    std::optional<char> decimal_mark{};
    std::optional<TimeUnit> time_unit{};  ///< Durations and rates are converted to it, if given.
};

class SheetRows {
public:
    /// Fails unless the table has a header and rows that fit it.
    SheetRows(const Table& table, const Layout& layout, const Conventions& conventions);

    /// For a sheet that states its own conventions.
    void adopt(const Conventions& conventions);
    /// Has `column` stand for the cells of another, in a sheet whose rows differ in meaning.
    void add_heading(const Column& column, const Column& in_place_of, std::string_view unit);

    [[nodiscard]] const Table& table() const { return table_; }
    /// Without totals, comments and repeated headers.
    [[nodiscard]] const std::vector<const Row*>& rows() const { return rows_; }
    [[nodiscard]] bool has(const Column& column) const { return header_.find(column) != nullptr; }
    /// What the heading says after the column's name.
    [[nodiscard]] std::string_view unit_of(const Column& column) const;

    /// Whatever it holds. It is empty if the column is absent.
    [[nodiscard]] Cell cell(const Row& row, const Column& column) const;
    /// Fails for an error, or a formula without a value.
    [[nodiscard]] Cell dated_cell(const Row& row, const Column& column) const;
    /// Fails for a workbook's date too.
    [[nodiscard]] Cell plain_cell(const Row& row, const Column& column) const;

    [[nodiscard]] std::string name(const Row& row, const Column& column) const;
    /// Finite and not negative; nothing for an empty cell.
    [[nodiscard]] std::optional<double> number(const Row& row, const Column& column);
    [[nodiscard]] double required_number(const Row& row, const Column& column);
    /// A number, or the word "unlimited".
    [[nodiscard]] std::optional<double> limit(const Row& row, const Column& column);

    [[noreturn]] void fail(const Row& row, const Column& column, std::string_view cause) const;
    [[noreturn]] void fail_as_empty(const Row& row, const Column& column) const;

private:
    [[nodiscard]] double read_number(const Row& row, const Column& column, const Cell& found);
    [[nodiscard]] double in_time_unit(const Row& row, const Column& column, double unit_seconds);
    [[nodiscard]] bool is_remark(const Row& row) const;
    void select_rows();
    void note_rows_above_header() const;
    void check_widths() const;
    void note_unnamed_columns() const;
    void note_hidden_cells() const;

    const Table& table_;
    const Layout& layout_;
    Header header_;
    std::vector<const Row*> rows_;
    std::vector<Merge> merges_;  ///< By column, then line.
    NumberStyle style_;
    std::optional<TimeUnit> time_unit_;
    bool doubt_noted_ = false;
};

}  // namespace fluidopt::io
