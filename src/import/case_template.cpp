// The case that `fluidopt template` writes: a gearbox shop with one order that it cannot meet on
// time.
#include <fmt/core.h>

#include <array>
#include <deque>

#include "fluidopt/import.hpp"
#include "import/layouts.hpp"
#include "text/table.hpp"
#include "text/text.hpp"
#include "text/workbook_writer.hpp"

namespace fluidopt {
namespace {

struct TemplateSheet {
    const io::Layout* layout;
    std::string_view csv;
};

constexpr std::array<TemplateSheet, io::layout::of_case.size()> template_sheets = {{
    {&io::layout::settings, R"(setting,value,note
name,Gearbox shop,
time unit,hours,Of every number that has no unit in its heading or beside it
start,2027-03-01 06:00,Stock and wip are counted at this moment
horizon,2027-03-21,The last day of the plan; or a length such as 3 weeks
due time,16:00,For an order that has only a date
date order,,Either day first or month first; needed for dates such as 03/04/2027
)"},
    {&io::layout::routes, R"(product,step,machine,time (min),delay (hours),cost,wip,note
shaft,10,lathe,20,,,,
shaft,20,grinder,12,,,10,
gear,10,lathe,10,,,,
gear,20,hobber,15,,,30,
gear,20,mill,30,,4,,A step on two machines may run on either
gear,30,furnace,5,6,,,A gear reaches the next step 6 hours after it goes in
gearbox,10,assembly,30,,,,
gearbox,20,test rig,15,,,,
)"},
    {&io::layout::machines, R"(machine,count,group
lathe,2,machining
hobber,1,machining
mill,1,machining
grinder,1,machining
furnace,1,
assembly,2,day shift
test rig,1,day shift
)"},
    {&io::layout::shifts, R"(machine,days,from,to,count,note
machining,Mon-Fri,06:00,14:00,,A row is for a machine or a group or all
lathe,Mon-Thu,14:00,22:00,1,Only one lathe is staffed
hobber,Mon-Thu,14:00,22:00,,
furnace,Mon-Fri,22:00,06:00,,Ends the next morning
day shift,Mon-Fri,08:00,16:00,,
)"},
    {&io::layout::closures, R"(machine,from,to,note
hobber,2027-03-03 06:00,2027-03-03 14:00,Maintenance
all,2027-03-08,,A holiday; a date alone is the whole day
)"},
    {&io::layout::items,
     R"(item,stock,holding cost (per day),backlog cost (per day),storage,purchase cost,lead time (days)
gearbox,10,1.2,24,120,,
shaft,20,0.24,6,,,
gear,40,0.12,6,,,
steel,600,0.012,,,2,3
housing,60,0.24,,,35,7
)"},
    {&io::layout::bills, R"(product,component,quantity,step
shaft,steel,2,10
gear,steel,1,10
gearbox,shaft,1,10
gearbox,gear,3,10
gearbox,housing,1,10
)"},
    {&io::layout::orders, R"(order,customer,item,quantity,due
SO-101,Alder,gearbox,30,2027-03-03
SO-102,Birch,shaft,40,2027-03-04
SO-103,Cedar,gearbox,100,2027-03-05
SO-104,Alder,gear,60,2027-03-11
SO-105,Birch,gearbox,50,2027-03-12
SO-106,Cedar,gearbox,60,2027-03-17
)"},
    {&io::layout::deliveries, R"(order,item,quantity,date
PO-17,housing,60,2027-03-04 10:00
)"},
}};

std::string template_workbook() {
    std::deque<std::string> texts;
    std::vector<io::Table> tables;
    tables.reserve(template_sheets.size());
    for (const auto& [layout, csv] : template_sheets) {
        tables.push_back(io::parse_csv(texts.emplace_back(csv), ',', {std::string(layout->name)}));
    }
    return io::workbook_bytes(tables);
}

}  // namespace

void write_case_template(const std::filesystem::path& path) {
    const io::Source target{path.string()};
    const std::string extension = io::lower_case(path.extension().string());
    const bool is_workbook = extension == ".xlsx";
    if (io::is_among(extension, ".xls .xlsm .ods .csv .json .yaml .yml") || path == "-") {
        target.fail("a template is a workbook, whose name ends in .xlsx, or a folder");
    }
    std::error_code error;
    const bool is_empty_folder =
        std::filesystem::is_directory(path, error) && std::filesystem::is_empty(path, error);
    if (std::filesystem::exists(std::filesystem::symlink_status(path, error)) &&
        (is_workbook || !is_empty_folder)) {
        target.fail(
            "is there already, and will not be written over; remove it, or choose another name");
    }
    if (is_workbook) {
        write_file(path, template_workbook());
        return;
    }
    if (std::filesystem::create_directory(path, error); error) {
        target.fail("cannot make the folder: " + error.message());
    }
    for (const auto& [layout, csv] : template_sheets) {
        write_file(path / fmt::format("{}.csv", layout->name), csv);
    }
}

}  // namespace fluidopt
