// One of a fab's tab-separated files, with its cells found by their headings.
#pragma once

#include <initializer_list>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "import/readers.hpp"
#include "text/table.hpp"

namespace fluidopt::io {

inline constexpr double percent = 100;  ///< The files give shares in percent.

class FabFile {
public:
    /// Fails unless the first row has the key heading.
    FabFile(const FabFolder& folder, const std::string& name, std::string_view key_heading);
    FabFile(const FabFile&) = delete;
    FabFile& operator=(const FabFile&) = delete;

    [[nodiscard]] std::size_t bytes() const { return text_.size(); }
    [[nodiscard]] std::span<const Row> rows() const { return std::span(table_.rows).subspan(1); }
    [[noreturn]] void fail(const Row& row, std::string_view cause) const {
        table_.fail(row.line, cause);
    }

    /// Empty if the cell or its column is absent.
    [[nodiscard]] std::string_view cell(const Row& row, std::string_view heading) const;
    [[nodiscard]] std::string name(const Row& row, std::string_view heading) const;
    /// In lower case. Fails unless it is one of those known.
    [[nodiscard]] std::string word(const Row& row, std::string_view heading,
                                   std::initializer_list<std::string_view> known) const;
    void require_word(const Row& row, std::string_view heading,
                      std::initializer_list<std::string_view> known) const;
    /// Finite and not negative.
    [[nodiscard]] double number(const Row& row, std::string_view heading,
                                std::optional<double> otherwise = {}) const;
    [[nodiscard]] double positive(const Row& row, std::string_view heading) const;
    /// The minutes in the unit that a cell names.
    [[nodiscard]] double unit(const Row& row, std::string_view heading) const;
    /// Of a random time. Fails for a distribution whose first parameter may not be its mean.
    [[nodiscard]] double mean_minutes(const Row& row, std::string_view distribution,
                                      std::string_view mean, std::string_view units) const;

private:
    std::string text_;
    Table table_{};
    std::map<std::string, std::size_t> columns_;
};

}  // namespace fluidopt::io
