// A planner's case through the command.
#include <gtest/gtest.h>

#include "cli/run.hpp"

namespace fluidopt::test {
namespace {

TEST(CaseCommand, TheTemplateIsSolvedVerifiedAndReported) {
    const ScratchFolder folder;
    const Outcome outcome =
        run_shell(folder,
                  "fluidopt template case.xlsx && fluidopt template case && "
                  "fluidopt solve case.xlsx -o plan.json && fluidopt verify case/ plan.json && "
                  "fluidopt report case plan.json -o plan.html");
    EXPECT_EQ(outcome.code, 0) << outcome.err;
    EXPECT_TRUE(mentions(outcome.out, "late orders: 1 of 6"));
    EXPECT_TRUE(mentions(folder.read("plan.html"), "gear/20@mill"));
}

TEST(CaseCommand, OptionsTakeThePlaceOfSettings) {
    const ScratchFolder folder;
    folder.write("items.csv", "item;purchase cost\nbolt;1.200\n");
    folder.write("orders.csv", "item;quantity;due\nbolt;5;04/03/2027\n");
    const std::string command =
        "fluidopt import case . --time-unit days --start 2027-03-01 --decimal comma";
    const Outcome outcome = run_shell(folder, command + " --date-order day-first");
    EXPECT_TRUE(mentions(outcome.out, R"("orders": [[3, 5]])"));
    EXPECT_TRUE(mentions(outcome.out, R"("cost": 1200)"));
    EXPECT_TRUE(mentions(run_shell(folder, command).err, "is ambiguous"));
    EXPECT_TRUE(
        mentions(run_shell(folder, command + " --date-order dmy").err, "expected day-first"));
}

TEST(CaseCommand, NoOutputTakesThePlaceOfASheet) {
    const ScratchFolder folder;
    const Outcome outcome =
        run_shell(folder, "fluidopt template case && fluidopt solve case --csv case/orders.csv");
    EXPECT_EQ(outcome.code, 2);
    EXPECT_TRUE(mentions(outcome.err, "will not write over an input file"));
    EXPECT_TRUE(mentions(folder.read("case/orders.csv"), "SO-101"));
}

}  // namespace
}  // namespace fluidopt::test
