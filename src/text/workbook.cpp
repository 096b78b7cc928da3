// A workbook is a ZIP archive of XML parts that find each other through lists of relations.
#include "text/workbook.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <map>

#include "text/encoding.hpp"
#include "text/limits.hpp"
#include "text/text.hpp"

namespace fluidopt::io {
namespace {

constexpr std::size_t max_relations = 10'000;

/// A cell's place, as in "C12".
struct Reference {
    std::size_t column = 0;  ///< From 0.
    std::size_t line = 0;    ///< From 1.
};

std::optional<Reference> parse_reference(std::string_view text) {
    std::size_t column = 0;
    std::size_t letters = 0;
    for (; letters < std::min<std::size_t>(text.size(), 3) && text[letters] >= 'A' &&
           text[letters] <= 'Z';
         ++letters) {
        column = 26 * column + (text[letters] - 'A' + 1);
    }
    const auto line = parse_count(text.substr(letters));
    return column > 0 && line ? std::optional(Reference{column - 1, *line}) : std::nullopt;
}

/// As in "[mm]", where "[Magenta]" is a colour.
bool is_elapsed_time(std::string_view inside) {
    return !inside.empty() && std::string_view("hms").find(inside[0]) != std::string_view::npos &&
           inside.find_first_not_of(inside[0]) == std::string_view::npos;
}

/// The letters for days, hours and so on that a number format has outside its quotes and brackets,
/// or for elapsed time.
std::string date_letters(std::string_view code) {
    const std::string lower = lower_case(code);
    std::string letters;
    const auto add = [&](char c) {
        letters.append(letters.find(c) == std::string::npos ? 1 : 0, c);
    };
    for (std::size_t i = 0; i < lower.size(); ++i) {
        const char c = lower[i];
        if (c == '"' || c == '[') {
            const std::size_t end = std::min(lower.find(c == '"' ? '"' : ']', i + 1), lower.size());
            if (c == '[' && is_elapsed_time(std::string_view(lower).substr(i + 1, end - i - 1))) {
                add(lower[i + 1]);
            }
            i = end;
        } else if (c == '\\' || c == '_' || c == '*') {
            ++i;
        } else if (c == 'd' || c == 'm' || c == 'y' || c == 'h' || c == 's') {
            add(c);
        }
    }
    return letters;
}

/// As much of the same as matters, for the formats that a workbook gives only by number.
std::string built_in_date_letters(std::size_t id) {
    const bool is_date = (id >= 14 && id <= 22) || (id >= 27 && id <= 36) ||
                         (id >= 45 && id <= 47) || (id >= 50 && id <= 58) || (id >= 71 && id <= 81);
    return id >= 18 && id <= 22 ? "h" : std::string(is_date ? 1 : 0, 'd');
}

bool is_true(std::string_view attribute) { return attribute == "1" || attribute == "true"; }

/// The code of an escape such as "_x000D_" at the start of the text.
std::optional<char32_t> escape_at(std::string_view text) {
    unsigned code = 0;
    const bool is_escape = text.size() >= 7 && text.starts_with("_x") && text[6] == '_' &&
                           std::from_chars(&text[2], &text[6], code, 16).ptr == &text[6];
    return is_escape ? std::optional<char32_t>(code) : std::nullopt;
}

/// Workbooks escape what XML cannot hold, as UTF-16, and an underscore that would look like that.
/// Line ends become "\n", as in a text file.
std::string unescaped(std::string_view text) {
    constexpr std::size_t escape_length = 7;
    constexpr char32_t unreadable = 0xFFFD;
    std::string plain;
    while (!text.empty()) {
        auto code = escape_at(text);
        if (!code) {
            plain += text.front();
            text.remove_prefix(1);
            continue;
        }
        text.remove_prefix(escape_length);
        const char32_t next = escape_at(text).value_or(text.starts_with('\n') ? '\n' : 0);
        if (*code >= 0xD800 && *code < 0xDC00 && next >= 0xDC00 && next < 0xE000) {
            code = 0x10000 + ((*code - 0xD800) << 10) + (next - 0xDC00);
            text.remove_prefix(escape_length);
        } else if (*code == 0 || (*code >= 0xD800 && *code < 0xE000)) {
            code = unreadable;
        }
        if (*code != '\r' || next != '\n') {
            append_utf8(plain, *code == '\r' ? '\n' : *code);
        }
    }
    return plain;
}

/// Text is in "t" elements, but those of a phonetic reading are not part of it.
bool is_cell_text(std::string_view name, std::string_view parent) {
    return name == "t" && parent != "rPh";
}

}  // namespace

class Workbook::SheetReader {
public:
    SheetReader(Workbook& workbook, Table& table) : workbook_(workbook), table_(table) {}

    void start(const XmlElement& element) {
        if (element.name == "row" && element.parent == "sheetData") {
            line_ = parse_count(element.attribute("r")).value_or(line_ + 1);
            column_ = 0;
            if (is_true(element.attribute("hidden"))) {
                table_.hidden_lines.push_back(line_);
            }
        } else if (element.name == "col" && is_true(element.attribute("hidden"))) {
            table_.hidden_columns.emplace_back(
                parse_count(element.attribute("min")).value_or(0) - 1,
                parse_count(element.attribute("max")).value_or(1) - 1);
        } else if (element.name == "f" && element.attribute("t") == "array") {
            add_array(element.attribute("ref"));
        } else if (element.name == "c" && element.parent == "row") {
            if (const auto reference = parse_reference(element.attribute("r"))) {
                column_ = reference->column;
            }
            type_ = element.attribute("t");
            style_ = parse_count(element.attribute("s")).value_or(0);
            value_.clear();
            has_formula_ = false;
        } else if (element.name == "mergeCell") {
            add_merge(element.attribute("ref"));
        }
    }

    void end(std::string_view name, std::string_view parent, std::string_view text) {
        if ((name == "v" && parent == "c") || is_cell_text(name, parent)) {
            value_ += unescaped(text);
        } else if (name == "f" && parent == "c") {
            has_formula_ = true;
        } else if (name == "c" && parent == "row") {
            Cell cell = read_cell();
            cell.column = column_++;
            table_.add(line_, cell);
        }
    }

private:
    /// A program that cannot calculate saves a formula with no value, or with 0.
    [[nodiscard]] bool lacks_result() const {
        if (workbook_.is_calculated_) {
            return has_formula_ && value_.empty() && type_ != "str";
        }
        const bool is_in_array = column_ < array_ends_.size() && line_ <= array_ends_[column_];
        return (has_formula_ || is_in_array) && (value_.empty() || parse_number(value_) == 0.0);
    }

    Cell read_cell() {
        if (lacks_result()) {
            return {.text = "=", .type = CellType::formula};
        }
        if (value_.empty()) {
            return {};
        }
        if (type_ == "s") {
            const auto index = parse_count(trim(value_));
            if (!index || *index >= workbook_.shared_strings_.size()) {
                table_.fail(line_, "a cell refers to text that the workbook lacks");
            }
            return {workbook_.shared_strings_[*index]};
        }
        if (type_ == "b") {
            return {value_ == "0" ? "FALSE" : "TRUE"};
        }
        Cell cell{workbook_.keep(value_)};
        if (type_.empty() || type_ == "n" || type_ == "d") {
            const std::vector<std::string>& styles = workbook_.date_letters_;
            const std::string letters = style_ < styles.size() ? styles[style_] : "";
            cell.type = type_ == "d" || !letters.empty() ? CellType::date : CellType::number;
            cell.shows_hours = letters.find('h') != std::string::npos;
        } else if (type_ == "e") {
            cell.type = CellType::error;
        }
        return cell;
    }

    /// Only the first cell of an array formula holds the formula.
    void add_array(std::string_view range) {
        const auto last = parse_reference(range.substr(range.find(':') + 1));
        if (last && last->column >= column_) {
            array_ends_.resize(std::max(array_ends_.size(), last->column + 1));
            std::fill(&array_ends_[column_], &array_ends_[last->column] + 1, last->line);
        }
    }

    void add_merge(std::string_view range) {
        const auto first = parse_reference(take_word(range, ":"));
        const auto last = parse_reference(take_word(range, ":"));
        if (first && last && last->line > first->line) {
            table_.merges.push_back({first->column, first->line, last->line});
        }
    }

    Workbook& workbook_;
    Table& table_;
    std::size_t line_ = 0;
    std::size_t column_ = 0;
    std::size_t style_ = 0;
    std::string type_;
    std::string value_;
    bool has_formula_ = false;
    std::vector<std::size_t>
        array_ends_;  ///< Per column, the last line of its latest array formula.
};

Workbook::Workbook(std::string_view bytes, const Source& source)
    : source_(source), archive_(bytes, source) {
    const std::vector<Relation> roots = relations_of("");
    const auto main = std::find_if(roots.begin(), roots.end(), [](const Relation& relation) {
        return relation.type == "officeDocument" && relation.part.ends_with(".xml");
    });
    if (main == roots.end()) {
        source.fail(
            "this ZIP archive is not an .xlsx workbook; unpack it, or save it as .xlsx or CSV");
    }
    const std::vector<Relation> relations = relations_of(main->part);
    read_sheet_list(main->part, relations);
    for (const Relation& relation : relations) {
        if (relation.type == "sharedStrings") {
            read_shared_strings(relation.part);
        } else if (relation.type == "styles") {
            read_styles(relation.part);
        }
    }
}

void Workbook::parse_part(const std::string& part, const XmlHandler& handler) {
    const auto text = archive_.read(part);
    if (!text) {
        source_.fail("the workbook is damaged: it lacks the part " + quote(part));
    }
    parse_xml(*text, handler, {fmt::format("{}, part {}", source_.name, quote(part))});
}

std::vector<Workbook::Relation> Workbook::relations_of(const std::string& part) {
    const std::filesystem::path path(part);
    const std::filesystem::path folder = path.parent_path();
    std::vector<Relation> relations;
    const auto add = [&](const XmlElement& element) {
        const std::string_view type = element.attribute("Type");
        const std::string_view target = element.attribute("Target");
        if (element.name != "Relationship" || target.size() > max_name_bytes) {
            return;
        }
        if (relations.size() == max_relations) {
            source_.fail(fmt::format("more sheets than the limit of {}", max_relations));
        }
        relations.push_back({std::string(element.attribute("Id")),
                             std::string(type.substr(type.rfind('/') + 1)),
                             (folder / target).lexically_normal().relative_path().string()});
    };
    if (const auto text = archive_.read((folder / "_rels" / path.filename()).string() + ".rels")) {
        parse_xml(*text, {add}, source_);
    }
    return relations;
}

void Workbook::read_sheet_list(const std::string& part, const std::vector<Relation>& relations) {
    std::map<std::string_view, std::string_view> unclaimed;
    for (const Relation& relation : relations) {
        if (relation.type == "worksheet") {
            unclaimed.emplace(relation.id, relation.part);
        }
    }
    parse_part(
        part, {[&](const XmlElement& element) {
            const auto found = unclaimed.find(element.attribute("id"));
            if (element.name == "sheet" && found != unclaimed.end()) {
                const std::string_view state = element.attribute("state");
                sheets_.push_back({unescaped(element.attribute("name")), std::string(found->second),
                                   !state.empty() && state != "visible"});
                unclaimed.erase(found);
            } else if (element.name == "workbookPr") {
                dates_from_1904_ = dates_from_1904_ || is_true(element.attribute("date1904"));
            } else if (element.name == "calcPr") {
                const std::string_view completed = element.attribute("calcCompleted");
                is_calculated_ = !is_true(element.attribute("fullCalcOnLoad")) &&
                                 (completed.empty() || is_true(completed));
            }
        }});
}

void Workbook::read_shared_strings(const std::string& part) {
    std::string text;
    const auto on_end = [&](std::string_view name, std::string_view parent,
                            std::string_view piece) {
        if (is_cell_text(name, parent)) {
            text += unescaped(piece);
        } else if (name == "si") {
            shared_strings_.push_back(keep(text));
            text.clear();
        }
    };
    parse_part(part, {.on_end = on_end});
}

void Workbook::read_styles(const std::string& part) {
    std::map<std::size_t, std::string> formats;
    parse_part(part, {[&](const XmlElement& element) {
                   const std::size_t id = parse_count(element.attribute("numFmtId")).value_or(0);
                   if (element.parent == "numFmts") {
                       formats[id] = date_letters(element.attribute("formatCode"));
                   } else if (element.parent == "cellXfs") {
                       const auto own = formats.find(id);
                       date_letters_.push_back(own != formats.end() ? own->second
                                                                    : built_in_date_letters(id));
                   }
               }});
}

std::string_view Workbook::keep(std::string_view text) {
    if (texts_.size() == max_cells) {
        source_.fail(fmt::format("more cells than the limit of {}", max_cells));
    }
    return texts_.emplace_back(trim(text));
}

Table Workbook::read(const Sheet& sheet) {
    Table table{{fmt::format("{}, sheet {}", source_.name, quote(sheet.name)), source_.notes}};
    table.dates_from_1904 = dates_from_1904_;
    SheetReader reader(*this, table);
    parse_part(sheet.part, {[&](const XmlElement& element) { reader.start(element); },
                            [&](std::string_view name, std::string_view parent,
                                std::string_view text) { reader.end(name, parent, text); }});
    return table;
}

}  // namespace fluidopt::io
