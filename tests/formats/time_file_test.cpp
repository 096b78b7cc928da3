// The keys for delays and calendars, and solutions of format 2.
#include <gtest/gtest.h>

#include "fluidopt/solve.hpp"
#include "solve/cases.hpp"
#include "support/reading.hpp"
#include "support/timed_models.hpp"

namespace fluidopt::test {
namespace {

TEST(TimeFile, ReadsEveryKeyOfProcessing) {
    const Processing plant = processing(sample("paint-shop.yaml"));
    EXPECT_EQ(plant.resources[0].capacity, Steps({{0, 1}, {8, 0}}, 24));
    EXPECT_EQ(plant.activities[0].delay, 20);
    EXPECT_EQ(plant.activities[0].under_way, (std::vector<UnderWay>{{2, 2, 3}, {4, 9, 5}}));
}

TEST(TimeFile, ReadsEveryKeyOfANetwork) {
    using Schedules = std::map<std::string, Steps>;
    const auto town = std::get<Network>(parse_model(sample("town.yaml")).system);
    EXPECT_EQ(town.nodes[3].x, 2.5);
    EXPECT_EQ(town.nodes[3].y, -1);
    EXPECT_EQ(std::get<1>(town.nodes[1].arrival_rate),
              (Schedules{{"cars", Steps({{0, 2}, {4, 0}}, 10)}}));
    EXPECT_EQ(std::get<1>(town.arcs[0].travel_time).at("buses"), 2);
    EXPECT_EQ(std::get<1>(town.arcs[0].under_way).at("cars"),
              (std::vector<UnderWay>{{0.5, 0.5, 2}}));
    EXPECT_EQ(town.arcs[2].capacity_schedule,
              PerCommodity<Steps>(Schedules{{"buses", Steps({{0, 1}, {1, 0.25}})}}));
    EXPECT_EQ(town.arcs[3].capacity_schedule, PerCommodity<Steps>(Steps({{0, 0}, {1, 3}}, 6)));
}

TEST(TimeFile, ANullCoordinateIsLeftOut) {
    const Model model = parse_model(replaced(sample("town.yaml"), "x: 2.5", "x: null"));
    EXPECT_FALSE(std::get<Network>(model.system).nodes[3].x);
}

TEST(TimeFile, ModelsReadBackTheSame) {
    std::vector<Model> models{parse_model(sample("paint-shop.yaml")),
                              parse_model(sample("town.yaml"))};
    for (const auto& row : csv_rows(data_file("cases/time/expected.csv"))) {
        models.push_back(known_case("time/" + row[0]));
    }
    for (unsigned seed = 0; seed < 200; ++seed) {
        models.push_back(timed_model(seed));
    }
    for (const Model& model : models) {
        EXPECT_EQ(parse_model(to_json(model)), model) << to_json(model);
    }
}

TEST(TimeFile, CommoditiesMayBeCalledEveryAndSteps) {
    const Model model = parse_model(R"({kind: network, sink: s,
        commodities: [{name: every}, {name: steps}],
        nodes: [{name: v, arrival_rate: {every: 2, steps: [[0, 1], [3, 0]]}}]})");
    EXPECT_EQ(std::get<1>(std::get<Network>(model.system).nodes[0].arrival_rate).at("every"), 2);
}

TEST(TimeFile, ARepeatingScheduleIsNotWrittenAsCommodities) {
    const Steps shifts({{0, 1}, {1, 0}}, 2);
    const Model model{.system = Network{.sink = "s",
                                        .commodities = {{"every"}, {"steps"}},
                                        .nodes = {{.name = "v", .arrival_rate = shifts}}}};
    const auto read = std::get<Network>(parse_model(to_json(model)).system);
    EXPECT_EQ(std::get<1>(read.nodes[0].arrival_rate),
              (std::map<std::string, Steps>{{"every", shifts}, {"steps", shifts}}));
}

TEST(TimeFile, AMapOfCapacitiesMayMixSchedulesAndNumbers) {
    const std::string model = R"({kind: network, sink: s, commodities: [{name: a}, {name: b}],
        nodes: [{name: v}], arcs: [{name: r, from: v, to: s, capacity: {a: [[0, 1], [1, 2]], b: 3}}]})";
    const Arc arc = std::get<Network>(parse_model(model).system).arcs[0];
    EXPECT_EQ(std::get<1>(arc.capacity_schedule.value()).at("b"), 3);
    const Model open = parse_model(replaced(model, "b: 3", "b: unlimited"));
    EXPECT_EQ(std::get<1>(std::get<Network>(open.system).arcs[0].capacity_schedule.value()).at("b"),
              unlimited);
    EXPECT_EQ(parse_model(to_json(open)), open);
    EXPECT_TRUE(refused(replaced(model, "b: 3", "b: [[0, unlimited]]"), "finite number"));
}

TEST(TimeFile, FaultsNameTheirField) {
    const std::string plant = sample("paint-shop.yaml");
    const std::string town = sample("town.yaml");
    for (const auto& [text, from, to, expected] :
         {std::tuple{&plant, "delay: 6", "delay: -6", "delay is -6"},
          {&plant, "delay: 6", "dealy: 6", "'delay'"},
          {&plant, "[8, 0]", "[24, 0]", "capacity repeats every 24, but has a step at time 24"},
          {&plant, "every: 24", "every: 0", "capacity repeats every 0"},
          {&plant, "every: 24", "every: -24", "the period of capacity is -24"},
          {&plant, "every: 24, ", "", "'every'"},
          {&plant, "[2, 3]", "[21, 3]", "under_way arrives at time 21"},
          {&plant, "[4, 9, 5]", "[9, 4, 5]", "under_way arrives from time 9 to 4"},
          {&plant, "[2, 3]", "[2, -3]", "an amount of under_way is -3"},
          {&plant, "[2, 3]", "[2]", "[time, amount]"},
          {&town, "travel_time: 6", "travel_time: -6", "travel_time is -6"},
          {&town, "[4, 0]", "[11, 0]", "arrival_rate of 'cars' repeats every 10"},
          {&town, "{cars: [[0.5", "{trams: [[0.5", "'trams', which is not a commodity"},
          {&town, "x: 7", "x: east", "east"}}) {
        EXPECT_TRUE(refused(replaced(*text, from, to), expected)) << to;
    }
}

TEST(TimeFile, SolutionsReadBackTheSameInBothFormats) {
    for (const std::string name : {"rework", "shared-arc", "overloaded", "queue-with-arrivals",
                                   "time/near-and-far", "time/day-shift"}) {
        const Model model = known_case(name);
        const Solution solution = solve(model);
        EXPECT_EQ(parse_solution(to_json(model, solution)), solution) << name;
        const Solution own = with_own_times(solution);
        const std::string text = to_json(model, own);
        EXPECT_EQ(parse_solution(text), own) << name;
        EXPECT_NE(text.find(R"("format": 2,)"), std::string::npos) << name;
    }
}

TEST(TimeFile, ASavedSolutionOfFormat2IsStillVerified) {
    const Verdict verdict =
        verify(known_case("time/two-roads"), parse_solution(sample("two-roads-solution.json")));
    EXPECT_EQ(verdict.violation, "");
    EXPECT_EQ(verdict.cost, 57);
    EXPECT_NEAR(verdict.lower_bound, 57, 1e-12);
}

TEST(TimeFile, FaultsOfOwnTimesAreNamed) {
    const std::string text = sample("two-roads-solution.json");
    const auto unreadable = [&](const char* from, const char* to, const char* expected) {
        return fails_with([&] { return parse_solution(replaced(text, from, to)); }, expected);
    };
    EXPECT_TRUE(unreadable(R"("format": 2)", R"("format": 1)", "need format 2"));
    EXPECT_TRUE(unreadable(R"("format": 2)", R"("format": 3)", "formats 1 and 2"));
    EXPECT_TRUE(unreadable(R"("values": [6])", R"("value": [6])", "'values'"));
    for (const auto& [to, expected] : {std::pair{"[1, 3], \"values\": [6]", "start at 0"},
                                       {"[], \"values\": [6]", "start at 0"},
                                       {"[0, 3, 2], \"values\": [6, 0]", "must not fall"},
                                       {"[0, 3], \"values\": [6, 0]", "has 2 numbers"},
                                       {"[0, 3], \"values\": [-6]", "negative amount"}}) {
        const Solution solution = parse_solution(replaced(text, "[0, 3], \"values\": [6]", to));
        const std::string violation = verify(known_case("time/two-roads"), solution).violation;
        EXPECT_NE(violation.find(expected), std::string::npos) << violation;
    }
}

TEST(PlanTable, HasWorkUnderWayAndEachItemAtItsOwnTimes) {
    const Solution solution{.plan = Plan{{0, 3}, {{"v-s", {6}}}}};
    EXPECT_EQ(to_csv(known_case("time/travel-time"), solution),
              "kind,name,commodity,start,end,rate,amount,start_level,end_level,utilisation\n"
              "arc,v-s,,0,3,2,6,,,\n"
              "arc,v-s,,3,7,0,0,,,\n"
              "node,v,,0,3,,,6,0,\n"
              "node,v,,3,7,,,0,0,\n"
              "under_way,v-s,,0,3,,,0,6,\n"
              "under_way,v-s,,3,4,,,6,6,\n"
              "under_way,v-s,,4,7,,,6,0,\n"
              "resource,v-s,,0,3,,,,,1\n"
              "resource,v-s,,3,7,,,,,0\n");
}

}  // namespace
}  // namespace fluidopt::test
