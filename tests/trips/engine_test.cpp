// FLUIDOPT_SEEDS=1000 holds the trip engine against the adaptive one on this many cities.
#include <gtest/gtest.h>

#include <cstdlib>

#include "fluidopt/import.hpp"
#include "fluidopt/io.hpp"
#include "support/flow_models.hpp"
#include "support/large_flows.hpp"
#include "support/paths.hpp"
#include "support/timed_models.hpp"

namespace fluidopt {
namespace {

TEST(TripEngine, AgreesWithTheAdaptiveEngine) {
    const char* count = std::getenv("FLUIDOPT_SEEDS");
    for (int seed = 0; seed < (count != nullptr ? std::stoi(count) : 16); ++seed) {
        EXPECT_EQ(test::check_engine(test::timed_city(3, 2, seed), Method::routes, 2e-2), "")
            << "seed " << seed;
    }
}

TEST(TripEngine, CirclesThroughACheapPlaceWhereThatCostsLessThanWaiting) {
    EXPECT_EQ(test::check_engine(test::timed_city(3, 2, 90), Method::routes, 2e-2), "");
}

TEST(TripEngine, SolvesTownsWithClosuresForEverAndWorkUnderWay) {
    for (unsigned seed = 0; seed < 8; ++seed) {
        EXPECT_EQ(test::check_engine(test::evacuated_town(3, seed), Method::routes, 2e-2), "")
            << "seed " << seed;
    }
}

TEST(TripEngine, LeavesAValidAnswerToAnyModel) {
    for (unsigned seed = 1; seed < 40; seed += 2) {
        const Model model = test::timed_model(seed);
        if (model.horizon) {
            const Solution solution = solve(model, {.method = Method::routes, .gap = 2e-2});
            EXPECT_EQ(test::disagreement(model, solution, solve(model, {.gap = 2e-2})), "")
                << "seed " << seed;
        }
    }
}

// Both ways are full until the last are out, at t = 4.5: 7 by the short way at a mean time of 2.75,
// and 3 by the long one at 3.75.
TEST(TripEngine, FindsTheDetourPastAZoneThatTakesNoTimeToEnter) {
    const Model model = parse_model(R"(
kind: network
sink: out
nodes: [{name: home, supply: 10}, {name: zone}, {name: gate}]
arcs:
  - {name: in, from: gate, to: zone}
  - {name: back, from: zone, to: gate}
  - {name: door, from: home, to: gate}
  - {name: short, from: gate, to: out, capacity: 2, travel_time: 1}
  - {name: long, from: gate, to: out, capacity: 2, travel_time: 3}
)");
    const Solution solution = solve(model, {.method = Method::routes, .gap = 1e-3});
    EXPECT_EQ(solution.method, Method::routes);
    EXPECT_EQ(solution.status, Status::solved);
    EXPECT_NEAR(solution.cost, 7 * 2.75 + 3 * 3.75, 0.031);
    EXPECT_LE(solution.lower_bound, 7 * 2.75 + 3 * 3.75);
}

TEST(TripEngine, GivesTheSameAnswerOnAnyNumberOfThreads) {
    const Model model = test::timed_city(8, 12, 1);
    const Solution alone = solve(model, {.gap = 0.2, .threads = 1});
    const Solution shared = solve(model, {.gap = 0.2, .threads = 2});
    ASSERT_EQ(alone.method, Method::routes);
    EXPECT_EQ(alone.cost, shared.cost);
    EXPECT_EQ(alone.lower_bound, shared.lower_bound);
}

TEST(TripEngine, SolvesAModelWhoseStoresNeverFill) {
    EXPECT_EQ(test::check_engine(test::gate_with_room(9), Method::routes, 1e-2), "");
}

TEST(TripEngine, PlansACityInWhoseJunctionsNobodyMayWait) {
    const Model city = test::with_room(test::timed_city(5, 3, 1), 0);
    const Solution solution = solve(city, {.method = Method::routes, .gap = 0.05});
    EXPECT_EQ(solution.status, Status::solved);
    EXPECT_EQ(solution.method, Method::routes);
    EXPECT_EQ(verify(city, solution).violation, "");
}

TEST(TripEngine, PlansWithinAStoreThatFillsAndLeavesItsPriceToTheAdaptiveEngine) {
    const Model model = test::gate_with_room(2);
    const Solution solution = solve(model, {.method = Method::routes, .gap = 1e-2});
    EXPECT_EQ(solution.status, Status::solved);
    EXPECT_EQ(solution.method, Method::routes);
    EXPECT_EQ(verify(model, solution).violation, "");
    EXPECT_GT(solution.lower_bound, 1.5 * solve(test::gate_with_room(9)).cost);
}

TEST(LargeTripEngine, IsChosenForCitiesWithTravelTimes) {
    REQUIRE_PUBLIC_DATA();
    for (const char* name : {"tntp/EMA_net.tntp", "tntp/friedrichshain-center_net.tntp"}) {
        const Model model = import_tntp({test::public_file(name)}, {.travel_times = true});
        const Solution solution = solve(model, {.gap = 0.03});
        EXPECT_EQ(solution.method, Method::routes) << name;
        EXPECT_EQ(solution.status, Status::solved) << name;
        EXPECT_EQ(verify(model, solution).violation, "") << name;
    }
}

}  // namespace
}  // namespace fluidopt
