#include "import/case_sheets.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "import/sheet_header.hpp"
#include "text/encoding.hpp"
#include "text/files.hpp"
#include "text/text.hpp"

namespace fluidopt::io {
namespace {

/// Sheets for people, which a case may have without a note.
constexpr std::string_view remark_sheets = "readme help notes about instructions";

bool is_table_file(const std::filesystem::path& file) {
    const std::string name = file.filename().string();
    return !name.starts_with('.') && !name.starts_with("~$") &&
           is_among(lower_case(file.extension().string()), ".csv .tsv .txt");
}

/// Spreadsheets save a sheet as "case - orders.csv" or "case-orders.csv".
const Layout* layout_of_file(const std::filesystem::path& file) {
    const std::string stem = file.stem().string();
    const Layout* whole = layout_named(stem);
    return whole != nullptr ? whole : layout_named(stem.substr(stem.rfind('-') + 1));
}

/// Settings need no header, and then their first separator is the one.
char separator_for(std::string_view text, const Layout& layout) {
    const SeparatorGuess guess = guess_separator(text, layout);
    const std::size_t first = text.find_first_of(cell_separators);
    return guess.required_found == 0 && first != std::string_view::npos ? text[first]
                                                                        : guess.separator;
}

}  // namespace

const Layout* layout_named(std::string_view name) {
    std::string key = heading_key(name.substr(0, max_name_bytes));
    std::erase_if(key, is_digit);
    for (const Layout* layout : layout::of_case) {
        if (key == layout->name || is_among(key, layout->other_names)) {
            return layout;
        }
    }
    return nullptr;
}

bool is_case_file(const std::filesystem::path& file) {
    return is_table_file(file) && layout_of_file(file) != nullptr;
}

CaseSheets::CaseSheets(Workbook& workbook, Source source) : source_(std::move(source)) {
    std::vector<const Workbook::Sheet*> others;
    for (const Workbook::Sheet& sheet : workbook.sheets()) {
        const Layout* layout = layout_named(sheet.name);
        if (layout != nullptr && sheet.hidden) {
            source_.note(fmt::format("ignored the sheet {}, which is hidden", quote(sheet.name)));
        } else if (layout != nullptr) {
            add(*layout, sheet.name, workbook.read(sheet));
        } else if (!sheet.hidden && !is_among(heading_key(sheet.name), remark_sheets)) {
            others.push_back(&sheet);
        }
    }
    const bool lacks_routes = of(layout::routes).empty();
    for (const Workbook::Sheet* sheet : others) {
        take_other(sheet->name, workbook.read(*sheet), lacks_routes);
    }
    note_ignored_sheets("sheet");
}

CaseSheets::CaseSheets(const std::filesystem::path& folder, Source source)
    : source_(std::move(source)) {
    std::vector<std::filesystem::path> files;
    std::error_code error;
    for (std::filesystem::directory_iterator entry(folder, error), end; !error && entry != end;
         entry.increment(error)) {
        files.push_back(entry->path());
    }
    if (error) {
        source_.fail("cannot read: " + error.message());
    }
    std::ranges::sort(files);
    for (const std::filesystem::path& file : files) {
        const std::string name = file.filename().string();
        const Layout* layout = layout_of_file(file);
        if (layout != nullptr && is_table_file(file)) {
            const Source own{file.string(), source_.notes};
            std::string& text = texts_.emplace_back(decode_text(read_file(file), own));
            add(*layout, name, parse_csv(text, separator_for(text, *layout), own));
        } else if ((is_table_file(file) || layout != nullptr) &&
                   !is_among(heading_key(file.stem().string()), remark_sheets)) {
            ignored_.push_back(name);
        }
    }
    note_ignored_sheets("file");
}

const std::vector<Table>& CaseSheets::of(const Layout& layout) const {
    static const std::vector<Table> none;
    const auto found = tables_.find(&layout);
    return found == tables_.end() ? none : found->second;
}

void CaseSheets::add(const Layout& layout, std::string_view name, Table table) {
    if (table.rows.empty()) {
        return;
    }
    if (const auto [first, is_new] = names_.try_emplace(&layout, name);
        !is_new && &layout != &layout::closures) {
        source_.fail(fmt::format("{} and {} could each be the {}; join them, or rename one",
                                 quote(first->second), quote(name), layout.name));
    }
    tables_[&layout].push_back(std::move(table));
}

void CaseSheets::take_other(std::string_view name, Table table, bool may_be_routes) {
    if (may_be_routes &&
        find_header(table, layout::routes).required_found == layout::routes.required) {
        add(layout::routes, name, std::move(table));
    } else if (!table.rows.empty()) {
        ignored_.emplace_back(name);
    }
}

void CaseSheets::note_ignored_sheets(std::string_view noun) const {
    if (ignored_.empty()) {
        return;
    }
    std::vector<std::string_view> absent;
    for (const Layout* layout : layout::of_case) {
        if (!tables_.contains(layout)) {
            absent.push_back(layout->name);
        }
    }
    const std::vector<std::string_view> names(ignored_.begin(), ignored_.end());
    std::string remark =
        fmt::format("ignored the {}{} {}", noun, names.size() > 1 ? "s" : "", quote_list(names));
    for (const std::string_view name : names) {
        if (const auto meant = nearest_word(name.substr(0, name.rfind('.')), absent)) {
            remark += fmt::format("; if {} is meant as the {}, name it '{}{}'", quote(name), *meant,
                                  *meant, noun == "file" ? ".csv" : "");
            std::erase(absent, *meant);
        }
    }
    source_.note(remark);
}

}  // namespace fluidopt::io
