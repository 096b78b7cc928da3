// The mesh engine and the unrolling of schedules, on small models.
#include <gtest/gtest.h>

#include <exception>

#include "fluidopt/io.hpp"
#include "fluidopt/solve.hpp"
#include "support/timed_models.hpp"

namespace fluidopt {
namespace {

void expect_sound(unsigned seed) {
    try {
        test::check_timed_model(seed);
    } catch (const std::exception& fault) {
        ADD_FAILURE() << "seed " << seed << ": " << fault.what();
    }
}

TEST(MeshEngine, SolvesRandomModelsAsAnEvenGridDoes) {
    for (unsigned seed = 0; seed < 25; ++seed) {
        expect_sound(seed);
    }
}

TEST(MeshEngine, PassesAKnotThroughAFullStore) { expect_sound(733); }

TEST(MeshEngine, LetsNoNoiseInTheLastPricesHoldForEver) { expect_sound(1028); }

TEST(MeshEngine, MakesPricesOfZeroAgreeRoundACycleThatTakesNoTime) { expect_sound(1003); }

TEST(MeshEngine, SolvesPriceLpsThatHaveNoInterior) { expect_sound(319); }

TEST(MeshEngine, SlowsAPlanDownWhereWaitingIsFree) { expect_sound(440); }

TEST(MeshEngine, MakesRoomForATailThatIsCheaper) { expect_sound(604); }

TEST(MeshEngine, FillsAMeterBeforeTheFlowArrives) { expect_sound(1387); }

TEST(MeshEngine, KeepsKnotsThatAFullStoreNeeds) { expect_sound(805); }

TEST(MeshEngine, KeepsTheDigitsOfASlowFlow) { expect_sound(1453); }

TEST(MeshEngine, KeepsTheDigitsOfAFlowThatIsAHundredThousandTimesSlower) {
    expect_sound(3017);
    expect_sound(3123);
}

TEST(MeshEngine, KeepsTogetherFallsInThePricesOfFullStores) { expect_sound(3015); }

TEST(LargeMeshEngine, EndsASlowFlowOnWaysOfDifferentDelays) { expect_sound(1083); }

TEST(MeshEngine, AsksForAHorizonWhereSlowerIsAlwaysCheaper) {
    const Model model = parse_model(R"({kind: processing,
        buffers: [{name: q, initial: 1, holding_cost: 0}],
        activities: [{name: go, from: q, quadratic_cost: 1, delay: 1}]})");
    const Solution solution = solve(model);
    EXPECT_EQ(solution.status, Status::stalled);
    EXPECT_TRUE(solution.message.ends_with("needs a horizon")) << solution.message;
    EXPECT_EQ(verify(model, solution).violation, "");
}

TEST(MeshEngine, IsSaidToHaveImprovedOnTheEngineThatWasAskedFor) {
    const Model model = parse_model(R"({kind: processing, resources: [{name: m}], horizon: 10,
        buffers: [{name: stock, orders: [[1.37, 2], [4.21, 3]], backlog_cost: 5}],
        activities: [{name: make, to: stock, uses: {m: 0.77}, delay: 0.53}]})");
    const Solution solution = solve(model, {.method = Method::orders, .gap = 1e-8, .threads = 1});
    EXPECT_EQ(solution.status, Status::solved);
    EXPECT_EQ(solution.method, Method::adaptive);
    EXPECT_EQ(solution.message,
              "the method 'orders' did not reach the gap, and its plan was improved on");
}

TEST(Unrolling, EndsThoughWorkIsFreeToWait) { expect_sound(1424); }

TEST(Unrolling, EndsThoughReworkNeverDoes) { expect_sound(608); }

TEST(Unrolling, KeepsPricesThatEndBelowZeroAfterTheArrivals) { expect_sound(613); }

TEST(Unrolling, NeedsNoKnotsForShiftsThatASlowFlowDoesNotUse) { expect_sound(923); }

TEST(Unrolling, LooksNoFurtherThanAnyPlanWhereAHorizonIsNeeded) { expect_sound(2088); }

TEST(Unrolling, FollowsShiftsLongAfterTheDearWorkIsDone) {
    // Nearly all the cost is paid by time 1, yet the cheap work is best given 20 shifts.
    const Model model = parse_model(R"({kind: processing,
        resources: [{name: m, capacity: {every: 2, steps: [[0, 1], [1, 0]]}}],
        buffers: [{name: dear, initial: 1, holding_cost: 100}, {name: q, initial: 20, holding_cost: 0.001}],
        activities: [{name: leave, from: dear, delay: 1}, {name: hire, from: q, cost: 1},
                     {name: go, from: q, uses: {m: 1}, delay: 1}]})");
    const Solution solution = solve(model, {.gap = 1e-5});
    EXPECT_EQ(solution.status, Status::solved) << solution.message;
    // The units start at 19.5 on average, and are under way for 1.
    EXPECT_NEAR(solution.cost, 100 + 0.001 * 20 * 20.5, 1e-3);
    EXPECT_EQ(verify(model, solution).violation, "");
}

TEST(Unrolling, ASolveThatIsStoppedAtOnceClaimsTheCostOfTheWorkUnderWay) {
    // Three units are under way for 2.
    const Model model = parse_model(R"({kind: processing,
        resources: [{name: m, capacity: {every: 2, steps: [[0, 1], [1, 0]]}}],
        buffers: [{name: q, initial: 1}],
        activities: [{name: go, from: q, uses: {m: 1}, delay: 2, under_way: [[2, 3]]}]})");
    const SolveOptions options{.time_limit = 1e-9};
    for (const Solution& solution : {solve(model, options), Solver(model).solve(options)}) {
        EXPECT_EQ(solution.status, Status::time_limit);
        EXPECT_NEAR(solution.lower_bound, 6, 1e-12);
        EXPECT_EQ(verify(model, solution).violation, "");
    }
}

}  // namespace
}  // namespace fluidopt
