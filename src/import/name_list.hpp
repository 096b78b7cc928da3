// Numbers the names in columns, and refuses two that differ by what may be a slip of the hand.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "import/sheet_rows.hpp"

namespace fluidopt::io {

class NameList {
public:
    /// The number of the name in this cell, which may be new.
    std::size_t add(const SheetRows& rows, const Row& row, const Column& column);
    [[nodiscard]] std::optional<std::size_t> find(const SheetRows& rows, const Row& row,
                                                  const Column& column) const;
    /// Fails for a new name, saying that it is not in the `sheets`.
    [[nodiscard]] std::size_t known(const SheetRows& rows, const Row& row, const Column& column,
                                    std::string_view sheets) const;

    /// "; did you mean 'lathe'?", or nothing.
    [[nodiscard]] std::string suggestion(std::string_view name) const;

    [[nodiscard]] std::size_t size() const { return entries_.size(); }
    [[nodiscard]] const std::string& operator[](std::size_t number) const {
        return entries_[number].name;
    }

private:
    struct Entry {
        std::string name;
        const Table* table = nullptr;  ///< Where it was first used.
        std::size_t line = 0;
    };

    std::vector<Entry> entries_;
    std::unordered_map<std::string, std::size_t> numbers_;  ///< By likeness.
};

}  // namespace fluidopt::io
