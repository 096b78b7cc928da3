// Models with delays and calendars whose optima are known, and how their plans are laid out.
#include <gtest/gtest.h>

#include <algorithm>
#include <map>

#include "fluidopt/solve.hpp"
#include "fluidopt/timeline.hpp"
#include "model/network.hpp"
#include "model/own_times.hpp"
#include "solve/cases.hpp"
#include "solve/plan_items.hpp"
#include "support/mixed_models.hpp"
#include "support/reading.hpp"
#include "support/timed_models.hpp"

namespace fluidopt {
namespace {

Model time_case(const std::string& name) { return test::known_case("time/" + name); }

/// Only the plan, which is all that a timeline or a list of routes needs.
Solution with_plan(const std::string& plan) {
    return parse_solution("{format: 2, status: stalled, plan: " + plan + "}");
}

TEST(TimeCases, EachHasItsKnownOptimumToSixDigits) {
    const auto rows = test::csv_rows(test::data_file("cases/time/expected.csv"));
    ASSERT_EQ(rows.size(), 17U);
    for (const auto& row : rows) {
        SCOPED_TRACE(row[0]);
        const Model model = time_case(row[0]);
        const Solution solution = solve(model, {.gap = 1e-6});
        if (row[1] == "infeasible") {
            EXPECT_EQ(solution.status, Status::infeasible);
            EXPECT_EQ(verify(model, solution).violation, "");
            continue;
        }
        const double optimum = std::stod(row[1]);
        ASSERT_EQ(solution.status, Status::solved);
        EXPECT_LE(solution.gap, 1e-6);
        EXPECT_LE(solution.lower_bound, optimum * (1 + 1e-12));
        EXPECT_GE(solution.cost, optimum * (1 - 1e-12));
        EXPECT_EQ(verify(model, solution).violation, "");
        EXPECT_EQ(verify(model, with_own_times(solution)).violation, "");
    }
}

TEST(TimeCases, DelaysOfZeroGiveTheOldAnswersInFormat1) {
    for (const auto& row : test::csv_rows(test::data_file("cases/expected.csv"))) {
        SCOPED_TRACE(row[0]);
        const Model model = test::known_case(row[0]);
        const std::string key =
            std::holds_alternative<Network>(model.system) ? "travel_time" : "delay";
        const std::string text =
            test::replaced(to_json(model), R"("from": )", '"' + key + R"(": 0, "from": )");
        Solution before = solve(model, {.threads = 1});
        Solution after = solve(parse_model(text), {.threads = 1});
        before.statistics = after.statistics = {};
        EXPECT_EQ(after, before);
        EXPECT_NE(to_json(after).find(R"("format": 1,)"), std::string::npos);
    }
}

TEST(TimeCases, OwnTimesChangeNoVerdict) {
    for (unsigned seed = 0; seed < 120; ++seed) {
        SCOPED_TRACE(seed);
        const Model model = seed % 3 == 0   ? test::mixed_processing(seed)
                            : seed % 3 == 1 ? test::mixed_network(seed)
                                            : test::mixed_scales(seed);
        Solution solution;
        try {
            solution = solve(model, {.threads = 1});
        } catch (const InputError& error) {
            EXPECT_NE(std::string_view(error.what()).find("horizon"), std::string_view::npos);
            continue;
        }
        EXPECT_EQ(verify(model, with_own_times(solution)).violation, "");
    }
}

TEST(TimeCases, OwnTimesChangeNoFigureOfATimeline) {
    for (const auto& row : test::csv_rows(test::data_file("cases/expected.csv"))) {
        if (row[1] == "infeasible") {
            continue;
        }
        SCOPED_TRACE(row[0]);
        const Model model = test::known_case(row[0]);
        const Solution solution = solve(model);
        const Timeline common = timeline(model, solution);
        const Timeline own = timeline(model, with_own_times(solution));
        EXPECT_NEAR(own.empty_at.value_or(-1), common.empty_at.value_or(-1), 1e-9);
        ASSERT_EQ(own.stocks.size(), common.stocks.size());
        for (std::size_t k = 0; k < own.stocks.size(); ++k) {
            EXPECT_NEAR(std::ranges::max(own.stocks[k].levels),
                        std::ranges::max(common.stocks[k].levels), 1e-7);
        }
        ASSERT_EQ(own.loads.size(), common.loads.size());
        for (std::size_t i = 0; i < own.loads.size(); ++i) {
            EXPECT_NEAR(own.loads[i].worth, common.loads[i].worth, 1e-7);
            EXPECT_EQ(own.loads[i].is_bottleneck, common.loads[i].is_bottleneck);
        }
    }
}

TEST(TimeLayout, WorkUnderWayKeepsTheSystemFromBeingEmpty) {
    const Timeline course =
        timeline(time_case("travel-time"), with_plan("{times: [0, 3], amounts: {v-s: [6]}}"));
    EXPECT_EQ(course.times, (std::vector<double>{0, 3, 4, 7}));
    EXPECT_EQ(course.stocks[0].levels, (std::vector<double>{6, 0, 0, 0}));
    EXPECT_EQ(course.flows[0].under_way, (std::vector<double>{0, 6, 6, 0}));
    EXPECT_EQ(course.empty_at, 7);
}

TEST(TimeLayout, ShiftsGoOnWhileTheLastWorkIsUnderWay) {
    const Model model = parse_model(R"({kind: processing, buffers: [{name: q, initial: 1}],
        resources: [{name: m, capacity: {every: 2, steps: [[0, 1], [1, 0]]}}],
        activities: [{name: a, from: q, uses: {m: 1}, delay: 5}]})");
    const Timeline course = timeline(model, with_plan("{times: [0, 1], amounts: {a: [1]}}"));
    EXPECT_EQ(course.times, (std::vector<double>{0, 1, 2, 3, 4, 5, 6}));
    EXPECT_EQ(course.loads[0].capacity, (std::vector<double>{1, 0, 1, 0, 1, 0}));
}

TEST(TimeLayout, ASampleKeepsTheTimeOfEmptyingAndTheWorth) {
    // Each queue is served in its own unit of time, and its machine is priced in a triangle there.
    constexpr int queues = 3000;
    Processing plant;
    Solution solution{.plan = Plan{{0, 2 * queues}}, .certificate = Certificate{{0}}};
    for (int i = 0; i < queues; ++i) {
        const std::string name = std::to_string(i);
        plant.resources.push_back({name});
        plant.buffers.push_back({name, 1});
        plant.activities.push_back({name, {{name, 1}}, {}, {{name, 1}}});
        solution.plan->own_times[name] = {0, 1.0 * i, i + 1.0};
        solution.plan->amounts[name] = {0, 1};
        solution.certificate->own_resource_times[name] = {0, 1.0 * i, i + 0.5, i + 1.0};
        solution.certificate->resource_prices[name] = {0, 0, 2, 0};
    }
    const Timeline course = timeline({.system = plant}, solution);
    EXPECT_TRUE(course.is_sampled);
    EXPECT_EQ(course.empty_at, queues);
    EXPECT_EQ(std::ranges::count(course.loads, 1.0, &Timeline::Load::worth), queues);
}

std::string routes_of(const std::string& model, const std::string& plan) {
    const std::string table = to_csv(list_routes(parse_model(model), with_plan(plan)));
    return table.substr(table.find('\n') + 1);
}

constexpr const char* two_arcs = R"({kind: network, sink: s,
    nodes: [{name: a, supply: 4}, {name: b}],
    arcs: [{name: ab, from: a, to: b, travel_time: 3}, {name: bs, from: b, to: s}]})";

TEST(TimeRoutes, TravelIsNotWaiting) {
    EXPECT_EQ(routes_of(two_arcs, "{times: [0, 2, 3, 5], amounts: {ab: [4, 0, 0], bs: [0, 0, 4]}}"),
              "0,a,,ab > bs,0,2,2,4\n");
}

TEST(TimeRoutes, AWaitBeginsANewLeg) {
    // All 4 reach b at t = 3, and leave it from 4 to 8.
    EXPECT_EQ(routes_of(two_arcs, "{times: [0, 0, 4, 8], amounts: {ab: [4, 0, 0], bs: [0, 0, 4]}}"),
              "0,a,,ab,0,0,,4\n0,a,,bs,4,8,1,4\n");
}

TEST(TimeRoutes, WorkThatWasUnderWayStartsWhereItArrives) {
    const std::string model =
        test::replaced(two_arcs, "travel_time: 3", "travel_time: 3, under_way: [[1, 2, 5]]");
    EXPECT_EQ(routes_of(model, R"({times: [0, 1, 2, 3, 4],
                                   amounts: {ab: [4, 0, 0, 0], bs: [0, 5, 0, 4]}})"),
              "0,a,,ab > bs,0,1,4,4\n1,b,,bs,1,2,5,5\n");
}

TEST(TimeRoutes, ASliverBeforeTheNextArcOpensLosesNoWork) {
    const auto legs = list_routes(parse_model(two_arcs), with_plan(R"({times: [0, 2], amounts:
        {ab: [4], bs: {times: [0, 3.00000000001, 5], values: [0, 4]}}})"));
    double through = 0;
    for (const RouteLeg& leg : legs) {
        through += leg.arcs.back() == "bs" ? leg.amount : 0.0;
    }
    EXPECT_NEAR(through, 4, 1e-8);
}

TEST(TimeRoutes, MayGoRoundACycleThatTakesTime) {
    const std::string model = R"({kind: network, sink: s, nodes: [{name: a, supply: 1}],
        arcs: [{name: ring, from: a, to: a, travel_time: 1}, {name: out, from: a, to: s}]})";
    EXPECT_EQ(routes_of(model, "{times: [0, 2, 3], amounts: {ring: [2, 0], out: [0, 1]}}"),
              "0,a,,ring > ring > out,0,1,1,1\n");
}

TEST(TimeRoutes, AreRefusedWhereDelayedWorkSplits) {
    const std::string model = R"({kind: processing, buffers: [{name: a}, {name: b}],
        activities: [{name: cut, from: a, to: {a: 1, b: 1}, delay: 1}]})";
    EXPECT_TRUE(test::fails_with([&] { return routes_of(model, "{times: [0]}"); }, "no routes"));
}

/// Per arc and commodity.
using Passages = std::map<std::pair<std::string, std::string>, Pieces>;

double passed_by(const Pieces& pieces, double time) {
    double sum = 0;
    for (const Piece& piece : pieces) {
        sum += time >= piece.end    ? piece.amount
               : time > piece.start ? piece.rate() * (time - piece.start)
                                    : 0.0;
    }
    return sum;
}

/// Also checks that no leg sets out before the one before it has arrived.
Passages passages_of(const Network& network, const std::vector<RouteLeg>& legs) {
    Passages passages;
    Piece arrival;
    int route = -1;
    for (const RouteLeg& leg : legs) {
        if (std::exchange(route, leg.route) == leg.route) {
            EXPECT_GE(leg.start, arrival.start - 1e-6);
            EXPECT_GE(leg.end, arrival.end - 1e-6);
        }
        arrival = {leg.start, leg.end, leg.amount};
        for (const std::string& name : leg.arcs) {
            passages[{name, leg.commodity}].push_back(arrival);
            const Arc& arc = *std::ranges::find(network.arcs, name, &Arc::name);
            arrival = arrival.later_by(value_for(arc.travel_time, {leg.commodity}, 0.0));
        }
    }
    return passages;
}

TEST(TimeRoutes, AddUpToThePlanAtEveryTime) {
    int checked = 0;
    for (unsigned seed = 1; seed < 200; seed += 2) {
        SCOPED_TRACE(seed);
        const Model model = test::timed_model(seed);
        Solution solution;
        try {
            solution = with_own_times(solve(model, {.gap = 1e-2, .threads = 1}));
        } catch (const InputError& error) {
            EXPECT_NE(std::string_view(error.what()).find("horizon"), std::string_view::npos);
        }
        if (!solution.plan) {
            continue;
        }
        Passages listed =
            passages_of(std::get<Network>(model.system), list_routes(model, solution));
        const PlanItems table = plan_items(model, solution);
        for (const PlanItem& item : table.items) {
            const std::vector<double>& times = table.times_of(item);
            double planned = 0;
            for (std::size_t n = 0; item.kind == PlanItem::Kind::flow && n + 1 < times.size();
                 ++n) {
                const Pieces& pieces = listed[{item.name, item.commodity}];
                planned += item.values[n];
                EXPECT_GE(passed_by(pieces, times[n + 1] + 1e-9), planned - 1e-6) << item.name;
                EXPECT_LE(passed_by(pieces, times[n + 1] - 1e-9), planned + 1e-6) << item.name;
            }
        }
        ++checked;
    }
    EXPECT_GE(checked, 50);
}

}  // namespace
}  // namespace fluidopt
