// The flags of `fluidopt import` that add delays and losses.
#include <gtest/gtest.h>

#include "cli/run.hpp"
#include "fluidopt/import.hpp"
#include "fluidopt/io.hpp"

namespace fluidopt::test {
namespace {

Outcome run_importer(std::string_view arguments) {
    return run_shell(ScratchFolder(), fmt::format("fluidopt import {}", arguments));
}

TEST(ImportFlags, TravelTimesCombineWithTheOtherOptions) {
    const Outcome outcome =
        run_importer("tntp --travel-times $DATA/io/town_net.tntp --time-unit hours --exits 2-3");
    EXPECT_TRUE(mentions(outcome.out, R"("to": "safe", "capacity": 100, "travel_time": 6})"));
    EXPECT_FALSE(mentions(outcome.err, "--travel-times"));
}

TEST(ImportFlags, EachFlagOfAFabSetsItsOption) {
    for (const auto& [flags, options] : {std::pair{"", FabOptions{}},
                                         {"--process-times", {.process_times = true}},
                                         {"--losses", {.losses = true}},
                                         {"--losses --process-times", {true, true}}}) {
        const Outcome outcome = run_importer(fmt::format("smt2020 {} $DATA/io/fab-losses", flags));
        EXPECT_EQ(parse_model(outcome.out),
                  import_smt2020_with(data_file("io/fab-losses"), options))
            << flags;
    }
}

TEST(ImportFlags, TheDefaultsNameTheFlagsOnStandardError) {
    EXPECT_TRUE(mentions(run_importer("tntp $DATA/io/town_net.tntp").err, "--travel-times"));
    const Outcome fab = run_importer("smt2020 $DATA/io/fab");
    EXPECT_TRUE(mentions(fab.err, "--process-times"));
    EXPECT_TRUE(mentions(fab.err, "--losses"));
}

TEST(ImportFlags, AFlagOfAnotherFormatIsAUsageError) {
    for (const auto& [input, flag] : {std::pair{"smt2020 $DATA/io/fab", "--travel-times"},
                                      {"tntp $DATA/io/town_net.tntp", "--losses"},
                                      {"routes $DATA/io/routes.csv", "--process-times"},
                                      {"jobshop $DATA/io/shop.txt", "--travel-times"}}) {
        const Outcome outcome = run_importer(fmt::format("{} {}", input, flag));
        EXPECT_EQ(outcome.code, 2) << input;
        EXPECT_EQ(outcome.out, "");
        EXPECT_TRUE(mentions(outcome.err, flag));
    }
}

}  // namespace
}  // namespace fluidopt::test
