// Demand, orders, deliveries, costs that change and work that may stay, on models worked by hand.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include "fluidopt/orders.hpp"
#include "fluidopt/schedule.hpp"
#include "fluidopt/solve.hpp"
#include "fluidopt/timeline.hpp"
#include "solve/cases.hpp"
#include "support/reading.hpp"

namespace fluidopt {
namespace {

Model plant_with(const std::string& keys) {
    return parse_model("{kind: processing, " + keys + "}");
}

Solution exactly(const Model& model) {
    Solution solution = solve(model, {.gap = 1e-7});
    EXPECT_EQ(verify(model, parse_solution(to_json(solution))).violation, "");
    return solution;
}

void expect_optimum(const std::string& keys, double optimum) {
    const Solution solution = exactly(plant_with(keys));
    EXPECT_EQ(solution.status, Status::solved) << solution.message;
    EXPECT_NEAR(solution.cost, optimum, 1e-6 * optimum);
    EXPECT_LE(solution.lower_bound, optimum * (1 + 1e-12));
}

Verdict verdict_on(const Model& model, const std::string& keys) {
    return verify(model, parse_solution("{format: 2, status: solved, " + keys + "}"));
}

TEST(Demand, MaterialCanBeBought) {
    EXPECT_NEAR(exactly(read_model(test::data_file("faults/no-source.yaml"))).cost, 6422.5, 1e-3);
}

TEST(Demand, ASolutionHasOnlyTheModelsNames) {
    const Model model = test::known_case("time/order-late");
    const Solution solution = exactly(model);
    ASSERT_TRUE(solution.plan && solution.certificate);
    EXPECT_EQ(solution.plan->amounts.size(), 1U);
    EXPECT_EQ(solution.certificate->prices.size(), 1U);
    Solution forged = solution;
    forged.plan->amounts["stock (fill)"] = {6};
    EXPECT_NE(verify(model, forged).violation.find("not in the model"), std::string::npos);
}

TEST(Demand, AnOrderAtTheHorizonCountsAndALaterOneDoesNot) {
    // 4 are made from 2 to 6, and wait 2 on average.
    expect_optimum(
        R"(horizon: 6, resources: [{name: m}], buffers: [{name: s, orders: [[6, 4], [7, 9]]}],
        activities: [{name: make, to: s, uses: {m: 1}}])",
        8);
}

TEST(Demand, APurchaseWithALeadTimeArrivesJustWhenItIsDue) {
    expect_optimum(R"(resources: [{name: supplier, capacity: unlimited}],
        buffers: [{name: raw, holding_cost: 2}, {name: s, orders: [[0.7, 3]]}],
        activities: [{name: buy, to: raw, cost: 5, delay: 0.1, uses: {supplier: 9}},
                     {name: dry, from: raw, to: s, delay: 0.2}])",
                   3 * (5 + 2 * 0.2));
}

TEST(Demand, ADeliveryServesAnOrderAtTheSameInstant) {
    expect_optimum("buffers: [{name: s, deliveries: [[1, 2], [3, 5]], orders: [[3, 7]]}]", 4);
}

TEST(Demand, NoActivityTakesWhatIsOnlyOwed) {
    // The dear order could be met from a backlog at `part`, if that were allowed.
    expect_optimum(R"(buffers: [{name: part, deliveries: [[4, 1]], backlog_cost: 1},
        {name: kit, orders: [[0, 1]], backlog_cost: 10}], activities: [{name: pack, from: part, to: kit}])",
                   40);
}

TEST(Demand, StockIsKeptBackForADearerUse) {
    // The spare part waits 5 for the delivery. The one in stock waits until 2, to be packed.
    const Model model = plant_with(R"(buffers: [
        {name: part, initial: 1, deliveries: [[5, 1]], orders: [[0, 1]], backlog_cost: 1},
        {name: kit, holding_cost: 3, orders: [[2, 1]], backlog_cost: 10}],
        activities: [{name: pack, from: part, to: kit}])");
    const Solution solution = exactly(model);
    EXPECT_NEAR(solution.cost, 7, 1e-5);
    const Timeline course = timeline(model, solution);
    ASSERT_EQ(course.stocks.size(), 2U);
    EXPECT_NEAR(course.stocks[0].levels[1], 1, 1e-6);
    EXPECT_NEAR(course.stocks[0].backlog[1], 1, 1e-6);
    EXPECT_EQ(course.flows.size(), 1U);
}

TEST(Demand, ACostHoldsFromItsOwnTimeEvenAtTheEnd) {
    for (const std::string top : {"horizon: 3,", ""}) {
        for (const std::string cost : {"[[0, 4], [3, 1]]", "{every: 6, steps: [[0, 4], [3, 1]]}"}) {
            expect_optimum(fmt::format("{} buffers: [{{name: s, orders: [[3, 2]]}}], activities: "
                                       "[{{name: buy, to: s, cost: {}}}]",
                                       top, cost),
                           2);
        }
    }
}

TEST(Demand, TheLastChanceAtALowerCostIsTaken) {
    expect_optimum(
        "buffers: [{name: s, orders: [[5, 2]]}], activities: [{name: buy, to: s, cost: [[0, 1], "
        "[3, 9]]}]",
        2 * (1 + 2));
}

TEST(Demand, WhatCannotBeOnTimeIsNamedWithItsDateAndShortfall) {
    Model model = test::known_case("time/order-impossible");
    const auto says = [&](std::string_view words) {
        const Solution solution = exactly(model);
        return solution.status == Status::infeasible &&
               solution.message.find(words) != std::string::npos;
    };
    EXPECT_TRUE(says("buffer 'stock' cannot meet its demand on time: 6 are due by time 4"));
    EXPECT_TRUE(says("is 4 short"));
    model.time_unit = TimeUnit::days;
    EXPECT_TRUE(says("by day 4"));
    model.start = "2027-02-26";
    EXPECT_TRUE(says("by 2027-03-02"));
}

TEST(Demand, IsRefusedByTheScheduler) {
    EXPECT_TRUE(
        test::fails_with([] { return schedule(test::known_case("time/order-late")); }, "orders"));
}

TEST(Demand, LevelsCanBeChangedAndSolvedAgain) {
    Solver solver(test::known_case("time/order-late"));
    solver.set_initial({{"stock", 6}});
    EXPECT_NEAR(solver.solve().cost, 6 * 4, 1e-6);
    EXPECT_TRUE(test::fails_with(
        [&] {
            solver.set_initial({{"stock (backlog)", 1}});
            return 0;
        },
        "not a buffer"));
}

TEST(OrderBook, SaysWhatIsLateAndWhatOneMoreWouldCost) {
    // Two units an hour arrive from 3 to 6, for an order of 6 at 4.
    const Model model = test::known_case("time/order-late");
    const OrderBook book = order_book(model, exactly(model));
    ASSERT_EQ(book.orders.size(), 1U);
    EXPECT_NEAR(book.orders[0].late, 4, 1e-6);
    EXPECT_NEAR(book.orders[0].done_at.value(), 6, 1e-6);
    const OrderBook::Product& product = book.products.at(0);
    EXPECT_NEAR(product.late, 4, 1e-6);
    EXPECT_NEAR(product.longest_wait, 2, 1e-5);
    EXPECT_NEAR(product.backlog_cost, 20, 1e-5);
    // It waits until 3 and takes the first unit, which would have been held until 4. The order is
    // then short of one more until 6.
    EXPECT_NEAR(product.cost_of_one_more(1), 10 - 1 + 10, 1e-4);
    EXPECT_NEAR(product.cost_of_one_more(4), 10, 1e-4);
    EXPECT_NEAR(product.cost_of_one_more(9), 0, 1e-4);
}

TEST(OrderBook, PricesTimesAtWhichNothingIsDue) {
    const Model model =
        plant_with(R"(horizon: 20, resources: [{name: m, capacity: [[0, 1], [12, 0]]}],
        buffers: [{name: s, orders: [[6, 1]]}], activities: [{name: make, to: s, uses: {m: 1}, cost: 7, delay: 2}])");
    const OrderBook::Product product = order_book(model, exactly(model)).products.at(0);
    EXPECT_EQ(product.cost_of_one_more(1), unlimited);
    EXPECT_NEAR(product.cost_of_one_more(6), 7 + 1, 1e-4);
    EXPECT_NEAR(product.cost_of_one_more(10), 7, 1e-4);
    EXPECT_NEAR(product.cost_of_one_more(17), 7 + 3, 1e-4);
}

TEST(DemandProofs, AJumpAtTheTimeOfAnOrderIsPutOff) {
    const Verdict verdict =
        verdict_on(test::known_case("time/order-on-time"), R"(cost: 9, lower_bound: 9, gap: 0,
        plan: {times: [0, 4, 7], amounts: {make: [0, 6]}},
        certificate: {times: [0], prices: {stock: {times: [0, 7, 10, 10], values: [0, 0, -3, 0]}},
                      resource_prices: {m: {times: [0, 4, 7, 7], values: [0, 0, 6, 0]}}})");
    EXPECT_EQ(verdict.violation, "");
    EXPECT_NEAR(verdict.lower_bound, 9, 1e-8);
}

TEST(DemandProofs, AnOrderAndADeliveryAtOneInstantGetOnePrice) {
    const Model model =
        plant_with("horizon: 9, buffers: [{name: s, deliveries: [[3, 7]], orders: [[3, 7]]}]");
    const Verdict verdict =
        verdict_on(model, R"(cost: 0, lower_bound: 0, gap: 0, plan: {times: [0, 9]},
        certificate: {times: [0, 3, 3, 9], prices: {s: [-5, -5, 0, 0]}})");
    EXPECT_EQ(verdict.violation, "");
    EXPECT_EQ(verdict.lower_bound, 0);
}

TEST(DemandProofs, APriceAtTheVeryHorizonMustLetNothingEarn) {
    const Model model = plant_with(R"(horizon: 3, buffers: [{name: s, orders: [[3, 2]]}],
        activities: [{name: buy, to: s, cost: [[0, 4], [3, 1]]}])");
    const Verdict verdict = verdict_on(model, R"(cost: 8, lower_bound: 8, gap: 0,
        plan: {times: [0, 2, 2, 3], amounts: {buy: [0, 2, 0]}}, certificate: {times: [0, 3], prices: {s: [-4, -4]}})");
    EXPECT_FALSE(verdict.valid);
    EXPECT_NE(verdict_on(model, R"(cost: 2, lower_bound: 8, gap: 0,
        plan: {times: [0, 3, 3], amounts: {buy: [0, 2]}}, certificate: {times: [0, 3], prices: {s: [-4, -4]}})")
                  .violation.find("earn 3"),
              std::string::npos);
}

TEST(DemandProofs, ALateOrderIsNoPlanWhereNothingMayBeLate) {
    const Verdict verdict =
        verdict_on(test::known_case("time/order-on-time"), R"(cost: 4, lower_bound: 0, gap: 1,
        plan: {times: [0, 5, 8], amounts: {make: [0, 6]}}, certificate: {times: [0]})");
    EXPECT_EQ(verdict.violation, "buffer 'stock' has the negative level -2 at t = 10");
}

TEST(DemandProofs, BuyingAndDiscardingBuysNoTolerance) {
    const Model model = plant_with(R"(buffers: [{name: s, orders: [[5, 2]]}],
        activities: [{name: buy, to: s, cost: [[0, 0], [1, 9]]}, {name: scrap, from: s}])");
    const Verdict verdict = verdict_on(model, R"(cost: 0, lower_bound: 0, gap: 0,
        plan: {times: [0, 0], amounts: {buy: [1e12], scrap: [1e12]}}, certificate: {times: [0]})");
    EXPECT_FALSE(verdict.valid);
}

TEST(Staying, APriceThatLastsIsPaidForByTheRoomOrRefused) {
    const std::string keys = R"(cost: 0, lower_bound: 0, gap: 0, plan: {times: [0]},
        certificate: {times: [0], prices: {s: [1]}})";
    const std::string buffer = "buffers: [{name: s, initial: 3, holding_cost: 0, may_stay: true";
    EXPECT_FALSE(verdict_on(plant_with(buffer + "}]"), keys).valid);
    EXPECT_EQ(verdict_on(plant_with(buffer + ", storage: 3}]"), keys).violation, "");
}

TEST(Staying, WhatStaysShowsInTheTimeline) {
    Model model = test::known_case("time/shelter");
    for (const double room : {40.0, unlimited}) {
        std::get<Network>(model.system).nodes[1].storage = room;
        const Timeline course = timeline(model, exactly(model));
        EXPECT_TRUE(course.stocks[1].may_stay);
        EXPECT_NEAR(course.stocks[1].levels.back(), room == 40 ? 40 : 80, 1e-4);
        EXPECT_NEAR(course.empty_at.value(), room == 40 ? 12 : 4, 1e-2);
    }
}

}  // namespace
}  // namespace fluidopt
