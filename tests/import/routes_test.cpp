// Route tables as spreadsheets save them.
#include "fluidopt/import.hpp"
#include "support/reading.hpp"
#include "support/scratch_folder.hpp"

namespace fluidopt::test {
namespace {

std::string clean_table() { return sample("routes.csv"); }

TEST(Routes, AStepIsABufferAndAnActivity) {
    Notes notes;
    const Processing plant = processing(clean_table(), &notes);
    EXPECT_EQ(plant.resources, (std::vector<Resource>{{"Fräse", 2}, {"oven", 1}}));
    EXPECT_EQ(plant.buffers,
              (std::vector<Buffer>{{"gear/1", 1200}, {"gear/2", 0, 2.5}, {"shaft/10", 4}}));
    EXPECT_EQ(plant.activities[0],
              (Activity{"gear/1", {{"gear/1", 1}}, {{"gear/2", 1}}, {{"Fräse", 1.5}}}));
    EXPECT_EQ(plant.activities[1].to, Amounts{});
    EXPECT_EQ(notes, Notes{});
}

TEST(Routes, AStepOnSeveralMachinesHasOneQueue) {
    const std::string table = "product,step,machine,time,wip\na,1,m,1,40\na,2,m,1,\na,1,n,3,0\n";
    Notes notes;
    const Processing plant = processing(table, &notes);
    EXPECT_EQ(plant.buffers, (std::vector<Buffer>{{"a/1", 40}, {"a/2"}}));
    EXPECT_EQ(plant.activities[0], (Activity{"a/1@m", {{"a/1", 1}}, {{"a/2", 1}}, {{"m", 1}}}));
    EXPECT_EQ(plant.activities[1], (Activity{"a/1@n", {{"a/1", 1}}, {{"a/2", 1}}, {{"n", 3}}}));
    EXPECT_TRUE(noted(notes, "may run on any of them, as on line 2 and line 4"));
    EXPECT_EQ(processing(replaced(table, "3,0", "3,40"), &notes), plant);
    EXPECT_TRUE(noted(notes, "line 4: the wip repeats that of the same step on line 2"));
    EXPECT_TRUE(refused(replaced(table, "3,0", "3,5"), "line 4: wip: 5 here, but 40 on line 2"));
}

TEST(Routes, TheColumnsAndUnitsOfACaseMeanNothingInALoneTable) {
    const Processing plant =
        processing("product,step,machine,time (min),cost,count\na,1,m,90,5,3\n");
    EXPECT_EQ(plant.resources, (std::vector<Resource>{{"m", 1}}));
    EXPECT_EQ(plant.activities[0], (Activity{"a/1", {{"a/1", 1}}, {}, {{"m", 90}}}));
}

TEST(Routes, StepsRunInNumericOrder) {
    const Processing plant =
        processing("time,arrival_rate,step,product,machine\n1,,10,a,m\n2,,1,b,m\n3,0.5,9,a,m\n");
    EXPECT_EQ(plant.buffers, (std::vector<Buffer>{{"a/9", 0, 1, 0.5}, {"a/10"}, {"b/1"}}));
    EXPECT_EQ(plant.activities[0].to, (Amounts{{"a/10", 1}}));
}

TEST(Routes, EveryFormGivesTheSameModel) {
    const std::string clean = clean_table();
    const std::string german = replaced(replaced(clean, ",", ";"), ".", ",");
    const std::string quoted = replaced(replaced(clean, ",", "\",\""), "\n", "\"\n\"");
    for (const std::string& text : std::vector<std::string>{
             "\ufeff" + clean,
             replaced(clean, "ä", "\xE4"),
             replaced(clean, "1,Fräse", "1,Fra\u0308se"),
             replaced(clean, "\n", "\r\n"),
             replaced(clean, "\n", "\r"),
             replaced(clean, "\n", ",\n,,,\n\n"),
             replaced(clean, ",", " ,\u00a0"),
             replaced(clean, ",", "\t"),
             '"' + quoted.substr(0, quoted.size() - 2),
             german,
             "sep=;\n" + replaced(german, "1200", "1.200"),
             replaced(german, "1200", "1\u202f200,0"),
             replaced(clean, "1200", "\"1,200\""),
             "Routes, week 12; \"draft\"\nname: plant\n2026,12\n\n" + clean,
             replaced(replaced(clean, "holding_cost", "\"Holding\nCost [€]\""), "wip", " W.I.P. "),
             clean + "Total,,,,4.75,1204,\n",
             clean + "# the end\n" + clean.substr(0, clean.find('\n')),
         }) {
        EXPECT_EQ(processing(text), processing(clean)) << text;
    }
}

TEST(Routes, WhatIsIgnoredOrAssumedIsSaid) {
    Notes notes;
    processing(
        ",product,step,machine,time (min),owner,arival rate,holding_cost\n0,a,1,m,1,Kim,2,\n",
        &notes);
    EXPECT_TRUE(noted(notes, "ignored the columns 'owner' and 'arival rate'"));
    EXPECT_TRUE(noted(notes, "if 'arival rate' is meant as 'arrival_rate', rename it"));
    EXPECT_TRUE(noted(notes, "ignored the cells without a heading, such as '0' in column 1"));
    EXPECT_TRUE(noted(notes, "units are not converted"));
    EXPECT_TRUE(noted(notes, "holding_cost is taken as 1 where it is empty, as on line 2"));
    EXPECT_TRUE(noted(notes, "the plant has no work"));
}

TEST(Routes, AnAmbiguousNumberIsRefusedUnlessTheMarkIsGiven) {
    const std::string table = "product;step;machine;time;wip\na;1;m;2;1.200\n";
    EXPECT_TRUE(refused(table, "line 2: wip: '1.200' is ambiguous: it could be 1.2 or 1200"));
    EXPECT_TRUE(refused("product,step,machine,time\na,1,m,\"1,200\"\n", "ambiguous"));
    const ScratchFolder folder;
    for (const auto& [mark, wip] : {std::pair{'.', 1.2}, {',', 1200}}) {
        const Model model = import_routes(folder.write("t.csv", table), {mark});
        EXPECT_EQ(std::get<Processing>(model.system).buffers[0].initial, wip);
    }
    Notes notes;
    EXPECT_EQ(processing(replaced(table, "1.200", "1,125"), &notes).buffers[0].initial, 1.125);
    EXPECT_TRUE(noted(notes, "read '1,125' as 1.125"));
}

TEST(Routes, FaultsAreNamed) {
    const std::string clean = clean_table();
    const auto changed = [&](std::string_view from, std::string_view to) {
        return replaced(clean, from, to);
    };
    EXPECT_TRUE(refused(changed("1.5", "1,5"), "line 2: 8 cells under a header of 7"));
    EXPECT_TRUE(refused(changed("1.5,1200,1", "1,5,1200,"), "line 2: 8 cells under a header of 7"));
    EXPECT_TRUE(refused(changed("1.5", "-1.5"), "line 2: time: '-1.5' must not be negative"));
    EXPECT_TRUE(refused(changed("1.5", "NaN"), "line 2: time: expected a finite number"));
    EXPECT_TRUE(refused(changed("1.5", "90 min"), "found '90 min'"));
    EXPECT_TRUE(refused(changed("1.5", ""), "line 2: time: the cell is empty"));
    EXPECT_TRUE(
        refused(clean + "gear,1.0,Fräse,,1,,\n", "line 5: step: duplicate step 1 of 'gear'"));
    EXPECT_TRUE(refused(changed("Fräse,2,3", "Fräse,3,3"),
                        "line 4: machines: 3 of 'Fräse' here, but 2 on line 2"));
    EXPECT_TRUE(refused(changed("10,Fräse", "10,FRÄSE"), "differ only in case"));
    EXPECT_TRUE(refused(changed("time", "minutes"), "line 1: the column 'time' is missing"));
    EXPECT_TRUE(refused(changed("wip", "Time"), "two columns are named 'time'"));
    EXPECT_TRUE(
        refused(changed("oven", "\"oven"), "line 3: a quote opens here and is never closed"));
    EXPECT_TRUE(refused(replaced(changed("oven", "\"oven"), "shaft", "\"shaft\""),
                        "line 3: a quote opens"));
    EXPECT_TRUE(refused(clean.substr(0, clean.size() - 5), "line 4: only 5 of 7 cells"));
    EXPECT_TRUE(refused(clean.substr(0, clean.find('\n')), "no steps follow the header"));
}

std::string table_with_delays() {
    return "product,step,machine,time,delay,wip\ngear,2,oven,1,,0\ngear,1,mill,0.5,2.5,4\n"
           "gear,3,mill,1,1200,0\n";
}

TEST(Routes, ADelayBelongsToItsStepAndIsZeroWhereEmpty) {
    Notes notes;
    const Processing plant = processing(table_with_delays(), &notes);
    ASSERT_EQ(plant.activities.size(), 3);
    EXPECT_EQ(plant.activities[0].delay, 2.5);
    EXPECT_EQ(plant.activities[1].delay, 0);
    EXPECT_EQ(plant.activities[2].delay, 1200);
    EXPECT_EQ(notes, Notes{});
    EXPECT_EQ(processing("product,step,machine,time,delay\na,1,m,2,0\n"),
              processing("product,step,machine,time\na,1,m,2\n"));
}

TEST(Routes, DelaysAreReadLikeOtherNumbers) {
    const std::string clean = table_with_delays();
    const std::string german = replaced(replaced(clean, ",", ";"), ".", ",");
    for (const std::string& text :
         {replaced(clean, "delay", " DELAY "), replaced(clean, "delay", "Delay [h]"), german,
          replaced(german, "1200", "1.200")}) {
        EXPECT_EQ(processing(text), processing(clean)) << text;
    }
    // Only the delay shows that the comma is the decimal mark.
    EXPECT_EQ(
        processing("product;step;machine;time;wip;delay\na;1;m;2;1.200;0,5\n").buffers[0].initial,
        1200);
    Notes notes;
    processing(replaced(clean, "delay", "Delay (h)"), &notes);
    EXPECT_TRUE(noted(notes, "units are not converted, as in 'Delay (h)'"));
    processing(replaced(clean, "delay", "delays"), &notes);
    EXPECT_TRUE(noted(notes, "if 'delays' is meant as 'delay', rename it"));
}

TEST(Routes, FaultyDelaysAreNamed) {
    const std::string clean = table_with_delays();
    EXPECT_TRUE(
        refused(replaced(clean, "2.5", "-2.5"), "f: line 3: delay: '-2.5' must not be negative"));
    EXPECT_TRUE(refused(replaced(clean, "2.5", "2 h"), "line 3: delay: expected a finite number"));
    EXPECT_TRUE(refused(replaced(clean, "wip", "Delay"), "two columns are named 'delay'"));
    EXPECT_TRUE(
        refused("product;step;machine;time;delay\na;1;m;2;1.200\n", "delay: '1.200' is ambiguous"));
}

TEST(Routes, AMisspeltProductWithoutWorkIsNoted) {
    Notes notes;
    processing("product,step,machine,time,wip\ngear,1,m,1,5\ngaer,2,m,1,0\ngear,3,m,1,0\n", &notes);
    EXPECT_TRUE(noted(notes, "no step of 'gaer' has a wip"));
}

}  // namespace
}  // namespace fluidopt::test
