// The summaries of schedule and simulate in a model's unit of time.
#include <gtest/gtest.h>

#include "cli/run.hpp"

namespace fluidopt::test {
namespace {

Outcome run_in_minutes(const std::string& command, const std::string& buffer_keys) {
    const ScratchFolder folder;
    (void)folder.write("model.yaml", R"(
kind: processing
time_unit: minutes
start: 2027-03-01 06:00
resources: [{name: m}]
activities: [{name: serve, from: q, uses: {m: 1440}}]
buffers: [{name: q, )" + buffer_keys + "}]");
    return run_shell(folder, "fluidopt " + command + " model.yaml");
}

TEST(TimeUnitSummaries, AScheduleEndsOnADate) {
    const Outcome outcome = run_in_minutes("schedule --objective makespan", "initial: 31");
    EXPECT_TRUE(mentions(outcome.out, "makespan     31 days, until 2027-04-01 06:00\n"));
    EXPECT_TRUE(mentions(outcome.out, "lower bound  31 days\n"));
}

TEST(TimeUnitSummaries, ASimulationSaysWhatItsCostIsPer) {
    const Outcome outcome = run_in_minutes("simulate --policy fifo", "arrival_rate: 0.0002");
    EXPECT_TRUE(mentions(outcome.out, "mean holding cost per minute"));
    EXPECT_TRUE(mentions(outcome.out, " days  "));
}

}  // namespace
}  // namespace fluidopt::test
