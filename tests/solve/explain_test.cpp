#include <gtest/gtest.h>

#include "fluidopt/error.hpp"
#include "fluidopt/solve.hpp"
#include "solve/cases.hpp"

namespace fluidopt {
namespace {

::testing::AssertionResult is_infeasible(const Model& model,
                                         std::initializer_list<const char*> words) {
    const Solution solution = solve(model);
    bool matches = solution.status == Status::infeasible;
    for (const char* word : words) {
        matches = matches && solution.message.find(word) != std::string::npos;
    }
    return ::testing::AssertionResult(matches)
           << to_string(solution.status) << ": " << solution.message;
}

Model lathe_with_arrivals(double rate, double initial) {
    Model model = test::known_case("overloaded");
    std::get<Processing>(model.system).buffers[0] = {"q", initial, 1, rate};
    return model;
}

TEST(Explain, NamesTheNodeWithNoWayOut) {
    EXPECT_TRUE(is_infeasible(test::known_case("no-way-out"), {"node 'w' has no way out"}));
}

TEST(Explain, NamesTheOverloadedResourceAndItsLoad) {
    EXPECT_TRUE(is_infeasible(test::known_case("overloaded"), {"'lathe'", "load of 2 "}));
    EXPECT_TRUE(is_infeasible(lathe_with_arrivals(1.001, 0), {"'lathe'", "load of 1.001 "}));
}

TEST(Explain, AFullLoadNeverCatchesUpButANearlyFullOneDoes) {
    EXPECT_TRUE(is_infeasible(lathe_with_arrivals(1, 1), {"'lathe'", "never catches up"}));
    EXPECT_EQ(solve(lathe_with_arrivals(1, 0)).cost, 0);
    EXPECT_NEAR(solve(lathe_with_arrivals(0.999, 1), {.method = Method::adaptive}).cost, 500, 0.51);
}

TEST(Explain, SaysWhichBufferOverflowsAndWhen) {
    Model model = test::known_case("overflow");
    EXPECT_TRUE(is_infeasible(model, {"'tank'", "from t = 2,"}));
    // It drains to 0 by t = 1, and from t = 3 gains 1 per unit of time.
    std::get<Processing>(model.system).buffers[0].arrival_rate = Steps({{0, 0}, {3, 2}, {9, 0}});
    model.horizon.reset();
    EXPECT_TRUE(is_infeasible(model, {"'tank'", "from t = 6,"}));
    std::get<Processing>(model.system).buffers[0].initial = 4;
    EXPECT_TRUE(is_infeasible(model, {"'tank'", "from t = 0"}));
}

TEST(Explain, NamesThePartThatAnAssemblyLeavesOver) {
    const Processing kit{.buffers = {{"frames", 2}, {"wheels", 5}},
                         .activities = {{"build", {{"frames", 1}, {"wheels", 2}}}}};
    EXPECT_TRUE(is_infeasible({.system = kit}, {"'wheels'"}));
}

TEST(Explain, ArrivalsThatCostMoneyForEverNeedAHorizon) {
    Model model = lathe_with_arrivals(0.5, 1);
    std::get<Processing>(model.system).activities[0].cost = 1;
    EXPECT_THROW((void)solve(model), InputError);
    model.horizon = 10;
    EXPECT_EQ(solve(model).status, Status::solved);
}

TEST(Explain, SaysWhenSlowerIsAlwaysCheaper) {
    Model model = test::known_case("convex-quadratic");
    std::get<Network>(model.system).nodes[0].holding_cost = 0.0;
    const Solution solution = solve(model);
    EXPECT_EQ(solution.status, Status::stalled);
    EXPECT_EQ(solution.lower_bound, 0);
    EXPECT_NE(solution.message.find("needs a horizon"), std::string::npos);
}

}  // namespace
}  // namespace fluidopt
