// The engine for order books on small plants, against the adaptive engine's bracket.
#include "orders/engine.hpp"

#include <gtest/gtest.h>

#include "fluidopt/io.hpp"
#include "fluidopt/solve.hpp"
#include "fluidopt/timeline.hpp"
#include "orders/sweep.hpp"

namespace fluidopt {
namespace {

constexpr double plant_gap = 5e-3;

Model small_plant() {
    return parse_model(R"({kind: processing, horizon: 48,
        resources: [{name: mill, capacity: {every: 24, steps: [[0, 0], [4, 1], [20, 0]]}},
                    {name: line, capacity: {every: 24, steps: [[0, 1], [16, 0]]}},
                    {name: crew, capacity: {every: 24, steps: [[0, 0], [2, 1], [18, 0]]}}],
        buffers: [{name: steel, initial: 12, holding_cost: 0.1, deliveries: [[6, 10]]},
                  {name: part, initial: 3, holding_cost: 0.3},
                  {name: pump, holding_cost: 1, backlog_cost: 12,
                   orders: [[12, 5], [30, 6], [42, 4]]},
                  {name: valve, initial: 1, holding_cost: 0.5, backlog_cost: 4,
                   orders: [[12, 6], [18, 4], [42, 9]]}],
        activities: [{name: buy, to: steel, cost: 0.2, delay: 8},
                     {name: cut, from: steel, to: part, uses: {mill: 0.4}},
                     {name: pump, from: {part: 2}, to: pump, uses: {line: 0.8}, delay: 2},
                     {name: valve, from: {part: 1, steel: 1}, to: valve, uses: {line: 0.5}}]})");
}

/// A test can then add some, and keep its references to the others.
Model with_room_for_buffers(Model model) {
    std::get<Processing>(model.system).buffers.reserve(8);
    return model;
}

class OrderEngine : public ::testing::Test {
protected:
    /// With no other engine to fall back on.
    void expect_solved() const {
        const Problem problem = lower(model);
        const TimedProblem timed(problem);
        const std::optional<orders::Plant> plant = orders::as_plant(timed);
        ASSERT_TRUE(plant);
        const SolveOptions options{.method = Method::adaptive, .gap = plant_gap, .threads = 1};
        const Monitor monitor(options);
        Team team(1);
        Statistics statistics;
        timed::Keeper best(timed, 0);
        EXPECT_FALSE(
            orders::solve_order_book(*plant, plant_gap, best, {monitor, team, statistics}));
        EXPECT_LE(best.gap(), plant_gap) << best.cost() << " against " << best.bound();
        const Solution other = solve(model, options);
        EXPECT_LE(best.bound(), other.cost * (1 + 1e-7));
        EXPECT_LE(other.lower_bound, best.cost() * (1 + 1e-7));
    }

    static std::optional<OwnPrices> obstacle_of(const Problem& problem) {
        const TimedProblem timed(problem);
        const SolveOptions options;
        const Monitor monitor(options);
        Team team(1);
        Statistics statistics;
        timed::Keeper best(timed, 0);
        return orders::solve_order_book(orders::as_plant(timed).value(), plant_gap, best,
                                        {monitor, team, statistics});
    }

    void add_offcuts(const Buffer& offcuts) {
        system.buffers.push_back(offcuts);
        system.activities[1].to.emplace_back(offcuts.name, 0.25);
    }

    void add_rework() {
        system.buffers.push_back({.name = "rejects", .holding_cost = 0.4});
        system.activities[2].to = {{"pump", 0.85}, {"rejects", 0.15}};
        system.activities.push_back({.name = "repair",
                                     .from = {{"rejects", 1}},
                                     .to = {{"pump", 0.7}, {"part", 0.4}},
                                     .uses = {{"line", 0.3}}});
    }

    void forbid_lateness() {
        pump.backlog_cost.reset();
        valve.backlog_cost.reset();
    }

    /// Multiplies all times, and all amounts.
    void rescale(double time, double amount) {
        model.horizon = model.horizon.value_or(0) * time;
        for (Resource& resource : system.resources) {
            resource.capacity.every = resource.capacity.every.value_or(0) * time;
            for (Steps::Step& step : resource.capacity.steps) {
                step.from *= time;
            }
        }
        for (Buffer& buffer : system.buffers) {
            buffer.initial *= amount;
            for (std::vector<Dated>* list : {&buffer.orders, &buffer.deliveries}) {
                for (Dated& dated : *list) {
                    dated = {dated.time * time, dated.amount * amount};
                }
            }
        }
        for (Activity& activity : system.activities) {
            activity.delay *= time;
            activity.cost *= time;
            for (auto& [name, use] : activity.uses) {
                use *= time / amount;
            }
        }
    }

    Model model = with_room_for_buffers(small_plant());
    Processing& system = std::get<Processing>(model.system);
    Buffer& part = system.buffers[1];
    Buffer& pump = system.buffers[2];
    Buffer& valve = system.buffers[3];
};

TEST_F(OrderEngine, SolvesAPlantOnShifts) { expect_solved(); }

TEST_F(OrderEngine, TakesDueTimesOffAnyGrid) {
    pump.orders[0].time = 12.34567;
    valve.orders[2].time = 39.87654;
    expect_solved();
}

TEST_F(OrderEngine, TakesDelaysOffAnyGrid) {
    system.activities[2].delay = 1.234567;
    expect_solved();
}

TEST_F(OrderEngine, LetsNothingBeLateWithoutABacklogCost) {
    forbid_lateness();
    expect_solved();
}

TEST_F(OrderEngine, ProvesThatAnOrderCannotBeMet) {
    forbid_lateness();
    pump.orders[0].amount = 9;
    const Solution solution = solve(model, {.method = Method::orders, .threads = 1});
    EXPECT_EQ(solution.status, Status::infeasible);
    EXPECT_EQ(verify(model, solution).violation, "");
}

TEST_F(OrderEngine, NeedsNoHorizon) {
    model.horizon.reset();
    for (Resource& resource : system.resources) {
        resource.capacity = 0.6;
    }
    expect_solved();
}

TEST_F(OrderEngine, TakesADemandRateBesideOrders) {
    valve.demand_rate = Steps({{0, 0.1}, {24, 0.3}});
    expect_solved();
}

TEST_F(OrderEngine, SellsSpareParts) {
    part.orders = {{8, 9}, {32, 5}};
    part.backlog_cost = 0.5;
    expect_solved();
    part.orders[0].amount = 2;
    part.backlog_cost.reset();
    expect_solved();
}

TEST_F(OrderEngine, ServesOrdersInAnInstant) {
    system.activities[3].uses.clear();
    system.activities.push_back({.name = "import", .to = {{"pump", 1}}, .cost = 6, .delay = 4});
    expect_solved();
    forbid_lateness();
    expect_solved();
}

TEST_F(OrderEngine, FollowsCostSchedules) {
    system.activities[1].cost_schedule = Steps({{0, 0.5}, {8, 3}, {16, 0.5}}, 24);
    expect_solved();
}

TEST_F(OrderEngine, BooksTwoResourcesAtOnce) {
    system.activities[1].uses.emplace_back("crew", 0.2);
    system.activities[2].uses.emplace_back("crew", 0.9);
    expect_solved();
}

TEST_F(OrderEngine, NeedsNoShifts) {
    for (Resource& resource : system.resources) {
        resource.capacity = 0.6;
    }
    expect_solved();
}

TEST_F(OrderEngine, TakesTimesInDaysAndLargeAmounts) {
    rescale(1.0 / 24, 1e6);
    expect_solved();
}

TEST_F(OrderEngine, TakesTimesInMinutesAndSmallAmounts) {
    rescale(60, 1e-6);
    forbid_lateness();
    expect_solved();
}

TEST_F(OrderEngine, KeepsWithinStorageLimits) {
    system.buffers[0].storage = 22;
    part.storage = 4;
    // Less than an order, some of which must then be late.
    pump.storage = 4;
    valve.storage = 5;
    expect_solved();
}

TEST_F(OrderEngine, PassesWorkThroughABufferWithNoRoom) {
    part.initial = 0;
    part.storage = 0;
    expect_solved();
}

TEST_F(OrderEngine, MakesRoomForADelivery) {
    system.buffers[0].storage = 19;
    expect_solved();
}

TEST_F(OrderEngine, SellsSparePartsFromALimitedStore) {
    part.orders = {{8, 9}, {32, 5}};
    part.backlog_cost = 0.5;
    part.storage = 6;
    expect_solved();
}

TEST_F(OrderEngine, ProvesThatAnOrderHasNoRoom) {
    forbid_lateness();
    valve.storage = 8;
    const Problem problem = lower(model);
    const std::optional<OwnPrices> proof = obstacle_of(problem);
    ASSERT_TRUE(proof);
    EXPECT_TRUE(judge_infeasibility(problem, *proof).valid());
}

TEST_F(OrderEngine, ScrapsAByProduct) {
    add_offcuts({.name = "offcuts", .holding_cost = 0.05, .storage = 1});
    system.activities.push_back({.name = "scrap", .from = {{"offcuts", 1}}, .cost = 0.1});
    expect_solved();
    system.activities.back().uses = {{"crew", 0.5}};
    expect_solved();
}

TEST_F(OrderEngine, LeavesAByProductInALimitedStore) {
    add_offcuts({.name = "offcuts", .holding_cost = 0, .storage = 5, .may_stay = true});
    system.activities.push_back({.name = "scrap", .from = {{"offcuts", 1}}, .cost = 1});
    expect_solved();
    model.horizon.reset();
    for (Resource& resource : system.resources) {
        resource.capacity = 0.6;
    }
    expect_solved();
}

TEST_F(OrderEngine, SellsACoProduct) {
    system.activities[2].to.emplace_back("valve", 0.5);
    expect_solved();
}

TEST_F(OrderEngine, ReworksRejects) {
    add_rework();
    expect_solved();
}

TEST_F(OrderEngine, FollowsALoopThatTakesNoTime) {
    system.activities[3].to = {{"valve", 0.8}, {"part", 0.2}};
    system.activities.push_back(
        {.name = "melt", .from = {{"part", 1}}, .to = {{"steel", 0.9}}, .uses = {{"crew", 0.1}}});
    expect_solved();
}

TEST_F(OrderEngine, TakesLimitsByProductsAndReworkTogether) {
    add_rework();
    add_offcuts({.name = "offcuts", .holding_cost = 0.05, .storage = 0});
    system.activities.push_back({.name = "scrap", .from = {{"offcuts", 1}}, .cost = 0.1});
    part.storage = 4;
    pump.storage = 5;
    expect_solved();
}

TEST_F(OrderEngine, NamesAnOrderThatALargePlantCannotMakeInTime) {
    forbid_lateness();
    model.horizon = 480;
    pump.orders[0].amount = 9;
    for (int copy = 0; copy < 50; ++copy) {
        system.activities.push_back(system.activities[1]);
        system.activities.back().name += std::to_string(copy);
    }
    const Solution solution = solve(model, {.method = Method::orders, .threads = 1});
    EXPECT_EQ(solution.status, Status::infeasible);
    EXPECT_EQ(verify(model, solution).violation, "");
    EXPECT_NE(solution.message.find("cannot meet its demand on time"), std::string::npos)
        << solution.message;
}

TEST_F(OrderEngine, StopsAtATimeLimit) {
    const Solution solution =
        solve(model, {.method = Method::orders, .gap = 1e-9, .time_limit = 1e-3, .threads = 1});
    EXPECT_EQ(solution.status, Status::time_limit);
    EXPECT_EQ(verify(model, solution).violation, "");
}

TEST_F(OrderEngine, PricesAClosedMachineByWhatItCouldEarn) {
    const Solution solution =
        solve(model, {.method = Method::orders, .gap = plant_gap, .threads = 1});
    for (const Timeline::Load& load : timeline(model, solution).loads) {
        EXPECT_LT(load.worth, 100 * solution.cost) << load.name;
    }
}

/// A maker with a delay of one cell plans 3 and then nothing, into a store that holds 1. A taker
/// takes 1 in each later cell.
TEST(Sweep, CutsInAnEarlierCellAndCatchesUp) {
    using orders::Sweep;
    const std::vector<Sweep::Row> rows{{.level = {0, 0, 0, 0, 0}, .twin = 1},
                                       {.level = {1, 1, 1, 1, 1}, .is_space = true, .twin = 0}};
    const std::vector<Sweep::Column> columns{{{0, 3, 0, 0, 0}, {{0, 1, 1}, {1, 1, -1}}},
                                             {{0, 0, 1, 1, 1}, {{0, 0, -1}, {1, 0, 1}}}};
    // Only 2 may arrive in the second cell. That is known once the second cell has been filled, so
    // the third starts the rest.
    EXPECT_EQ(Sweep(rows, columns, {}).run(std::vector{0, 1}),
              (std::vector<orders::Series>{{0, 2, 0, 1, 0}, {0, 0, 1, 1, 1}}));
}

}  // namespace
}  // namespace fluidopt
