// The dates, shifts and closures of a planner's case.
#include "import/case_files.hpp"
#include "import/zip_writer.hpp"
#include "text/zip.hpp"

namespace fluidopt::test {
namespace {

Sheets due_on(std::initializer_list<std::string_view> dates,
              const std::string& more_settings = "") {
    std::string orders = "item;quantity;due\n";
    for (const std::string_view date : dates) {
        orders += fmt::format("gear;1;{}\n", date);
    }
    return {{"orders", orders}, {"settings", march_settings + more_settings}};
}

std::vector<double> due_hours(const Model& model) {
    std::vector<double> times;
    for (const Dated& order :
         item_named(std::get<Processing>(model.system).buffers, "gear").orders) {
        times.push_back(order.time);
    }
    return times;
}

using Hours = std::vector<double>;

TEST(CaseDates, DayAndMonthAreNeverGuessed) {
    EXPECT_TRUE(case_refused(
        due_on({"03/04/2027"}),
        "line 2: due: '03/04/2027' is ambiguous: it could be 2027-03-04 or 2027-04-03"));
    EXPECT_TRUE(case_refused(due_on({"03/04/2027", "31.03.2027"}), "is ambiguous"));
    EXPECT_TRUE(
        case_refused(due_on({"03/04/2027", "31/03/2027", "03/31/2027"}), "orders.csv disagree"));
    EXPECT_TRUE(case_refused(due_on({"31/03/27"}), "it could be 2027-03-31 or 2031-03-27"));
    EXPECT_EQ(due_hours(read_case(due_on({"03/03/2027", "3/31/2027"}))), (Hours{48, 720}));
}

TEST(CaseDates, ASettingAnOptionOrAnotherDateGivesTheOrder) {
    EXPECT_EQ(due_hours(read_case(due_on({"03/04/2027"}, "date order,Month first\n"))), Hours{72});
    EXPECT_EQ(due_hours(read_case(due_on({"03/04/27"}, "date order,month first\n"), nullptr,
                                  {.date_order = DateOrder::day_first})),
              Hours{33 * 24});
    EXPECT_TRUE(case_refused(due_on({"3/31/2027"}, "date order,DD/MM/YYYY\n"),
                             "is no date when read day first"));
    Sheets sheets = due_on({"04.03.2027"});
    sheets["closures"] = "date\n26.03.2027\n";
    Notes notes;
    EXPECT_EQ(due_hours(read_case(sheets, &notes)), Hours{72});
    EXPECT_TRUE(
        noted(notes,
              "read '04.03.2027' as 2027-03-04, and others like it, since '26.03.2027' on line 2"));
}

TEST(CaseDates, ADateWithoutATimeIsDueAtTheDueTime) {
    EXPECT_EQ(due_hours(read_case(due_on({"2027-03-02", "2027-03-03 00:00", "2027-03-04 09:30"},
                                         "due time,4 pm\n"))),
              (Hours{40, 64, 81.5}));
    EXPECT_EQ(
        due_hours(read_case({{"orders", "item,quantity,date,time\ngear,1,2027-03-02,07:00\n"}})),
        Hours{31});
}

TEST(CaseDates, ANumberIsTheTimeSinceTheStartUnlessItIsADateWithoutItsFormat) {
    Notes notes;
    EXPECT_EQ(due_hours(read_case(due_on({"1,5", "2 days", "46450,25", "20270305"}), &notes)),
              (Hours{1.5, 48, 78, 96}));
    EXPECT_TRUE(noted(notes, "read '46450,25' as a spreadsheet's number for 2027-03-04 06:00"));
    EXPECT_TRUE(case_refused(due_on({"44988"}), "'44988' is ambiguous"));
    EXPECT_TRUE(
        fails_with([] { return read_case(due_on({"46450"}), nullptr, {TimeUnit::minutes}); },
                   "it could be minutes from the start"));
}

TEST(CaseDates, WhatIsNoDateIsRefused) {
    EXPECT_TRUE(case_refused(due_on({"2027-02-30"}), "due: expected a day of the calendar"));
    EXPECT_TRUE(case_refused(due_on({"2027-03-04T10:00:00+01:00"}), "has a time zone"));
    EXPECT_TRUE(
        case_refused({{"settings", "time unit,days\n"}}, "a date needs the setting 'start'"));
    EXPECT_TRUE(refused(case_workbook({{"orders", "item,quantity,due\ngear,1,06:00\n"}}),
                        "where a date is needed"));
}

TEST(CaseDates, AWorkbookMayCountFrom1904) {
    const std::string bytes = case_workbook({});
    io::ZipArchive archive(bytes, {});
    std::map<std::string, std::string> parts;
    for (const char* name :
         {"_rels/.rels", "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml",
          "xl/worksheets/sheet1.xml", "xl/worksheets/sheet2.xml", "xl/worksheets/sheet3.xml"}) {
        parts[name] = replaced(archive.read(name).value_or(""), "<bookViews>",
                               R"(<workbookPr date1904="1"/><bookViews>)");
    }
    const Model model = parse_model(zip(parts));
    EXPECT_EQ(model.start, "2031-03-02 00:00");
    EXPECT_EQ(due_hours(model), Hours{72});
}

TEST(CaseDates, AColumnThatASpreadsheetHalfConvertedIsNoted) {
    Notes notes;
    const std::string book =
        case_workbook({{"orders", "item,quantity,due\ngear,1,2027-04-03\ngear,1,15/03/2027\n"}});
    EXPECT_EQ(due_hours(parse_model(book, "f", &notes)), (Hours{14 * 24, 33 * 24}));
    EXPECT_TRUE(noted(notes, "check that the spreadsheet has not swapped day and month"));
}

Steps lathe_capacity(const Sheets& sheets) {
    return item_named(case_plant(sheets).resources, "lathe").capacity;
}

TEST(CaseShifts, RepeatEachWeekFromTheWeekdayOfTheStart) {
    // From Saturday 03:00, in the middle of Friday's night shift.
    const Sheets sheets = {{"settings", "time unit,hours\nstart,2027-03-06 03:00\n"},
                           {"shifts", "days,from,to\nMon,6,14\nFri,22:00,0.25\n"}};
    EXPECT_EQ(lathe_capacity(sheets), Steps({{0, 1}, {3, 0}, {51, 1}, {59, 0}, {163, 1}}, 168));
    EXPECT_EQ(lathe_capacity({{"shifts", "days,from,to\ndaily,06:00,06:00\n"}}), Steps(1));
}

TEST(CaseShifts, RowsForAMachineItsGroupAndAllAddUp) {
    Notes notes;
    Sheets sheets = {
        {"machines", "machine,count,group\nlathe,3,turning\noven,1,\n"},
        {"shifts",
         "machine,days,from,to,count\nturning,Mon,06:00,14:00,\nlathe,Mon,12:00,20:00,1\n"}};
    const Processing plant = case_plant(sheets, &notes);
    EXPECT_EQ(plant.resources[0].capacity, Steps({{0, 0}, {6, 3}, {14, 1}, {20, 0}}, 168));
    EXPECT_EQ(plant.resources[1].capacity, Steps(1));
    EXPECT_TRUE(noted(notes, "no shift is for 'oven'"));
    sheets["shifts"] += "all,2027-03-06,08:00,12:00,\n";
    const Steps capacity = lathe_capacity(sheets);
    EXPECT_EQ(capacity.at(5 * 24 + 9), 3);
    EXPECT_EQ(capacity.at(12 * 24 + 9), 0);
    EXPECT_EQ(capacity.at(50 * 168 + 7), 3);
}

TEST(CaseShifts, ClosuresTakeWholeDaysOrHoursAndSomeOrAllMachines) {
    const Sheets sheets = {{"machines", "machine,count\nlathe,3\noven,1\n"},
                           {"holidays", "from,to\n2027-03-02,2027-03-03\n2026-12-25,\n"},
                           {"maintenance",
                            "machine,from,to,count\nlathe,2027-03-05 08:00,2027-03-06 00:00,1\n"
                            "lathe,2027-03-05 12:00,2027-03-06,1\n"}};
    const Steps expected({{0, 3}, {24, 0}, {72, 3}, {104, 2}, {108, 1}, {120, 2}, {144, 3}});
    EXPECT_EQ(lathe_capacity(sheets), expected);
    EXPECT_EQ(processing(case_workbook(sheets)).resources[0].capacity, expected);
}

TEST(CaseShifts, MistakesAreNamed) {
    const auto shift = [](const std::string& row) {
        return Sheets{{"shifts", "machine,days,from,to\n" + row + '\n'}};
    };
    EXPECT_TRUE(case_refused(shift("lath,Mon,06:00,14:00"),
                             "is not a machine, a group or 'all'; did you mean 'lathe'?"));
    EXPECT_TRUE(case_refused(shift(",Mon,06:00,14:00"), "line 2: machine: the cell is empty"));
    EXPECT_TRUE(case_refused(shift("all,1-5,06:00,14:00"), "days: expected days of the week"));
    EXPECT_TRUE(case_refused(shift("all,Mon,6.30,14:00"), "from: expected a time of day"));
    EXPECT_TRUE(case_refused(shift("all,Mon,06:00,"), "to: the cell is empty"));
    EXPECT_TRUE(case_refused({{"closures", "from,to\n2027-03-05,2027-03-03\n"}},
                             "must end after it begins"));
    Sheets endless = shift("all,Mon,06:00,14:00");
    endless.insert(
        {{"closures", "from\n2027-03-05\n"}, {"settings", march_settings + "horizon,1e12\n"}});
    EXPECT_TRUE(case_refused(endless, "more shifts and closures than the limit"));
}

}  // namespace
}  // namespace fluidopt::test
