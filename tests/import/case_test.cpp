// The sheets of a planner's case, and the model that they make.
#include "import/case_files.hpp"

namespace fluidopt::test {
namespace {

TEST(Case, AnOrderedProductIsStartedAtWillAndEndsInStock) {
    const Model model = read_case({});
    EXPECT_EQ(model.time_unit, TimeUnit::hours);
    EXPECT_EQ(model.start, "2027-03-01 00:00");
    EXPECT_EQ(model.horizon, 8 * 168);
    const auto& plant = std::get<Processing>(model.system);
    EXPECT_EQ(plant.buffers,
              (std::vector<Buffer>{{"gear/20"}, {.name = "gear", .orders = {{72, 5}}}}));
    EXPECT_EQ(plant.activities,
              (std::vector<Activity>{{"gear/10", {}, {{"gear/20", 1}}, {{"lathe", 1}}},
                                     {"gear/20", {{"gear/20", 1}}, {{"gear", 1}}, {{"oven", 2}}}}));
}

TEST(Case, WorkThatWaitsForTheFirstStepHasAQueueThatCanBeAddedTo) {
    const Processing plant =
        case_plant({{"routes", "product,step,machine,time,wip\ngear,10,lathe,1,3\n"}});
    EXPECT_EQ(plant.buffers[0], (Buffer{"gear/10", 3}));
    EXPECT_EQ(plant.activities[0], (Activity{"gear/release", {}, {{"gear/10", 1}}}));
    EXPECT_EQ(plant.activities[1].from, (Amounts{{"gear/10", 1}}));
}

TEST(Case, RoutesAloneAreWhatALoneTableIs) {
    const Model model = read_case(
        {{"settings", "time unit,hours\n"}, {"routes", sample("routes.csv")}, {"orders", ""}});
    EXPECT_EQ(std::get<Processing>(model.system), processing(sample("routes.csv")));
    EXPECT_EQ(model.horizon, std::nullopt);
}

TEST(Case, ComponentsAreTakenByTheirStepAndBoughtWithALeadTime) {
    Notes notes;
    const Processing plant = case_plant(
        {{"items", "item,purchase cost,lead time\nsteel,2,3 days\noil,,8\nkit,,\ngear,0,5\n"},
         {"bom",
          "product,component,quantity,step\ngear,steel,2,\ngear,oil,0.5,20\ngear,steel,1,10\nkit,"
          "gear,4,\n"}},
        &notes);
    EXPECT_EQ(item_named(plant.activities, "gear/10").from, (Amounts{{"steel", 3}}));
    EXPECT_EQ(item_named(plant.activities, "gear/20").from,
              (Amounts{{"gear/20", 1}, {"oil", 0.5}}));
    EXPECT_EQ(item_named(plant.activities, "steel/buy"),
              (Activity{.name = "steel/buy", .to = {{"steel", 1}}, .cost = 2, .delay = 72}));
    EXPECT_EQ(item_named(plant.activities, "kit/assemble"),
              (Activity{"kit/assemble", {{"gear", 4}}, {{"kit", 1}}}));
    EXPECT_EQ(item_named(plant.activities, "gear/buy").name, "no such item");
    EXPECT_TRUE(noted(notes, "line 4 repeats the component of line 2"));
    EXPECT_TRUE(noted(notes, "ignored the lead_time of items that have a route"));
}

TEST(Case, UnitsInHeadingsAndCellsAreConverted) {
    const Processing plant =
        case_plant({{"settings", march_settings + "backlog cost (per day),48\n"},
                    {"routes",
                     "Part;Operation;Work centre;Time (min);Delay in "
                     "days\ngear;10;lathe;90;0,5\ngear;20;oven;1,5 h;2:30:00\n"},
                    {"items",
                     "item,stock,holding_cost_per_day,demand rate "
                     "（pcs/week）,storage\ngear,7,12,84,unlimited\n"}});
    EXPECT_EQ(plant.activities[0].uses, (Amounts{{"lathe", 1.5}}));
    EXPECT_EQ(plant.activities[0].delay, 12);
    EXPECT_EQ(plant.activities[1].uses, (Amounts{{"oven", 1.5}}));
    EXPECT_EQ(plant.activities[1].delay, 2.5);
    EXPECT_EQ(plant.buffers[0].holding_cost, 0.5);
    EXPECT_EQ(plant.buffers[1], (Buffer{.name = "gear",
                                        .initial = 7,
                                        .holding_cost = 0.5,
                                        .demand_rate = 0.5,
                                        .orders = {{72, 5}},
                                        .backlog_cost = 2}));
    EXPECT_TRUE(case_refused({{"routes", "product,step,machine,time (pcs/h)\ngear,1,m,4\n"}},
                             "line 2: time: cannot convert '(pcs/h)'"));
    EXPECT_TRUE(case_refused({{"items", "item,lead time (working days)\nsteel,4\n"}},
                             "lead_time: cannot convert '(working days)'"));
}

TEST(Case, AMistakeIsNamedByFileLineAndColumn) {
    const std::string orders = "item,quantity,due\n";
    const std::string bom = "product,component,quantity,step\n";
    EXPECT_TRUE(case_refused({{"orders", orders + "gaer,1,2027-03-04\n"}},
                             "orders.csv: line 2: item: 'gaer' is not in the routes or the items; "
                             "did you mean 'gear'?"));
    EXPECT_TRUE(case_refused({{"orders", orders + "Gear,1,2027-03-04\n"}},
                             "routes.csv differ only in case"));
    EXPECT_TRUE(case_refused({{"orders", orders + "gear,-1,2027-03-04\n"}},
                             "quantity: '-1' must not be negative"));
    EXPECT_TRUE(case_refused({{"orders", orders + "gear,1,\n"}},
                             "due: the cell is empty, but every order needs one"));
    EXPECT_TRUE(
        case_refused({{"orders", "item,quantity\ngear,1\n"}}, "the column 'due' is missing"));
    EXPECT_TRUE(case_refused({{"items", "item\ngear\ngear\n"}},
                             "line 3: item: 'gear' is already on line 2"));
    EXPECT_TRUE(case_refused({{"items", "item,stock,storage\ngear,9,5\n"}},
                             "stock: 9 is more than the storage of 5"));
    EXPECT_TRUE(case_refused(
        {{"machines", "machine\nlathe\novens\n"}},
        "routes.csv: line 3: machine: 'oven' is not in the machines; did you mean 'ovens'?"));
    EXPECT_TRUE(case_refused({{"items", "item\nsteel\n"}, {"bom", bom + "gear,steel,1,15\n"}},
                             "bom.csv: line 2: step: 'gear' has no step 15"));
    EXPECT_TRUE(
        case_refused({{"items", "item\na\nb\n"}, {"bom", bom + "a,b,1,\nb,a,1,\nb,gear,1,\n"}},
                     "goes into itself, by way of"));
    EXPECT_TRUE(case_refused({{"order book", orders}}, "could each be the orders"));
}

TEST(Case, SettingsAreCheckedAndOptionsTakeTheirPlace) {
    EXPECT_TRUE(case_refused({{"settings", ""}}, "no time unit is stated"));
    EXPECT_TRUE(
        case_refused({{"settings", "time unit,shifts\n"}}, "line 1: time unit: expected seconds,"));
    EXPECT_TRUE(
        case_refused({{"settings", march_settings + "horizn,9\n"}}, "did you mean 'horizon'?"));
    EXPECT_TRUE(case_refused({{"settings", march_settings + "start,2027-04-01\n"}},
                             "start: already given on line 2"));
    EXPECT_TRUE(
        case_refused({{"settings", march_settings + "holding cost,0,5\n"}}, "line 3: 3 cells"));
    EXPECT_TRUE(case_refused({{"settings", march_settings + "horizon,2027-02-01\n"}},
                             "must be after the start"));
    const Model model = read_case({{"settings", ""}}, nullptr, {TimeUnit::days, "2027-03-02"});
    EXPECT_EQ(std::get<Processing>(model.system).buffers[1].orders, (std::vector<Dated>{{2, 5}}));
}

TEST(Case, WhatLooksLikeASlipIsNoted) {
    Notes notes;
    const Model model = read_case(
        {{"settings", march_settings + "horizon,2027-03-10\n"},
         {"items", "item,stock\nTotalizer,4\nsteel,\nTotal,4\n"},
         {"orders", "item,qty,due date,status\nsteel,1,2027-02-01,open\nsteel,1,2027-04-01,open\n"},
         {"shfts", "days,from,to\n"}},
        &notes);
    EXPECT_EQ(model.horizon, 240);
    for (const char* expected :
         {"if 'shfts.csv' is meant as the shifts, name it 'shifts.csv'",
          "ignored the column 'status'", "ignored line 4 as a total", "line 2 is before the start",
          "one order is due after the horizon",
          "without a backlog_cost, no order of 'steel' may be late",
          "no stock, route, purchase or delivery of 'steel'",
          "nothing makes, uses or orders 'Totalizer'", "no order, wip or use for 'gear'"}) {
        EXPECT_TRUE(noted(notes, expected)) << expected;
    }
}

TEST(Case, TheDefaultHorizonLeavesTimeForLateOrders) {
    // The oven needs 2,000 hours. A quarter more is 104.2 days.
    Notes notes;
    const Sheets sheets = {{"settings", march_settings},
                           {"orders", "item,quantity,due\ngear,1000,2027-03-02\n"}};
    EXPECT_EQ(read_case(sheets, &notes).horizon, 105 * 24);
    EXPECT_TRUE(noted(notes, "the settings state no horizon; the default is 2027-06-14"));
    EXPECT_TRUE(case_refused(
        {{"settings", march_settings}, {"orders", ""}, {"items", "item,demand rate\ngear,1\n"}},
        "no horizon is stated"));
}

TEST(Case, AWorkbookIsACaseOnlyIfItStatesATimeUnit) {
    EXPECT_EQ(parse_model(case_workbook({})), read_case({}));
    Notes notes;
    const Model routes_only =
        parse_model(case_workbook({{"settings", "colour,blue\n"}}), "f", &notes);
    EXPECT_EQ(routes_only, parse_model(with_usual_sheets({}).at("routes")));
    EXPECT_TRUE(noted(notes, "only this sheet was read; to plan with 'orders'"));
    const ScratchFolder folder;
    const auto file = folder.write("case.xlsx", case_workbook({}));
    EXPECT_EQ(import_routes(file), read_case({}));
    EXPECT_EQ(import_routes(file, {.sheet = "routes"}), routes_only);
    EXPECT_TRUE(refused(case_workbook({{"orders", "item,quantity,due\ngear,2027-03-04,5\n"}}),
                        "f, sheet 'orders': row 2: quantity: the cell is formatted as a date"));
}

TEST(Case, TheTemplateIsTheSameInBothFormsAndNeedsNoNote) {
    const ScratchFolder folder;
    write_case_template(folder / "case");
    write_case_template(folder / "case.xlsx");
    Notes notes;
    EXPECT_EQ(read_model(folder / "case", &notes), read_model(folder / "case.xlsx", &notes));
    EXPECT_EQ(notes, Notes{});
    for (const char* name : {"case", "case.xlsx"}) {
        EXPECT_TRUE(
            fails_with([&] { write_case_template(folder / name); }, "will not be written over"));
    }
    EXPECT_TRUE(fails_with([&] { write_case_template(folder / "case.ods"); }, "ends in .xlsx"));
}

}  // namespace
}  // namespace fluidopt::test
