// The engine for order books on small plants, against the adaptive engine's bracket.
#include "orders/engine.hpp"

#include <gtest/gtest.h>

#include "fluidopt/io.hpp"
#include "fluidopt/solve.hpp"
#include "fluidopt/timeline.hpp"
#include "orders/rising_fit.hpp"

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

    Model model = small_plant();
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

TEST(RisingFit, PoolsWhatFallsAndRisesOnlyAtTheSteps) {
    std::vector<float> values{9, 3, 1, 4, 6, 7};
    orders::RisingFit().apply(values, std::vector{1, 2, 3, 5, 6});
    EXPECT_EQ(values, (std::vector<float>{0, 2, 2, 5, 5, 7}));
}

}  // namespace
}  // namespace fluidopt
