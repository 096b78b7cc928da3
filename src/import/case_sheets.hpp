// Finds the sheets of a planner's case, in a workbook or as the CSV files of a folder.
#pragma once

#include <deque>
#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "import/layouts.hpp"
#include "text/table.hpp"
#include "text/workbook.hpp"

namespace fluidopt::io {

/// What a sheet of this name holds; null if it is no part of a case.
[[nodiscard]] const Layout* layout_named(std::string_view name);

/// Whether a file of this name, in the folder of a case, is read as a part of it.
[[nodiscard]] bool is_case_file(const std::filesystem::path& file);

class CaseSheets {
public:
    /// The workbook must outlive them.
    CaseSheets(Workbook& workbook, Source source);
    CaseSheets(const std::filesystem::path& folder, Source source);

    [[nodiscard]] const Source& source() const { return source_; }
    [[nodiscard]] bool empty() const { return tables_.empty(); }
    /// Only closures can have several. A sheet with nothing on it is not among them.
    [[nodiscard]] const std::vector<Table>& of(const Layout& layout) const;

private:
    void add(const Layout& layout, std::string_view name, Table table);
    /// A route table may have any name, if no sheet is named for the routes.
    void take_other(std::string_view name, Table table, bool may_be_routes);
    void note_ignored_sheets(std::string_view noun) const;

    Source source_;
    std::deque<std::string> texts_;  ///< What the tables of a folder point into.
    std::map<const Layout*, std::vector<Table>> tables_;
    std::map<const Layout*, std::string> names_;
    std::vector<std::string> ignored_;
};

}  // namespace fluidopt::io
