// The least time in which everything is done, and its proof.
#include <gtest/gtest.h>

#include "certify/own_judge.hpp"
#include "fluidopt/solve.hpp"
#include "fluidopt/timeline.hpp"
#include "solve/cases.hpp"
#include "solve/claims.hpp"
#include "solve/deadlines.hpp"
#include "support/large_flows.hpp"
#include "support/order_models.hpp"
#include "support/reading.hpp"

namespace fluidopt {
namespace {

Solution quickest(const Model& model, double gap = 1e-6) {
    Solution solution = solve(model, {.gap = gap, .objective = Objective::makespan});
    EXPECT_EQ(solution.status, Status::solved) << solution.message;
    EXPECT_LE(solution.gap, gap);
    const Verdict verdict = verify(model, parse_solution(to_json(model, solution)));
    EXPECT_EQ(verdict.violation, "");
    EXPECT_EQ(verdict.makespan, solution.makespan);
    return solution;
}

TEST(Makespan, EachTimeCaseHasItsKnownOne) {
    int known = 0;
    for (const auto& row : test::csv_rows(test::data_file("cases/time/expected.csv"))) {
        if (!row[2].empty()) {
            SCOPED_TRACE(row[0]);
            const Solution solution = quickest(test::known_case("time/" + row[0]));
            EXPECT_NEAR(solution.makespan.value(), std::stod(row[2]), 1e-6);
            EXPECT_LE(solution.lower_bound, std::stod(row[2]));
            EXPECT_NEAR(solution.cost, std::stod(row[1]), 0.01 * solution.cost);
            ++known;
        }
    }
    EXPECT_EQ(known, 10);
}

TEST(Makespan, MayCostMoreThanTheCheapestPlan) {
    // The dear machine halves the time.
    const Model model =
        parse_model(R"({kind: processing, resources: [{name: a}, {name: b}], horizon: 1,
        buffers: [{name: q, initial: 8}],
        activities: [{name: own, from: q, uses: {a: 1}}, {name: hired, from: q, uses: {b: 1}, cost: 50}]})");
    const Solution solution = quickest(model);
    EXPECT_EQ(solution.makespan, 4);
    EXPECT_NEAR(solution.cost, 16 + 200, 1e-4);
    EXPECT_EQ(timeline(model, solution).empty_at, 4);
    EXPECT_NE(to_json(solution).find(R"("format": 1,)"), std::string::npos);
}

TEST(Makespan, WithEndlessArrivalsItIsTheTimeOfEmptying) {
    EXPECT_EQ(quickest(test::known_case("queue-with-arrivals")).makespan, 2);
}

TEST(Makespan, IsNeverBeforeTheLastOrderAndThenNeedsNoPrices) {
    const Solution solution = quickest(test::known_case("time/order-on-time"));
    EXPECT_EQ(solution.makespan, 10);
    EXPECT_EQ(solution.lower_bound, 10);
    EXPECT_EQ(quickest(test::known_case("time/order-late")).makespan, 6);
}

TEST(Makespan, AModelWithoutAPlanHasNone) {
    const Model model = test::known_case("time/order-impossible");
    const Solution solution = solve(model, {.objective = Objective::makespan});
    EXPECT_EQ(solution.status, Status::infeasible);
    EXPECT_EQ(solution.makespan, std::nullopt);
    EXPECT_EQ(verify(model, solution).violation, "");
}

TEST(Makespan, FalseClaimsAreRefused) {
    const Model model = test::known_case("time/two-roads");
    const Solution honest = quickest(model);
    Solution sooner = honest;
    sooner.makespan = 6.9;
    EXPECT_NE(verify(model, sooner).violation.find("is done at t = 7"), std::string::npos);

    // Only the short road is used, and prices that leave out the long one are to prove that best.
    const auto verdict = [&](const std::string& certificate) {
        return verify(
            model, parse_solution(R"({format: 2, status: solved, objective: makespan, makespan: 13,
            cost: 84, lower_bound: 12, gap: 0.08, plan: {times: [0, 12], amounts: {short: [12]}},
            certificate: {times: [0, 12], prices: {v: [1, 1]}, resource_prices: )" +
                                  certificate + "}}"));
    };
    EXPECT_NE(verdict("{short: {times: [0, 11, 11, 12], values: [1, 1, 0, 0]}}")
                  .violation.find("'long' earn"),
              std::string::npos);
    EXPECT_NE(verdict("{short: [1, 1], long: [2, 2]}").violation.find("must be above 0"),
              std::string::npos);
}

TEST(Makespan, ALargeEvacuationIsProvedByACut) {
    for (unsigned seed = 0; seed < 4; ++seed) {
        SCOPED_TRACE(seed);
        EXPECT_EQ(quickest(test::evacuated_town(6, seed), 5e-3).method, Method::evacuation);
    }
}

TEST(LargeMakespan, OfAShopWithDelaysIsFoundThoughItsBottleneckStartsSlowly) {
    REQUIRE_PUBLIC_DATA();
    // Its bottleneck has 6,310 to do, and can first be reached at 47, at less than half its rate.
    const Solution solution = quickest(read_model(test::public_file("delays/ft10.json")), 1e-3);
    EXPECT_GT(solution.makespan, 6357 + 4);
}

TEST(Makespan, AProofIsStretchedToTheTimeThatItSuggests) {
    // Work reaches the machine at 3, takes 10 there, and is under way for 2 more.
    const Problem problem = lower(parse_model(R"({kind: processing, resources: [{name: m}],
        buffers: [{name: far, initial: 10}, {name: q}],
        activities: [{name: come, from: far, to: q, delay: 3},
                     {name: go, from: q, uses: {m: 1}, delay: 2}]})"));
    const OwnPrices proof{.buffers = {{{0, 12}, {1, 1}}, {{0, 3, 3, 12}, {0, 0, 1, 1}}},
                          .resources = {{{0, 3, 3, 10, 10, 12}, {0, 0, 1, 1, 0, 0}}},
                          .end = 12};
    for (const double end : {12.0, 14.5, 15.5}) {
        EXPECT_EQ(judge_infeasibility(with_deadline(problem, end), stretched(proof, end)).valid(),
                  end < 15)
            << end;
    }
}

TEST(Makespan, IsProvedWhereAPriceJumpsAtTheLastChanceToStart) {
    quickest(test::order_model(5126).model, 1e-4);
}

TEST(Makespan, APlanThatIsRefusedIsNotSaidToCostItsTime) {
    Solution solution = quickest(test::known_case("queue-with-arrivals"));
    solution.lower_bound = 3;
    settle_claims(solution, {});
    EXPECT_TRUE(solution.message.starts_with("the best plan found has a makespan of 2,"))
        << solution.message;
}

TEST(Makespan, AStopLeavesAValidAnswer) {
    const Model model = test::evacuated_town(6, 1);
    std::stop_source stop;
    const Solution solution =
        solve(model, {.gap = 1e-9,
                      .stop = stop.get_token(),
                      .progress = [&](const Progress&) { stop.request_stop(); },
                      .objective = Objective::makespan});
    EXPECT_EQ(solution.status, Status::interrupted);
    EXPECT_TRUE(solution.makespan);
    EXPECT_EQ(verify(model, solution).violation, "");
}

}  // namespace
}  // namespace fluidopt
