#include "timed/straightening.hpp"

#include <gtest/gtest.h>

#include "certify/own_judge.hpp"
#include "fluidopt/io.hpp"
#include "support/large_flows.hpp"
#include "support/paths.hpp"
#include "timed/keeper.hpp"
#include "tolls/engine.hpp"

namespace fluidopt {
namespace {

constexpr int wobbles = 64;

/// At a rate of `mean` + `swing` and `mean` - `swing` by turns.
Pieces wobbling(double start, double mean, double swing) {
    Pieces pieces;
    for (int n = 0; n < wobbles; ++n) {
        pieces.push_back({start + n, start + n + 1, mean + (n % 2 == 0 ? swing : -swing)});
    }
    return pieces;
}

/// Two products share a machine. Each then passes a second step, 2 later.
Model two_lines(double holding_cost_of_a) {
    Processing shop{.resources = {{"shared", Steps(2)}, {"other", Steps(9)}}};
    for (const std::string line : {"a", "b"}) {
        const double holding_cost = line == "a" ? holding_cost_of_a : 1.0;
        shop.buffers.push_back({line + "0", wobbles, holding_cost});
        shop.buffers.push_back({line + "1", 0, holding_cost});
        shop.activities.push_back({.name = line + "0",
                                   .from = {{line + "0", 1}},
                                   .to = {{line + "1", 1}},
                                   .uses = {{"shared", 1}},
                                   .delay = 2});
        shop.activities.push_back(
            {.name = line + "1", .from = {{line + "1", 1}}, .uses = {{"other", 1}}});
    }
    return {.system = std::move(shop)};
}

/// The shared machine is always full, and the second buffers are always empty.
OwnControl taking_turns() {
    return {{wobbling(0, 1, 0.5), wobbling(2, 1, 0.5), wobbling(0, 1, -0.5), wobbling(2, 1, -0.5)},
            wobbles + 2};
}

/// Returns the pieces that are left, of a plan that must be valid and within the budget.
std::size_t pieces_left(const TimedProblem& timed, const OwnControl& plan, double budget) {
    const Finding before = judge_plan(timed, plan);
    const OwnControl straight = timed::straightened(timed, plan, budget);
    const Finding after = judge_plan(timed, straight);
    EXPECT_EQ(before.violation + after.violation, "");
    EXPECT_LE(after.value, (before.value + budget) * (1 + 1e-9));
    return timed::count_pieces(straight.activities);
}

TEST(Straightening, JoinsPiecesThatPassThroughEmptyBuffersOnAFullMachine) {
    const Problem problem = lower(two_lines(1));
    EXPECT_EQ(pieces_left(TimedProblem(problem), taking_turns(), 1e-6), 4U);
}

TEST(Straightening, KeepsTheChangesThatTheBudgetCannotPayFor) {
    const Problem problem = lower(two_lines(3));
    EXPECT_GT(pieces_left(TimedProblem(problem), taking_turns(), 1), 4U);
    EXPECT_EQ(pieces_left(TimedProblem(problem), taking_turns(), 1000), 4U);
}

TEST(Straightening, KeepsToStorageLimits) {
    Model model = two_lines(1);
    std::get<Processing>(model.system).buffers[1].storage = 0.25;
    const Problem problem = lower(model);
    EXPECT_LE(pieces_left(TimedProblem(problem), taking_turns(), 1000), 8U);
}

TEST(Straightening, LeavesLessThanHalfOfTheTollEnginesPieces) {
    const SolveOptions options;
    const Monitor monitor(options);
    Team team(1);
    Statistics statistics;
    std::size_t before = 0;
    std::size_t after = 0;
    for (unsigned seed = 0; seed < 16; ++seed) {
        SCOPED_TRACE(seed);
        const Problem problem =
            lower(seed < 10 ? test::timed_lines(6, 5, seed) : test::evacuated_town(4, seed));
        const TimedProblem timed(problem);
        timed::Keeper best(timed, problem.horizon ? 0 : timed.last_arrival());
        tolls::solve_by_tolls(tolls::as_flow(timed).value(), 3e-2, best,
                              {monitor, team, statistics});
        before += timed::count_pieces(best.plan().value().activities);
        after += pieces_left(timed, *best.plan(), 1e-3 * best.cost());
    }
    EXPECT_LT(2 * after, before);
}

TEST(LargeStraightening, LeavesFewPiecesInACityAndAFab) {
    REQUIRE_PUBLIC_DATA();
    for (const auto& [name, gap, most] : {std::tuple("delays/sioux-falls.json", 2.5e-3, 25U),
                                          std::tuple("delays/fab-hvlm.json", 2e-2, 100U)}) {
        const Solution solution = solve(read_model(test::public_file(name)), {.gap = gap});
        ASSERT_EQ(solution.status, Status::solved) << name;
        std::size_t pieces = 0;
        for (const auto& [activity, amounts] : solution.plan->amounts) {
            pieces += amounts.size() - std::ranges::count(amounts, 0.0);
        }
        EXPECT_LE(pieces, most * solution.plan->amounts.size()) << name;
    }
}

}  // namespace
}  // namespace fluidopt
