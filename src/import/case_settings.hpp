// The settings of a case: one a row, with or without a header.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "fluidopt/import.hpp"
#include "import/case_clock.hpp"
#include "import/case_sheets.hpp"

namespace fluidopt::io {

/// Whether the workbook has settings with a time unit. That is what makes it a case, since a
/// workbook with a route table may have sheets of any other name that are not meant for us.
[[nodiscard]] bool states_time_unit(Workbook& workbook);

/// For the items that have none of their own.
struct ItemDefaults {
    std::optional<double> holding_cost{};
    std::optional<double> backlog_cost{};
    std::optional<double> due_time{};  ///< Of day in seconds, for an order with only a date.
};

class CaseSettings {
public:
    CaseSettings(const CaseSheets& sheets, const CaseOptions& options);
    CaseSettings(const CaseSettings&) = delete;
    CaseSettings& operator=(const CaseSettings&) = delete;
    ~CaseSettings() = default;

    [[nodiscard]] const Conventions& conventions() const { return conventions_; }
    [[nodiscard]] std::string name() const;
    [[nodiscard]] ItemDefaults item_defaults();

    /// One that has observed the dates here, and has yet to be started.
    [[nodiscard]] CaseClock clock() const;
    void start(CaseClock& clock) const;
    /// In seconds.
    [[nodiscard]] std::optional<double> horizon(CaseClock& clock);

private:
    void find_rows();
    /// Null unless the setting is given a value.
    [[nodiscard]] const Row* row_of(const Column& setting) const;
    /// Which of the entries has the setting's word.
    [[nodiscard]] std::optional<int> choice(const Column& setting,
                                            std::span<const std::string_view> entries,
                                            std::string_view expected) const;

    CaseOptions options_;
    Table table_;
    SheetRows rows_;
    std::map<std::string_view, const Row*> given_;
    Conventions conventions_;
    TimeUnit time_unit_ = TimeUnit::hours;
};

}  // namespace fluidopt::io
