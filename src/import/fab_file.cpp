#include "import/fab_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "text/encoding.hpp"
#include "text/limits.hpp"
#include "text/text.hpp"

namespace fluidopt::io {
namespace {

std::string fab_heading_key(std::string_view heading) {
    std::string key = lower_case(heading);
    std::erase_if(key, [](char c) { return c == ' ' || c == '_' || c == '-'; });
    return key;
}

}  // namespace

FabFile::FabFile(const FabFolder& folder, const std::string& name, std::string_view key_heading) {
    const Source source{fmt::format("{}/{}", folder.source.name, name), folder.source.notes};
    text_ = decode_text(folder.read(name), source);
    table_ = parse_csv(text_, '\t', source);
    if (table_.rows.empty()) {
        source.fail("the file is empty");
    }
    for (const Cell& heading : table_.rows.front().cells) {
        columns_.emplace(fab_heading_key(heading.text), heading.column);
    }
    if (!columns_.contains(fab_heading_key(key_heading))) {
        fail(table_.rows.front(),
             fmt::format("expected tab-separated headings, {} among them", key_heading));
    }
    const std::size_t width = table_.rows.front().width;
    if (const Row& last = table_.rows.back(); table_.ends_in_mid_line && last.width < width &&
                                              table_.rows.size() > 2 &&
                                              table_.rows[table_.rows.size() - 2].width == width) {
        fail(last, fmt::format("only {} of {} cells; is the file cut off?", last.width, width));
    }
}

std::string_view FabFile::cell(const Row& row, std::string_view heading) const {
    const auto column = columns_.find(fab_heading_key(heading));
    return column == columns_.end() ? "" : row.at(column->second).text;
}

std::string FabFile::name(const Row& row, std::string_view heading) const {
    const std::string_view text = cell(row, heading);
    if (text.empty() || text.size() > max_name_bytes) {
        fail(row, fmt::format("{} is {}", heading, text.empty() ? "missing" : "too long"));
    }
    return std::string(text);
}

double FabFile::number(const Row& row, std::string_view heading,
                       std::optional<double> otherwise) const {
    if (otherwise && cell(row, heading).empty()) {
        return *otherwise;
    }
    const auto value = parse_number(name(row, heading));
    if (!value || !std::isfinite(*value) || *value < 0) {
        fail(row, fmt::format("{}: expected a number, 0 or more, but found {}", heading,
                              quote(cell(row, heading))));
    }
    return *value;
}

double FabFile::positive(const Row& row, std::string_view heading) const {
    const double value = number(row, heading);
    if (value == 0) {
        fail(row, fmt::format("{} is 0 but must be positive", heading));
    }
    return value;
}

double FabFile::unit(const Row& row, std::string_view heading) const {
    const std::string word = lower_case(cell(row, heading));
    for (const auto& [known, minutes] :
         {std::pair{"min", 1.0}, {"hr", 60.0}, {"day", 1440.0}, {"sec", 1.0 / 60}}) {
        if (word.empty() || word == known || word == std::string(known) + 's') {
            return minutes;
        }
    }
    fail(row, fmt::format("{}: expected sec, min, hr or day but found {}", heading, quote(word)));
}

void FabFile::require_word(const Row& row, std::string_view heading,
                           std::initializer_list<std::string_view> known) const {
    const std::string found = lower_case(name(row, heading));
    if (std::ranges::find(known, found) == known.end()) {
        const auto* const last = known.end() - 1;
        fail(row, fmt::format("{}: expected {}{}{} but found {}", heading,
                              fmt::join(known.begin(), last, ", "), known.size() > 1 ? " or " : "",
                              *last, quote(found)));
    }
}

std::string FabFile::word(const Row& row, std::string_view heading,
                          std::initializer_list<std::string_view> known) const {
    require_word(row, heading, known);
    return lower_case(cell(row, heading));
}

double FabFile::mean_minutes(const Row& row, std::string_view distribution, std::string_view mean,
                             std::string_view units) const {
    if (!cell(row, distribution).empty()) {
        require_word(row, distribution, {"constant", "uniform", "exponential", "normal"});
    }
    return number(row, mean) * unit(row, units);
}

}  // namespace fluidopt::io
