#include <gtest/gtest.h>

#include <cmath>

#include "fluidopt/solve.hpp"
#include "solve/cases.hpp"
#include "support/mixed_models.hpp"

namespace fluidopt {
namespace {

Solution with_pieces(const Model& model, int pieces) {
    Solution solution = solve(model, {.max_pieces = pieces});
    EXPECT_LE(std::ssize(solution.plan.value().times), pieces + 1);
    EXPECT_EQ(verify(model, solution).violation, "");
    return solution;
}

TEST(Pieces, FourAreEnoughForTheThreeStepLine) {
    const Solution solution = with_pieces(test::known_case("three-step-line"), 4);
    EXPECT_EQ(solution.status, Status::solved);
    EXPECT_NEAR(solution.cost, 352, 1e-4);
}

TEST(Pieces, TooFewReportTheirTrueGap) {
    // B needs 36 for its 9 jobs, so one piece drains all 24 evenly over 36.
    const Solution solution = with_pieces(test::known_case("three-step-line"), 1);
    EXPECT_NEAR(solution.cost, 24.0 * 36 / 2, 1e-6);
    EXPECT_NEAR(solution.gap, 1 - 352.0 / 432, 1e-5);
    EXPECT_EQ(solution.status, Status::stalled);
}

TEST(Pieces, ABreakpointMovesToASmoothOptimum) {
    // One piece of length T costs 9 T / 2 + 81 / T, which is least at T = sqrt(18).
    const Solution solution = with_pieces(test::known_case("convex-quadratic"), 1);
    EXPECT_NEAR(solution.plan.value().times[1], std::sqrt(18), 1e-3);
}

TEST(Pieces, OneMaySpanChangesOfASchedule) {
    // An even rate of 1 is the most that the arrivals allow before t = 2. The queue is then
    // 4 (t - 2) until t = 4, and falls from 8 to 2 by the horizon: 8 + 30.
    EXPECT_NEAR(with_pieces(test::known_case("rush-hour"), 1).cost, 38, 1e-6);
    EXPECT_NEAR(with_pieces(test::known_case("rush-hour"), 3).cost, 15, 15e-3);
}

TEST(Pieces, ByDefaultThoseThatTheGapDoesNotNeedAreDropped) {
    const Solution solution =
        solve(test::known_case("three-step-line"), {.method = Method::adaptive});
    EXPECT_LE(solution.plan.value().times.size(), 7U);
    EXPECT_GT(solution.statistics.grid.size(), 9U);
}

TEST(Pieces, MixedModelsGetValidPlansWithinTheLimit) {
    for (unsigned seed = 0; seed < 30; ++seed) {
        SCOPED_TRACE(seed);
        Model model = test::mixed_network(seed);
        model.horizon = 6;
        with_pieces(model, 1 + static_cast<int>(seed % 4));
    }
}

}  // namespace
}  // namespace fluidopt
