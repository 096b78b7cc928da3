// The shop engine against the judge, the adaptive engine and worked examples.
#include <gtest/gtest.h>

#include "fluidopt/io.hpp"
#include "fluidopt/solve.hpp"
#include "support/large_flows.hpp"

namespace fluidopt {
namespace {

Solution checked_answer(const Model& model, const SolveOptions& options) {
    Solution solution = solve(model, options);
    EXPECT_EQ(solution.status, Status::solved) << solution.message;
    EXPECT_EQ(verify(model, parse_solution(to_json(model, solution))).violation, "");
    return solution;
}

TEST(ShopEngine, AgreesWithTheAdaptiveEngineOnLinesAndTowns) {
    for (unsigned seed = 0; seed < 8; ++seed) {
        EXPECT_EQ(test::check_engine(test::timed_lines(2, 3, seed), Method::shops, 3e-2), "")
            << seed;
        EXPECT_EQ(test::check_engine(test::evacuated_town(2, seed), Method::shops, 3e-2), "")
            << seed;
    }
}

TEST(ShopEngine, PricesAStoreThatFills) {
    // Without the limit the cost would be 24. The gate can hold only 2 of the 8 that would wait.
    const Solution solution =
        checked_answer(test::gate_with_room(2), {.method = Method::shops, .gap = 1e-2});
    EXPECT_EQ(solution.method, Method::shops);
    EXPECT_GT(solution.lower_bound, 40);
    EXPECT_EQ(test::check_engine(test::gate_with_room(2), Method::shops, 1e-2), "");
}

TEST(ShopEngine, PlansAShopInWhichNothingMayWait) {
    EXPECT_EQ(
        test::check_engine(test::with_room(test::timed_shop(3, 3, 10, 1), 0), Method::shops, 3e-2),
        "");
}

TEST(ShopEngine, PlansAnAssemblyThatNeedsAnOperator) {
    const Model model = parse_model(R"({"kind": "processing",
        "resources": [{"name": "lathe"}, {"name": "bench"}, {"name": "operator"}],
        "buffers": [{"name": "bars", "initial": 12}, {"name": "axles", "holding_cost": 2},
                    {"name": "wheels", "initial": 24}, {"name": "carts", "holding_cost": 5, "storage": 1}],
        "activities": [
          {"name": "turn", "from": "bars", "to": "axles", "uses": {"lathe": 1, "operator": 0.4}, "delay": 1.3},
          {"name": "fit", "from": {"axles": 1, "wheels": 2}, "to": "carts", "uses": {"bench": 1, "operator": 0.9}, "delay": 0.7},
          {"name": "ship", "from": "carts", "uses": {"lathe": 0.1}, "delay": 2}]})");
    EXPECT_EQ(test::check_engine(model, Method::shops, 2e-2), "");
}

TEST(ShopEngine, FillsTheNearShelterAndSendsTheRestOn) {
    const Model model = parse_model(R"({"kind": "network", "sink": "out",
        "nodes": [{"name": "town", "supply": 30},
                  {"name": "school", "holding_cost": 0, "may_stay": true, "storage": 8},
                  {"name": "hill", "holding_cost": 0, "may_stay": true, "storage": 40}],
        "arcs": [{"name": "lane", "from": "town", "to": "school", "capacity": 3, "travel_time": 1.1},
                 {"name": "back", "from": "school", "to": "town", "capacity": 3, "travel_time": 1.1},
                 {"name": "road", "from": "town", "to": "hill", "capacity": 2, "travel_time": 3.7}]})");
    EXPECT_EQ(test::check_engine(model, Method::shops, 2e-2), "");
}

TEST(ShopEngine, GivesTheSameAnswerOnAnyNumberOfThreads) {
    const Model model = test::timed_shop(5, 8, 10, 2);
    const Solution alone = solve(model, {.method = Method::shops, .gap = 0.1, .threads = 1});
    const Solution shared = solve(model, {.method = Method::shops, .gap = 0.1, .threads = 3});
    ASSERT_EQ(alone.method, Method::shops);
    EXPECT_EQ(alone.cost, shared.cost);
    EXPECT_EQ(alone.lower_bound, shared.lower_bound);
}

TEST(LargeShopEngine, IsChosenForAShopOfSomeHundredSteps) {
    const Model model = test::timed_shop(15, 10, 10, 5);
    EXPECT_EQ(checked_answer(model, {.gap = 2e-2}).method, Method::shops);
    EXPECT_EQ(checked_answer(test::with_room(model, 1.5), {.gap = 3e-2}).method, Method::shops);
    EXPECT_EQ(checked_answer(model, {.gap = 2e-2, .objective = Objective::makespan}).method,
              Method::shops);
}

}  // namespace
}  // namespace fluidopt
