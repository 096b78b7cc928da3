// The sheets of an .xlsx workbook, as tables of the values last saved in their cells.
#pragma once

#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "text/table.hpp"
#include "text/xml.hpp"
#include "text/zip.hpp"

namespace fluidopt::io {

class Workbook {
public:
    struct Sheet {
        std::string name;
        std::string part;
        bool hidden = false;
    };

    /// The bytes must outlive the workbook, and the workbook its tables.
    Workbook(std::string_view bytes, const Source& source);

    [[nodiscard]] const std::vector<Sheet>& sheets() const { return sheets_; }
    [[nodiscard]] Table read(const Sheet& sheet);

private:
    class SheetReader;
    struct Relation {
        std::string id;
        std::string type;  ///< The last word of it, such as "worksheet".
        std::string part;
    };

    void parse_part(const std::string& part, const XmlHandler& handler);
    [[nodiscard]] std::vector<Relation> relations_of(const std::string& part);
    void read_sheet_list(const std::string& part, const std::vector<Relation>& relations);
    void read_shared_strings(const std::string& part);
    void read_styles(const std::string& part);
    [[nodiscard]] std::string_view keep(std::string_view text);

    Source source_;
    ZipArchive archive_;
    std::vector<Sheet> sheets_;
    bool is_calculated_ = false;  ///< A spreadsheet has worked out its formulas.
    std::vector<std::string_view> shared_strings_;
    bool dates_from_1904_ = false;
    std::vector<std::string>
        date_letters_;  ///< Of each style; none unless it shows a date or time.
    std::deque<std::string> texts_;
};

}  // namespace fluidopt::io
