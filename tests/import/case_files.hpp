// A small planner's case, to be changed a sheet at a time.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "fluidopt/import.hpp"
#include "support/reading.hpp"
#include "support/scratch_folder.hpp"
#include "text/workbook_writer.hpp"

namespace fluidopt::test {

/// CSV by the name of its sheet. An empty text takes the sheet out.
using Sheets = std::map<std::string, std::string>;

/// 1 March 2027 is a Monday.
inline const std::string march_settings = "time unit,hours\nstart,2027-03-01\n";

inline Sheets with_usual_sheets(Sheets sheets) {
    sheets.insert({{"settings", march_settings + "horizon,8 weeks\n"},
                   {"routes", "product,step,machine,time\ngear,10,lathe,1\ngear,20,oven,2\n"},
                   {"orders", "item,quantity,due\ngear,5,2027-03-04\n"}});
    std::erase_if(sheets, [](const auto& sheet) { return sheet.second.empty(); });
    return sheets;
}

inline Model read_case(const Sheets& changed, Notes* notes = nullptr,
                       const CaseOptions& options = {}) {
    const ScratchFolder folder;
    for (const auto& [name, csv] : with_usual_sheets(changed)) {
        folder.write(name + ".csv", csv);
    }
    return import_case(folder.path(), options, notes);
}

inline Processing case_plant(const Sheets& changed, Notes* notes = nullptr) {
    return std::get<Processing>(read_case(changed, notes).system);
}

inline testing::AssertionResult case_refused(const Sheets& changed, std::string_view expected) {
    return fails_with([&] { return read_case(changed); }, expected);
}

inline std::string case_workbook(const Sheets& changed) {
    Sheets sheets = with_usual_sheets(changed);
    std::vector<io::Table> tables;
    for (auto& [name, csv] : sheets) {
        tables.push_back(io::parse_csv(csv, ',', {name}));
    }
    return io::workbook_bytes(tables);
}

template <typename Item>
Item item_named(const std::vector<Item>& items, std::string_view name) {
    const auto found = std::ranges::find(items, name, &Item::name);
    return found == items.end() ? Item{"no such item"} : *found;
}

}  // namespace fluidopt::test
