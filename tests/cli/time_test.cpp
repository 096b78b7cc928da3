// Delays, calendars and own times, from the shell.
#include "cli/run.hpp"
#include "fluidopt/io.hpp"
#include "support/mixed_models.hpp"

namespace fluidopt::test {
namespace {

class TimeCommand : public testing::Test {
protected:
    Outcome run(std::string_view line) { return run_shell(folder, line); }

    testing::AssertionResult refuses(std::string_view line, std::string_view expected) {
        const Outcome outcome = run(line);
        return outcome.code == 2 ? mentions(outcome.err, expected)
                                 : testing::AssertionFailure() << "exit code " << outcome.code;
    }

    void write_queue(std::string_view top, std::string_view capacity, std::string_view delay) {
        folder.write("m.yaml", fmt::format(R"({{kind: processing, {}
            resources: [{{name: m, capacity: {}}}], buffers: [{{name: q, initial: 2}}],
            activities: [{{name: a, from: q, uses: {{m: 1}}, delay: {}}}]}})",
                                           top, capacity, delay));
    }

    ScratchFolder folder;
};

TEST_F(TimeCommand, TheSummaryCountsThePiecesOfTheActivityWithMost) {
    // Each activity runs twice and pauses twice.
    const Outcome outcome = run("fluidopt solve $DATA/cases/time/drying-time.json --gap 1e-6");
    EXPECT_EQ(outcome.code, 0);
    EXPECT_TRUE(mentions(outcome.out, "pieces       4\n"));
    EXPECT_TRUE(mentions(outcome.out, "at time 8\n"));
}

TEST_F(TimeCommand, EveryOutputIsWrittenAndTheSolutionVerifies) {
    const Outcome outcome = run(R"(set -e; M=$DATA/io/town.yaml
        fluidopt solve $M -o s.json --csv t.csv --routes r.csv --report a.html
        fluidopt verify $M s.json; fluidopt report $M s.json -o b.html)");
    EXPECT_EQ(outcome.code, 0) << outcome.err;
    EXPECT_TRUE(mentions(folder.read("s.json"), R"("format": 2,)"));
    EXPECT_TRUE(mentions(folder.read("t.csv"), "\nunder_way,bridge,cars,"));
    EXPECT_TRUE(mentions(folder.read("r.csv"), ",west,cars,w-c > bridge,"));
    EXPECT_EQ(folder.read("a.html"), folder.read("b.html"));
}

TEST_F(TimeCommand, LateOrdersAndQuotesAreInTheSummaryTheTableAndTheJson) {
    const std::string solve = "fluidopt solve $DATA/cases/time/order-late.json ";
    const Outcome outcome =
        run(solve + "--orders o.csv --csv t.csv --quote stock@1 --quote stock@4");
    EXPECT_EQ(outcome.code, 0) << outcome.err;
    EXPECT_TRUE(mentions(outcome.out, "late orders: 1 of 1"));
    EXPECT_TRUE(mentions(outcome.out, "time 1          19\n"));
    EXPECT_TRUE(mentions(outcome.out, "time 4          10\n"));
    EXPECT_TRUE(mentions(folder.read("o.csv"), "\nstock,4,,6,"));
    EXPECT_TRUE(mentions(folder.read("t.csv"), "\nbacklog,stock,"));
    EXPECT_EQ(
        run(solve + "--json > s.json && fluidopt verify $DATA/cases/time/order-late.json s.json")
            .code,
        0);
    EXPECT_TRUE(mentions(folder.read("s.json"), R"({"buffer": "stock", "amount": )"));
    EXPECT_TRUE(refuses(solve + "--quote stok@1", "did you mean 'stock'?"));
    EXPECT_TRUE(refuses(solve + "--quote stock@2027-01-01", "if the model has a start"));
}

TEST_F(TimeCommand, TheMakespanIsSaidInTheModelsUnitAndVerified) {
    write_queue("time_unit: minutes,", "1", "44638");
    EXPECT_TRUE(mentions(run("fluidopt solve m.yaml").out, "at day 31\n"));
    EXPECT_TRUE(mentions(run("fluidopt solve m.yaml --objective makespan -o s.json").out,
                         "makespan     31 days\n"));
    EXPECT_TRUE(mentions(run("fluidopt verify m.yaml s.json --json").out, R"("makespan": 44640)"));
    EXPECT_TRUE(refuses("fluidopt solve m.yaml --objective makespan --method exact", "no method"));
}

TEST_F(TimeCommand, AMakespanThatIsStoppedWhileReadingIsStillOne) {
    const Outcome outcome =
        run("mkfifo m; fluidopt solve m --objective makespan --time-limit 0.01 --json & exec 3>m; "
            "wait $!");
    EXPECT_EQ(outcome.code, 4);
    EXPECT_TRUE(mentions(outcome.out, R"("objective": "makespan")"));
}

TEST_F(TimeCommand, OwnTimesAreGivenOnlyOnRequest) {
    const std::string model = "$DATA/cases/shared-arc.json";
    EXPECT_TRUE(mentions(run("fluidopt solve --json " + model).out, R"("format": 1,)"));
    EXPECT_EQ(run("fluidopt solve --own-times -o s.json --routes r.csv " + model).code, 0);
    EXPECT_TRUE(mentions(folder.read("s.json"), R"("format": 2,)"));
    EXPECT_TRUE(mentions(folder.read("r.csv"), "\n0,v,a,v-s,0,"));
    EXPECT_EQ(run("fluidopt verify " + model + " s.json").code, 0);
}

TEST_F(TimeCommand, OwnTimesNeverCostTheProof) {
    // This model's huge capacity magnifies the last digits of its prices.
    write_model(folder / "m.json", mixed_scales(420));
    const Outcome outcome = run(
        "fluidopt solve m.json --gap 1e-4 --own-times -o s.json && fluidopt verify m.json s.json");
    EXPECT_EQ(outcome.code, 0) << outcome.out;
    EXPECT_TRUE(mentions(folder.read("s.json"), R"("format": 2,)"));
}

TEST_F(TimeCommand, AForgottenHorizonIsSuggested) {
    const std::string model = "$DATA/cases/time/two-roads.json";
    ASSERT_EQ(run("fluidopt solve --horizon 5 -o s.json " + model).code, 0);
    for (const std::string command : {"verify ", "report -o r.html "}) {
        const Outcome outcome = run(fmt::format("fluidopt {}{} s.json", command, model));
        EXPECT_EQ(outcome.code, 1);
        EXPECT_TRUE(mentions(outcome.err, "--horizon 5"));
    }
}

TEST_F(TimeCommand, BadTimesAreRefusedByName) {
    write_queue("", "1", "-1");
    EXPECT_TRUE(refuses("fluidopt solve m.yaml", "activity 'a': delay is -1"));
    write_queue("", "{every: 8, steps: [[0, 1], [9, 0]]}", "0");
    EXPECT_TRUE(refuses("fluidopt solve m.yaml", "resource 'm': capacity repeats every 8"));
}

TEST_F(TimeCommand, ACalendarTooLongForMemoryIsNotUnrolled) {
    write_queue("horizon: 1e9,", "{every: 1e-9, steps: [[0, 1], [5e-10, 0]]}", "0");
    EXPECT_TRUE(refuses("fluidopt solve m.yaml", "the schedules change at"));
    folder.write("s.json", R"({"status": "stalled", "certificate": {"times": [0, 1e18]}})");
    EXPECT_TRUE(
        refuses("fluidopt verify $DATA/cases/time/day-shift.json s.json", "the schedules change"));
}

TEST_F(TimeCommand, WholeJobsTakeNeitherDelaysNorEndlessRepeats) {
    for (const char* command : {"schedule", "simulate"}) {
        const auto on = [&](std::string_view name) {
            return fmt::format("fluidopt {} $DATA/cases/time/{}.json", command, name);
        };
        EXPECT_TRUE(refuses(on("drying-time"), "activity 'coat' has a delay"));
        EXPECT_TRUE(refuses(on("travel-time"), "arc 'v-s' has a delay"));
        EXPECT_TRUE(refuses(on("day-shift"), "repeats for ever"));
    }
}

}  // namespace
}  // namespace fluidopt::test
