#include "import/name_list.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "text/names.hpp"
#include "text/text.hpp"

namespace fluidopt::io {

std::size_t NameList::add(const SheetRows& rows, const Row& row, const Column& column) {
    if (const auto number = find(rows, row, column)) {
        return *number;
    }
    entries_.push_back({rows.name(row, column), &rows.table(), row.line});
    return numbers_[likeness(entries_.back().name)] = entries_.size() - 1;
}

std::optional<std::size_t> NameList::find(const SheetRows& rows, const Row& row,
                                          const Column& column) const {
    const std::string name = rows.name(row, column);
    const auto found = numbers_.find(likeness(name));
    if (found == numbers_.end()) {
        return std::nullopt;
    }
    if (const Entry& first = entries_[found->second]; first.name != name) {
        rows.fail(
            row, column,
            fmt::format("{} here and {} on {}{} differ only in case, spacing or the like; "
                        "spell them the same, or further apart",
                        quote(name), quote(first.name), first.table->place(first.line),
                        first.table == &rows.table() ? "" : " of " + first.table->source.name));
    }
    return found->second;
}

std::size_t NameList::known(const SheetRows& rows, const Row& row, const Column& column,
                            std::string_view sheets) const {
    const auto number = find(rows, row, column);
    if (!number) {
        const std::string name = rows.name(row, column);
        rows.fail(row, column,
                  fmt::format("{} is not in {}{}", quote(name), sheets, suggestion(name)));
    }
    return *number;
}

std::string NameList::suggestion(std::string_view name) const {
    std::vector<std::string> lower;
    lower.reserve(entries_.size());
    for (const Entry& entry : entries_) {
        lower.push_back(lower_case(entry.name));
    }
    const auto nearest =
        nearest_word(name, std::vector<std::string_view>(lower.begin(), lower.end()));
    if (!nearest) {
        return {};
    }
    const Entry& entry = entries_[std::ranges::find(lower, *nearest) - lower.begin()];
    return fmt::format("; did you mean {}?", quote(entry.name));
}

}  // namespace fluidopt::io
