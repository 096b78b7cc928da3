#include "text/workbook_writer.hpp"

#include <fmt/core.h>
#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "text/dates.hpp"
#include "text/text.hpp"

namespace fluidopt::io {
namespace {

constexpr std::string_view spreadsheet_space =
    "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
constexpr std::string_view relation_space =
    "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

/// In the order of `cellXfs` below.
enum class CellStyle : std::uint8_t { plain, heading, date, date_and_time, time };

constexpr std::string_view style_sheet =
    R"(<numFmts count="3"><numFmt numFmtId="164" formatCode="yyyy\-mm\-dd"/>)"
    R"(<numFmt numFmtId="165" formatCode="yyyy\-mm\-dd\ hh:mm"/>)"
    R"(<numFmt numFmtId="166" formatCode="hh:mm"/></numFmts>)"
    R"(<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>)"
    R"(<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>)"
    R"(<fills count="2"><fill><patternFill patternType="none"/></fill>)"
    R"(<fill><patternFill patternType="gray125"/></fill></fills>)"
    R"(<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>)"
    R"(<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>)"
    R"(<cellXfs count="5"><xf numFmtId="0" fontId="0" xfId="0"/>)"
    R"(<xf numFmtId="0" fontId="1" xfId="0" applyFont="1"/>)"
    R"(<xf numFmtId="164" fontId="0" xfId="0" applyNumberFormat="1"/>)"
    R"(<xf numFmtId="165" fontId="0" xfId="0" applyNumberFormat="1"/>)"
    R"(<xf numFmtId="166" fontId="0" xfId="0" applyNumberFormat="1"/></cellXfs>)"
    R"(<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>)";

/// Characters beyond a column's longest text: a date that does not fit is shown as "####".
constexpr std::size_t column_margin = 3;

using Parts = std::vector<std::pair<std::string, std::string>>;

std::string xml_text(std::string_view text) {
    std::string escaped;
    for (const char c : text) {
        const bool is_markup = c == '&' || c == '<' || c == '>' || c == '"';
        escaped += is_markup ? fmt::format("&#{};", static_cast<int>(c)) : std::string(1, c);
    }
    return escaped;
}

std::string xml_part(std::string_view root, std::string_view space, std::string_view content) {
    return fmt::format(R"(<?xml version="1.0" encoding="UTF-8" standalone="yes"?>)"
                       "\n"
                       R"(<{0} xmlns="{1}">{2}</{0}>)",
                       root, space, content);
}

std::string cell_xml(const Cell& cell, std::size_t line, bool is_heading) {
    const auto start = [&](CellStyle style) {
        return fmt::format(R"(<c r="{}" s="{}")", cell_name(cell.column, line),
                           static_cast<int>(style));
    };
    const auto stored = [&](CellStyle style, double value) {
        return fmt::format("{}><v>{}</v></c>", start(style), value);
    };
    if (const auto number = parse_number(cell.text); number && is_digit(cell.text.back())) {
        return stored(CellStyle::plain, *number);
    }
    if (const auto date = parse_written_date(cell.text); date && date->pattern == 0) {
        return stored(
            date->time_of_day ? CellStyle::date_and_time : CellStyle::date,
            to_serial_date(date->readings[0].value_or(0) + date->time_of_day.value_or(0)));
    }
    if (const auto time = parse_time_of_day(cell.text)) {
        return stored(CellStyle::time, *time / day_seconds);
    }
    return fmt::format(R"({} t="inlineStr"><is><t>{}</t></is></c>)",
                       start(is_heading ? CellStyle::heading : CellStyle::plain),
                       xml_text(cell.text));
}

std::string sheet_xml(const Table& table) {
    std::vector<std::size_t> widths;
    std::string rows;
    for (const Row& row : table.rows) {
        rows += fmt::format(R"(<row r="{}">)", row.line);
        for (const Cell& cell : row.cells) {
            widths.resize(std::max<std::size_t>(widths.size(), cell.column + 1));
            widths[cell.column] = std::max(widths[cell.column], cell.text.size());
            rows += cell_xml(cell, row.line, &row == table.rows.data());
        }
        rows += "</row>";
    }
    std::string columns;
    for (std::size_t column = 0; column < widths.size(); ++column) {
        columns += fmt::format(R"(<col min="{0}" max="{0}" width="{1}" customWidth="1"/>)",
                               column + 1, widths[column] + column_margin);
    }
    return xml_part(
        "worksheet", spreadsheet_space,
        fmt::format(R"(<sheetViews><sheetView workbookViewId="0">)"
                    R"(<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>)"
                    "</sheetView></sheetViews><cols>{}</cols><sheetData>{}</sheetData>",
                    columns, rows));
}

std::string relation_xml(std::string_view id, std::string_view type, std::string_view target) {
    return fmt::format(R"(<Relationship Id="{}" Type="{}/{}" Target="{}"/>)", id, relation_space,
                       type, target);
}

std::string relations_part(std::string_view relations) {
    return xml_part("Relationships", "http://schemas.openxmlformats.org/package/2006/relationships",
                    relations);
}

std::string content_type_xml(std::string_view part, std::string_view type) {
    return fmt::format(R"(<Override PartName="/xl/{}" ContentType="application/)"
                       R"(vnd.openxmlformats-officedocument.spreadsheetml.{}+xml"/>)",
                       part, type);
}

std::string zip_number(std::size_t value, int bytes) {
    std::string text;
    for (int i = 0; i < bytes; ++i) {
        text += static_cast<char>(value >> (8 * i));
    }
    return text;
}

/// Without compression, and dated 1 January 1980, so that the bytes are always the same.
std::string zip_of(const Parts& parts) {
    const std::string version = zip_number(20, 2);
    const std::string flags_method_and_date = zip_number(0, 6) + zip_number(0x21, 2);
    std::string data;
    std::string directory;
    for (const auto& [name, content] : parts) {
        const auto checksum =
            crc32_z(0, reinterpret_cast<const Bytef*>(content.data()), content.size());
        const std::string entry = fmt::format(
            "{0}{1}{2}{3}{3}{4}", version, flags_method_and_date, zip_number(checksum, 4),
            zip_number(content.size(), 4), zip_number(name.size(), 4));
        directory += fmt::format("PK\1\2{}{}{}{}{}", version, entry, std::string(10, '\0'),
                                 zip_number(data.size(), 4), name);
        data += fmt::format("PK\3\4{}{}{}", entry, name, content);
    }
    return fmt::format("{0}{1}PK\5\6{2}{3}{3}{4}{5}{6}", data, directory, zip_number(0, 4),
                       zip_number(parts.size(), 2), zip_number(directory.size(), 4),
                       zip_number(data.size(), 4), zip_number(0, 2));
}

}  // namespace

std::string workbook_bytes(std::span<const Table> tables) {
    std::string types =
        R"(<Default Extension="rels" )"
        R"(ContentType="application/vnd.openxmlformats-package.relationships+xml"/>)"
        R"(<Default Extension="xml" ContentType="application/xml"/>)" +
        content_type_xml("workbook.xml", "sheet.main") + content_type_xml("styles.xml", "styles");
    std::string relations = relation_xml("rId0", "styles", "styles.xml");
    std::string list;
    Parts sheets;
    for (std::size_t number = 1; number <= tables.size(); ++number) {
        const Table& table = tables[number - 1];
        const std::string part = fmt::format("worksheets/sheet{}.xml", number);
        types += content_type_xml(part, "worksheet");
        relations += relation_xml(fmt::format("rId{}", number), "worksheet", part);
        list += fmt::format(R"(<sheet name="{0}" sheetId="{1}" r:id="rId{1}" xmlns:r="{2}"/>)",
                            xml_text(table.source.name), number, relation_space);
        sheets.emplace_back("xl/" + part, sheet_xml(table));
    }
    Parts parts = {
        {"[Content_Types].xml",
         xml_part("Types", "http://schemas.openxmlformats.org/package/2006/content-types", types)},
        {"_rels/.rels", relations_part(relation_xml("rId1", "officeDocument", "xl/workbook.xml"))},
        {"xl/workbook.xml",
         xml_part("workbook", spreadsheet_space,
                  fmt::format("<bookViews><workbookView/></bookViews><sheets>{}</sheets>", list))},
        {"xl/_rels/workbook.xml.rels", relations_part(relations)},
        {"xl/styles.xml", xml_part("styleSheet", spreadsheet_space, style_sheet)}};
    parts.insert(parts.end(), sheets.begin(), sheets.end());
    return zip_of(parts);
}

}  // namespace fluidopt::io
