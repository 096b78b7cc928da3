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

TEST(MeshEngine, AsksForAHorizonWhereSlowerIsAlwaysCheaper) {
    const Model model = parse_model(R"({kind: processing,
        buffers: [{name: q, initial: 1, holding_cost: 0}],
        activities: [{name: go, from: q, quadratic_cost: 1, delay: 1}]})");
    const Solution solution = solve(model);
    EXPECT_EQ(solution.status, Status::stalled);
    EXPECT_TRUE(solution.message.ends_with("needs a horizon")) << solution.message;
    EXPECT_EQ(verify(model, solution).violation, "");
}

TEST(Unrolling, EndsThoughWorkIsFreeToWait) { expect_sound(1424); }

TEST(Unrolling, EndsThoughReworkNeverDoes) { expect_sound(608); }

TEST(Unrolling, KeepsPricesThatEndBelowZeroAfterTheArrivals) { expect_sound(613); }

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
