// FLUIDOPT_SEEDS=1000 holds the toll engine against the adaptive one on this many shops.
#include <gtest/gtest.h>

#include <cstdlib>

#include "fluidopt/io.hpp"
#include "support/flow_models.hpp"
#include "support/large_flows.hpp"
#include "support/mixed_models.hpp"
#include "support/paths.hpp"
#include "support/timed_models.hpp"
#include "tolls/soft_choice.hpp"
#include "tolls/stock.hpp"

namespace fluidopt {
namespace {

TEST(TollEngine, AgreesWithTheAdaptiveEngine) {
    const char* count = std::getenv("FLUIDOPT_SEEDS");
    for (int seed = 0; seed < (count != nullptr ? std::stoi(count) : 16); ++seed) {
        EXPECT_EQ(test::check_engine(test::timed_lines(2, 3, seed), Method::tolls, 3e-2), "")
            << "seed " << seed;
    }
}

TEST(TollEngine, SolvesTownsWithCyclesClosuresAndWorkUnderWay) {
    for (unsigned seed = 0; seed < 8; ++seed) {
        EXPECT_EQ(test::check_engine(test::evacuated_town(2, seed), Method::tolls, 3e-2), "")
            << "seed " << seed;
    }
}

TEST(TollEngine, DoesNotCountOnAShortCutThatIsClosed) {
    Model model = test::evacuated_town(3, 1);
    model.horizon.reset();
    std::get<Network>(model.system)
        .arcs.push_back({.name = "closed", .from = "n4", .to = "safe", .capacity = 0.0});
    EXPECT_EQ(test::check_engine(model, Method::tolls, 3e-2), "");
}

TEST(TollEngine, ChargesForCirclingOnRoadsThatAreShorterThanACell) {
    Model model = test::evacuated_town(3, 1);
    model.horizon.reset();
    for (Arc& arc : std::get<Network>(model.system).arcs) {
        arc.travel_time = 0.01;
        arc.under_way = std::vector<UnderWay>();
    }
    EXPECT_EQ(test::check_engine(model, Method::tolls, 3e-2), "");
}

TEST(TollEngine, GivesAModelWithoutDelaysCommonTimes) {
    Model model = test::timed_lines(3, 3, 0);
    for (Activity& activity : std::get<Processing>(model.system).activities) {
        activity.delay = 0;
    }
    const Solution solution = solve(model, {.method = Method::tolls, .gap = 1e-2});
    EXPECT_EQ(solution.method, Method::tolls);
    EXPECT_EQ(test::disagreement(model, solution, solve(model)), "");
    EXPECT_TRUE(solution.plan->own_times.empty());
    EXPECT_TRUE(solution.certificate->own_times.empty());
}

TEST(TollEngine, LeavesAValidAnswerWhereCostsVanishOrArrivalsOutlastTheWork) {
    for (const Model& model : {test::timed_model(401), test::timed_model(510),
                               test::timed_model(567), test::mixed_scales(88)}) {
        const Solution solution = solve(model, {.method = Method::tolls, .gap = 2e-2});
        EXPECT_EQ(solution.status, Status::solved);
        EXPECT_EQ(verify(model, solution).violation, "");
    }
}

TEST(TollEngine, GivesTheSameAnswerOnAnyNumberOfThreads) {
    const Model model = test::timed_lines(40, 3, 2);
    const Solution alone = solve(model, {.method = Method::tolls, .gap = 0.1, .threads = 1});
    const Solution shared = solve(model, {.method = Method::tolls, .gap = 0.1, .threads = 3});
    ASSERT_EQ(alone.method, Method::tolls);
    EXPECT_EQ(alone.cost, shared.cost);
    EXPECT_EQ(alone.lower_bound, shared.lower_bound);
}

TEST(TollEngine, SolvesAModelWhoseStoresNeverFill) {
    Model model = test::timed_lines(2, 2, 0);
    std::get<Processing>(model.system).buffers[1].storage = 10;
    EXPECT_EQ(test::check_engine(model, Method::tolls, 1e-2), "");
}

TEST(TollEngine, PlansWithinAStoreThatFillsAndLeavesItsPriceToTheAdaptiveEngine) {
    const Model model = test::gate_with_room(2);
    const Solution solution = solve(model, {.method = Method::tolls, .gap = 1e-2});
    EXPECT_EQ(solution.status, Status::solved);
    EXPECT_EQ(solution.method, Method::tolls);
    EXPECT_EQ(verify(model, solution).violation, "");
    EXPECT_GT(solution.lower_bound, 1.5 * solve(test::gate_with_room(9)).cost);
}

TEST(TollEngine, TakesAFlowWithAnotherPhaseOnlyAsItComes) {
    const auto ready = [](double opening, double before, double now) {
        constexpr double part = 0.25;
        tolls::Stock stock;
        stock.receive({.even = opening});
        stock.open();
        tolls::Inflow inflow{.even = part * before};
        inflow.add(now, before, part);
        stock.receive(inflow);
        EXPECT_DOUBLE_EQ(stock.level(), opening + part * before + (1 - part) * now);
        return stock.ready();
    };
    EXPECT_DOUBLE_EQ(ready(0, 4, 4), 4);
    EXPECT_DOUBLE_EQ(ready(0, 8, 4), 5);
    EXPECT_DOUBLE_EQ(ready(0, 4, 8), 4);
    EXPECT_DOUBLE_EQ(ready(0.5, 4, 8), 6);  // The stock is gone just as the rate rises.
    EXPECT_DOUBLE_EQ(ready(2, 4, 8), 9);
}

TEST(TollEngine, TheShareIsTheSlopeOfTheSoftMinimum) {
    const tolls::SoftChoice soft;
    constexpr double width = tolls::SoftChoice::reach / tolls::SoftChoice::entries;
    EXPECT_DOUBLE_EQ(soft.at(0).share, 0.5);
    for (const double difference : {0.5, 7.25, 60.7, 255.5}) {
        const double fall = soft.at(difference - 0.1).discount - soft.at(difference + 0.1).discount;
        EXPECT_NEAR(fall / (0.2 * width), soft.at(difference).share, 1e-12);
    }
}

TEST(LargeTollEngine, IsChosenForAFabAndALongCalendar) {
    REQUIRE_PUBLIC_DATA();
    for (const char* name : {"delays/fab-hvlm.json", "large/shifts-staggered.json"}) {
        const Model model = read_model(test::public_file(name));
        const Solution solution = solve(model, {.gap = 0.12});
        EXPECT_EQ(solution.method, Method::tolls) << name;
        EXPECT_EQ(solution.status, Status::solved) << name;
        EXPECT_TRUE(verify(model, solution).valid) << name;
    }
}

}  // namespace
}  // namespace fluidopt
