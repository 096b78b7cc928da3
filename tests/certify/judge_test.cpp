#include "certify/judge.hpp"

#include <gtest/gtest.h>

#include <numeric>

namespace fluidopt {
namespace {

Table table_of(const std::vector<std::vector<double>>& rows) {
    Table table(static_cast<int>(rows.size()), static_cast<int>(rows[0].size()));
    for (int row = 0; row < table.rows(); ++row) {
        std::copy(rows[row].begin(), rows[row].end(), table[row].begin());
    }
    return table;
}

/// Six wait, one arrives per unit of time and four can be served: empty at t = 2, at cost 6.
Processing queue() {
    return {.resources = {{.name = "m"}},
            .buffers = {{.name = "q", .initial = 6, .arrival_rate = 1}},
            .activities = {{.name = "serve", .from = {{"q", 1}}, .uses = {{"m", 0.25}}}}};
}

Finding plan(const Processing& system, std::vector<double> times,
             const std::vector<std::vector<double>>& amounts, std::optional<double> horizon = {}) {
    return judge_plan(lower({.horizon = horizon, .system = system}),
                      {std::move(times), table_of(amounts)});
}

Finding prices(const Processing& system, std::vector<double> times,
               const std::vector<std::vector<double>>& p, const std::vector<std::vector<double>>& q,
               std::optional<double> horizon = {}) {
    return judge_prices(lower({.horizon = horizon, .system = system}),
                        {std::move(times), table_of(p), table_of(q)});
}

::testing::AssertionResult breaks(const Finding& finding, std::string_view words) {
    return finding.violation.find(words) != std::string::npos
               ? ::testing::AssertionSuccess()
               : ::testing::AssertionFailure() << "the judge said: " << finding.violation;
}

TEST(Judge, FindsAFaultAtEachTimeOfALongPlanOrProof) {
    constexpr int count = 35;  // More than two batches.
    std::vector<double> times(count + 1);
    std::iota(times.begin(), times.end(), 0.0);
    Processing system = queue();
    system.buffers[0].initial = 1;
    const std::vector<std::vector<double>> steady(count, {1});
    const std::vector<std::vector<double>> zeros(count + 1, {0});
    EXPECT_EQ(plan(system, times, steady, count).value, count);
    for (int n = 0; n < count; ++n) {
        auto amounts = steady;
        amounts[n] = {3};
        EXPECT_TRUE(breaks(plan(system, times, amounts, count),
                           "negative level -1 at t = " + std::to_string(n + 1)));
        auto p = zeros;
        p[n] = {0.5};
        EXPECT_TRUE(breaks(prices(system, times, p, zeros, count),
                           "earn 0.5 per unit at t = " + std::to_string(n)));
    }
}

TEST(Judge, CostsTheOptimalPlanAndProvesIt) {
    EXPECT_EQ(plan(queue(), {0, 2}, {{8}}).value, 6);
    // p(0) x0 + int (p a - q b) = 12 + 2 - 8
    EXPECT_EQ(prices(queue(), {0, 2}, {{2}, {0}}, {{8}, {0}}).value, 6);
}

TEST(Judge, NamesWhatAPlanBreaks) {
    EXPECT_TRUE(breaks(plan(queue(), {0, 1}, {{7}}), "resource 'm' is over capacity"));
    EXPECT_TRUE(breaks(plan(queue(), {0, 2 - 1e-8}, {{8 - 1e-8}}), "over capacity"));
    EXPECT_TRUE(breaks(plan(queue(), {0, 0}, {{6}}), "over capacity"));
    EXPECT_TRUE(breaks(plan(queue(), {0, 3}, {{9 + 1e-7}}), "'q' has the negative level"));
    EXPECT_TRUE(breaks(plan(queue(), {0, 3}, {{9 - 1e-7}}), "'q' is not empty"));
    EXPECT_TRUE(breaks(plan(queue(), {0, 1, 9}, {{-1}, {16}}), "negative amount"));
    EXPECT_TRUE(breaks(plan(queue(), {0, 3, 2}, {{9}, {0}}), "must not fall"));
    EXPECT_TRUE(breaks(plan(queue(), {0, 2}, {{8}}, 5), "not at the horizon"));
    EXPECT_TRUE(breaks(plan(queue(), {0, 2}, {{unlimited}}), "finite"));
}

TEST(Judge, LooksInsideAnIntervalThatSpansAScheduleChange) {
    Processing late = queue();
    late.buffers[0] = {.name = "q", .arrival_rate = Steps({{0, 0}, {1, 2}})};
    EXPECT_TRUE(breaks(plan(late, {0, 2}, {{2}}, 2), "negative level -1 at t = 1"));
    Processing stop = queue();
    stop.resources[0].capacity = Steps({{0, 9}, {1, 0}, {1.5, 9}});
    EXPECT_TRUE(breaks(plan(stop, {0, 2}, {{8}}), "over capacity from t = 1 to 1.5"));
}

TEST(Judge, IsNotBlindedByAHugeCirculation) {
    const Processing ring{.buffers = {{.name = "a", .initial = 1}, {.name = "b"}},
                          .activities = {{.name = "ab", .from = {{"a", 1}}, .to = {{"b", 1}}},
                                         {.name = "ba", .from = {{"b", 1}}, .to = {{"a", 1}}}}};
    EXPECT_TRUE(breaks(plan(ring, {0, 1}, {{1e40, 1e40}}), "'a' is not empty"));
}

TEST(Judge, JudgesEachBufferOnWhatHasEnteredIt) {
    const Processing line{.buffers = {{"bulk", 1e12, 0}, {"a", 1, 0}, {"b", 0, 0}},
                          .activities = {{"ab", {{"a", 1}}, {{"b", 1}}}, {"out", {{"b", 1}}}}};
    EXPECT_TRUE(plan(line, {0, 1}, {{1, 1 + 0.9e-9}}, 1).valid());
    EXPECT_TRUE(breaks(plan(line, {0, 1}, {{1, 1 + 1.1e-9}}, 1), "'b' has the negative level"));
    EXPECT_TRUE(breaks(plan(line, {0, 0, 1}, {{0, 1e-20}, {1, 1}}, 1), "negative level -1e-20"));
}

TEST(Judge, ARoundTripIsAllowedAndWidensNothing) {
    // Only 1 of the huge stock can reach the ring by the horizon.
    const Processing ring{.resources = {{"m"}},
                          .buffers = {{"stock", 1e20, 0}, {"a"}, {"b"}},
                          .activities = {{"make", {{"stock", 1}}, {{"a", 1}}, {{"m", 1}}},
                                         {"out", {{"a", 1}}},
                                         {"ab", {{"a", 1}}, {{"b", 1}}},
                                         {"ba", {{"b", 1}}, {{"a", 1}}}}};
    EXPECT_TRUE(plan(ring, {0, 1}, {{1, 1 + 0.9e-9, 1e18, 1e18}}, 1).valid());
    EXPECT_TRUE(breaks(plan(ring, {0, 1}, {{1, 1 + 2e-9, 1e18, 1e18}}, 1), "'a' has the negative"));
}

TEST(Judge, ALongPlanDoesNotWearAStockDown) {
    Processing full = queue();
    full.buffers[0] = {"q", 6, 0, 4};
    EXPECT_TRUE(breaks(plan(full, {0, 1e12}, {{4e12}}), "'q' is not empty"));
    EXPECT_TRUE(breaks(plan(full, {0, 1e12}, {{4e12 + 6}}), "over capacity"));
}

TEST(Judge, RepairsWhatRoundingLeavesAndForgivesNothing) {
    // As they stand, these prices would add 6e-9 or 1e-9 to the optimum.
    EXPECT_EQ(prices(queue(), {0, 2}, {{2 + 1e-9}, {0}}, {{8}, {0}}).value, 6);
    EXPECT_EQ(prices(queue(), {0, 2}, {{2}, {0}}, {{8 - 1e-9}, {0}}).value, 6);
    // The huge price lets the fall of 50 pass for rounding, and it is taken off all the same.
    Processing empty = queue();
    empty.buffers[0].initial = 0;
    EXPECT_EQ(prices(empty, {0, 0, 1, 1}, {{-1e13}, {50}, {50}, {0}}, {{0}, {0}, {0}, {0}}).value,
              0.5 - 2);
}

TEST(Judge, NamesWhatPricesBreak) {
    EXPECT_TRUE(breaks(prices(queue(), {0, 2}, {{2}, {0}}, {{7.999}, {0}}), "'serve' earn"));
    EXPECT_TRUE(breaks(prices(queue(), {0, 2}, {{2.001}, {0}}, {{9}, {0}}), "falls faster"));
    EXPECT_TRUE(breaks(prices(queue(), {0, 0}, {{2}, {0}}, {{8}, {0}}), "falls faster"));
    EXPECT_TRUE(breaks(prices(queue(), {0, 2}, {{-1}, {0}}, {{-1}, {0}}), "negative price"));
    EXPECT_TRUE(breaks(prices(queue(), {0, 1}, {{2}, {1}}, {{8}, {4}}), "for ever"));
    EXPECT_TRUE(breaks(prices(queue(), {0, 1}, {{2}, {1}}, {{8}, {4}}, 1), "at the horizon"));
}

TEST(Judge, ChargesForTheExcessThatStorageExcuses) {
    Processing tank = queue();
    tank.buffers[0].storage = 10;
    // The price falls by 3 where 2 is free: 18 + 3 - 12 - 10 x 1.
    EXPECT_EQ(prices(tank, {0, 2}, {{3}, {0}}, {{12}, {0}}).value, -1);
}

TEST(Judge, ChargesForTheProfitThatAQuadraticCostExcuses) {
    Processing convex = queue();
    convex.buffers[0] = {.name = "q", .initial = 9};
    convex.activities[0].quadratic_cost = 1;
    // 6 x 9 - int (6 - t)^2 / 4 = 54 - 18
    EXPECT_EQ(prices(convex, {0, 6}, {{6}, {0}}, {{0}, {0}}).value, 36);
    EXPECT_TRUE(breaks(prices(convex, {0, 5}, {{6}, {1}}, {{0}, {0}}), "'serve' earn"));
}

}  // namespace
}  // namespace fluidopt
