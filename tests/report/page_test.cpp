// What a page holds. tests/python/test_report.py checks how a browser shows it.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include <cmath>

#include "fluidopt/error.hpp"
#include "fluidopt/io.hpp"
#include "fluidopt/report.hpp"
#include "fluidopt/solve.hpp"
#include "support/paths.hpp"

namespace fluidopt {
namespace {

/// The JSON in the page.
std::string page_data(const std::string& page) {
    const std::size_t start = page.find("application/json\">");
    return page.substr(start, page.find("</script>", start) - start);
}

bool has(const std::string& text, std::string_view part) {
    return text.find(part) != std::string::npos;
}

/// Two units drain at a net rate of 1, which costs 2 * 2 / 2; these prices prove it.
struct OneQueue {
    Model model{.system = Processing{{{"m"}}, {{"q", 2}}, {{"serve", {{"q", 1}}, {}, {{"m", 1}}}}}};
    Solution solution{.status = Status::solved,
                      .cost = 2,
                      .lower_bound = 2,
                      .plan = Plan{{0, 2}, {{"serve", {2}}}},
                      .certificate = Certificate{{0, 2}, {{"q", {2, 0}}}, {{"m", {2, 0}}}}};
};

TEST(ReportPage, ShowsTheJudgedFigures) {
    const OneQueue queue;
    const std::string data = page_data(html_report(queue.model, queue.solution));
    EXPECT_TRUE(has(data, R"("valid":true,"cost":2,"lowerBound":2,)")) << data;
    EXPECT_TRUE(has(data, R"("emptyAt":2,)")) << data;
    EXPECT_TRUE(has(data, R"("name":"m","mean":1,"full":1,"worth":2,)")) << data;
}

TEST(ReportPage, HoldsNoBoundOrPriceOfAnInvalidSolution) {
    OneQueue queue;
    queue.solution.certificate->prices["q"] = {5, 0};
    const std::string data = page_data(html_report(queue.model, queue.solution));
    EXPECT_TRUE(has(data, R"("valid":false,"violation":)")) << data;
    EXPECT_FALSE(has(data, "lowerBound"));
    EXPECT_FALSE(has(data, R"("prices")"));
}

TEST(ReportPage, RefusesAPlanOfAnotherModel) {
    OneQueue queue;
    queue.solution.plan->amounts["other"] = {1};
    EXPECT_THROW((void)html_report(queue.model, queue.solution), InputError);
}

TEST(ReportPage, GivesTheReasonWhenThereIsNoPlan) {
    const Model model = read_model(test::data_file("cases/no-way-out.json"));
    const Solution solution = solve(model);
    const std::string data = page_data(html_report(model, solution));
    EXPECT_TRUE(has(data, R"("status":"infeasible")"));
    EXPECT_TRUE(has(data, solution.message)) << data;
    EXPECT_FALSE(has(data, R"("times")"));
}

TEST(ReportPage, NamesProductsByTheWordsTheirBuffersShare) {
    Processing plant{{{"m"}}};
    for (const auto& [first, second] : {std::pair{"gear/saw", "gear/sand"}, {"b1", "b2"}}) {
        plant.buffers.push_back({first, 1});
        plant.buffers.push_back({second, 1});
        plant.activities.push_back({first, {{first, 1}}, {{second, 1}}, {{"m", 1}}});
        plant.activities.push_back({second, {{second, 1}}, {}, {{"m", 1}}});
    }
    const Model model{.system = plant};
    const std::string data = page_data(html_report(model, solve(model)));
    EXPECT_TRUE(has(data, R"({"by":"product","bands":[{"name":"gear",)")) << data;
    EXPECT_TRUE(has(data, R"({"name":"b1 onwards",)")) << data;
}

TEST(ReportPage, LargePlanStaysUnderThreeMegabytes) {
    // Every machine serves 20 queues at rates that differ in each of 1,000 intervals.
    constexpr int machines = 60;
    constexpr int intervals = 1000;
    Processing plant;
    Plan plan;
    for (int n = 0; n <= intervals; ++n) {
        plan.times.push_back(n * n / 7.0);
    }
    for (int i = 0; i < 20 * machines; ++i) {
        const std::string name = fmt::format("queue {}", i);
        const std::string machine = fmt::format("machine {}", i % machines);
        if (i < machines) {
            plant.resources.push_back({machine});
        }
        plant.buffers.push_back({name, 1e4});
        plant.activities.push_back({name, {{name, 1}}, {}, {{machine, 1e-3}}});
        std::vector<double>& amounts = plan.amounts[name];
        for (int n = 0; n < intervals; ++n) {
            amounts.push_back(1.0 / (1 + (i * 31 + n * 17) % 97));
        }
    }
    const Model model{.horizon = plan.times.back(), .system = plant};
    const std::string page = html_report(model, {.plan = plan});
    EXPECT_LT(page.size(), 3'000'000U);
    EXPECT_TRUE(has(page, "1186 other buffers"));
}

TEST(ReportPage, ShowsWorkUnderWayBesideWorkWaiting) {
    const Model model = read_model(test::data_file("cases/time/travel-time.json"));
    const std::string data = page_data(html_report(model, {.plan = Plan{{0, 3}, {{"v-s", {6}}}}}));
    for (const char* expected :
         {R"("times":[0,3,4,7])", R"({"name":"v","colour":0,"values":[6,0,0,0]})",
          R"({"name":"under way","colour":21,"values":[0,6,6,0]})",
          R"("underWay":[{"name":"v-s","start":0,"peak":6,)", R"("underWay":[0,6,6,0])"}) {
        EXPECT_TRUE(has(data, expected)) << expected << " in " << data;
    }
}

TEST(ReportPage, CountsThePiecesOfTheActivityWithMost) {
    const Model model = read_model(test::data_file("cases/time/drying-time.json"));
    const std::string data = page_data(html_report(model, solve(model, {.gap = 1e-6})));
    EXPECT_TRUE(has(data, R"("pieces":4,"ownTimes":true,)")) << data;
}

TEST(ReportPage, DrawsPositionsArrivalsAndClosures) {
    const Model model = read_model(test::data_file("io/town.yaml"));
    const std::string data = page_data(html_report(model, solve(model)));
    for (const char* expected : {R"("position":[2.5,-1])", R"({"name":"arrivals",)", R"("full":"2)",
                                 R"({"name":"buses, under way","colour":15,)"}) {
        EXPECT_TRUE(has(data, expected)) << expected << " in " << data;
    }
}

TEST(ReportPage, LoadFollowsOneCommoditysOwnSchedule) {
    const Model model = parse_model(R"({kind: network, sink: s, commodities: [{name: a}],
        nodes: [{name: v, supply: 5}],
        arcs: [{name: r, from: v, to: s, capacity: {a: [[0, 1], [1, 4]]}}]})");
    const Plan plan{{0, 1, 2}, {{"r [a] (at 1)", {1, 0}}, {"r [a] (at 4)", {0, 4}}}};
    const std::string data = page_data(html_report(model, {.plan = plan}));
    EXPECT_TRUE(has(data, R"("bands":[{"name":"r","colour":0,"values":[1,1]}])")) << data;
}

TEST(ReportPage, LargeNetworkWithOwnTimesGetsAMapAndStaysUnderThreeMegabytes) {
    // Each node of a grid sends its supply to the right in 17 pieces, at times of its own.
    constexpr int nodes = 6000;
    constexpr int pieces = 17;
    Network network{.sink = "s"};
    Plan plan{{0, 100}};
    for (int i = 0; i < nodes; ++i) {
        const std::string name = std::to_string(i);
        network.nodes.push_back(
            {.name = name, .supply = 100.0, .x = i % 100, .y = std::floor(i / 100.0)});
        network.arcs.push_back({.name = name,
                                .from = name,
                                .to = i % 100 == 99 ? "s" : std::to_string(i + 1),
                                .capacity = 2.0,
                                .travel_time = 1 + i / 7000.0});
        for (int n = 0; n < pieces; ++n) {
            plan.own_times[name].push_back(n * (5 + i / 7000.0));
            plan.amounts[name].push_back(1 + (i + n) % 5);
        }
        plan.own_times[name].push_back(100);
    }
    const std::string page = html_report({.horizon = 100, .system = network}, {.plan = plan});
    EXPECT_LT(page.size(), 3'000'000U);
    EXPECT_TRUE(has(page, R"("sampled":true)"));
    EXPECT_TRUE(has(page, R"("map":{"end":100,)"));
    EXPECT_TRUE(has(page, R"("underWayCount":6000)"));
}

}  // namespace
}  // namespace fluidopt
