// Random order books against an even grid in a general LP solver.
//
// FLUIDOPT_SEEDS=1000 runs that many, from FLUIDOPT_FIRST_SEED on. FLUIDOPT_DUMP names a folder
// that gets each model before it is solved.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>

#include "fluidopt/error.hpp"
#include "fluidopt/io.hpp"
#include "fluidopt/orders.hpp"
#include "fluidopt/solve.hpp"
#include "fluidopt/timeline.hpp"
#include "orders/engine.hpp"
#include "support/order_grid.hpp"
#include "support/order_models.hpp"

namespace fluidopt {
namespace {

using test::cost_on_grid;
using test::order_step;
using test::OrderModel;

constexpr double gap = 1e-4;
/// Longer grids take the general solver too long.
constexpr double longest_grid = 48;
constexpr double usual_step = order_step / 4;
constexpr double finest_step = order_step / 32;
/// What a fine grid may lose, with its chords for quadratic costs: relatively, and in all.
constexpr double grid_error = 0.02;

/// With the general solver's tolerance.
double at_most(double figure) { return figure + 1e-6 * std::abs(figure) + 1e-7; }

double rounded_up(double time) { return std::ceil(time / usual_step - 1e-6) * usual_step; }

/// As read back from its file. None if the model is rightly refused for want of a horizon.
std::optional<Solution> checked_solution(const OrderModel& drawn, Objective objective) {
    const Model& model = drawn.model;
    EXPECT_EQ(parse_model(to_json(model)), model);
    Solution solved;
    try {
        solved = solve(model, {.gap = gap, .threads = 1, .objective = objective});
    } catch (const InputError& error) {
        const bool lacks_horizon = !model.horizon || objective == Objective::makespan;
        EXPECT_TRUE(drawn.is_endless && lacks_horizon) << "refused: " << error.what();
        return std::nullopt;
    }
    const Solution solution = parse_solution(to_json(model, solved));
    EXPECT_TRUE(solution == solved) << "the solution does not read back";
    EXPECT_EQ(verify(model, solution).violation, "");
    // Work that waits for free and moves at a quadratic cost has no best plan.
    if (!solution.message.ends_with("needs a horizon") || model.horizon) {
        EXPECT_NE(to_string(solution.status), "stalled") << solution.message;
    }
    if (solution.plan) {
        EXPECT_EQ(verify(model, with_own_times(solution)).violation, "") << "with own times";
        EXPECT_TRUE(model.horizon || timeline(model, solution).empty_at) << "it does not end empty";
        EXPECT_FALSE(to_csv(model, solution).empty());
    }
    return solution;
}

/// Prices that bound the cost also bound it with another order, and so say what that adds at least.
void expect_true_marginal_costs(const Model& model, const Solution& solution, double end,
                                unsigned seed) {
    const OrderBook book = order_book(model, solution);
    if (book.products.empty()) {
        return;
    }
    const OrderBook::Product& product = book.products[seed % book.products.size()];
    const double due = std::fmod(seed * order_step, model.horizon.value_or(end) + order_step);
    constexpr double amount = 0.25;
    Model more = model;
    auto& buffers = std::get<Processing>(more.system).buffers;
    std::ranges::find(buffers, product.buffer, &Buffer::name)->orders.push_back({due, amount});
    if (const auto optimum = cost_on_grid(more, end + order_step, usual_step)) {
        EXPECT_LE(solution.lower_bound + amount * product.cost_of_one_more(due), at_most(*optimum))
            << "one more of " << product.buffer << " at " << due << " costs less than is said";
    }
}

void check_cost(const OrderModel& drawn, unsigned seed) {
    const Model& model = drawn.model;
    const auto solution = checked_solution(drawn, Objective::holding);
    if (!solution || !drawn.is_even || (drawn.is_endless && !model.horizon)) {
        return;
    }
    if (!solution->plan) {
        EXPECT_EQ(cost_on_grid(model, longest_grid, order_step), std::nullopt) << solution->message;
        return;
    }
    const double end =
        std::ceil(std::max(timeline(model, *solution).times.back(), test::last_event(model))) + 2;
    if (end > longest_grid) {
        return;
    }
    auto optimum = cost_on_grid(model, end, usual_step);
    ASSERT_TRUE(optimum) << "the grid has no plan";
    const double dearest = solution->cost * (1 + grid_error) + grid_error;
    for (double step = usual_step / 2; *optimum > dearest && step >= finest_step; step /= 2) {
        optimum = cost_on_grid(model, end, step).value();
    }
    EXPECT_LE(*optimum, dearest) << "the plan is too cheap";
    EXPECT_LE(solution->lower_bound, at_most(*optimum)) << "the bound is false";
    if (solution->status == Status::solved) {
        EXPECT_LE(solution->cost * (1 - gap), at_most(*optimum)) << "the plan is too dear";
    }
    expect_true_marginal_costs(model, *solution, end, seed);
}

void check_makespan(const OrderModel& drawn, unsigned /*seed*/) {
    const auto solution = checked_solution(drawn, Objective::makespan);
    if (!solution || !drawn.is_even || drawn.is_endless) {
        return;
    }
    Model model = drawn.model;
    model.horizon.reset();
    if (!solution->plan) {
        EXPECT_EQ(cost_on_grid(model, longest_grid, order_step), std::nullopt) << solution->message;
        return;
    }
    ASSERT_TRUE(solution->makespan);
    if (solution->status == Status::solved) {
        EXPECT_LE(*solution->makespan * (1 - gap), at_most(solution->lower_bound));
    }
    if (*solution->makespan <= longest_grid) {
        EXPECT_TRUE(cost_on_grid(model, rounded_up(*solution->makespan), usual_step))
            << "the grid is not done by " << *solution->makespan;
        EXPECT_FALSE(
            cost_on_grid(model, rounded_up(solution->lower_bound) - usual_step, usual_step))
            << "the grid is done before the bound " << solution->lower_bound;
    }
}

/// The engine for order books by itself, as it serves large models. Returns its gap, which is 0 for
/// a proof that there is no plan, or nothing if it does not cover the model.
std::optional<double> gap_of_order_engine(const Model& model) {
    const Problem problem = lower(model);
    const TimedProblem timed(problem);
    const std::optional<orders::Plant> plant = orders::as_plant(timed);
    if (!plant || problem.is_unrolled || problem.overfull_storage() != nullptr) {
        return std::nullopt;
    }
    const SolveOptions options{.method = Method::adaptive, .gap = grid_error, .threads = 1};
    const Monitor monitor(options);
    Team team(1);
    Statistics statistics;
    timed::Keeper best(timed, 0);
    const bool has_no_plan =
        orders::solve_order_book(*plant, grid_error, best, {monitor, team, statistics}).has_value();
    const Solution other = solve(model, options);
    EXPECT_FALSE(has_no_plan && other.plan);
    EXPECT_FALSE(best.plan() && other.status == Status::infeasible);
    EXPECT_LE(best.bound(), at_most(other.cost));
    EXPECT_TRUE(!best.plan() || other.lower_bound <= at_most(best.cost()));
    return has_no_plan ? 0.0 : best.gap();
}

using Check = void (*)(const OrderModel&, unsigned);

void check_seed(Check check, unsigned seed) {
    SCOPED_TRACE(fmt::format("seed {}", seed));
    const OrderModel drawn = test::order_model(seed);
    if (const char* folder = std::getenv("FLUIDOPT_DUMP")) {
        write_model(fmt::format("{}/orders-{}.json", folder, seed), drawn.model);
    }
    EXPECT_NO_THROW(check(drawn, seed));
}

void check_seeds(Check check, unsigned usual_count) {
    const auto setting = [](const char* name, unsigned otherwise) {
        const char* value = std::getenv(name);
        return value != nullptr ? static_cast<unsigned>(std::stoul(value)) : otherwise;
    };
    const unsigned first = setting("FLUIDOPT_FIRST_SEED", 0);
    for (unsigned seed = first; seed < first + setting("FLUIDOPT_SEEDS", usual_count); ++seed) {
        check_seed(check, seed);
    }
}

TEST(RandomOrders, CostWhatAnEvenGridDoes) { check_seeds(check_cost, 60); }

TEST(RandomOrders, AreDoneWhenAnEvenGridIs) { check_seeds(check_makespan, 40); }

TEST(RandomOrders, CountWhatArrivesAtADeadlineAsLeftOver) { check_seed(check_makespan, 5084); }

TEST(RandomOrders, GetAPlanThoughWorkMayGoRoundAFreeCycle) { check_seed(check_makespan, 6096); }

TEST(RandomOrders, EndThoughFreeWorkOutlastsEveryUnrolling) { check_seed(check_cost, 6125); }

TEST(RandomOrders, KeepTheirBoundWhereFreeSupplyMeetsADelay) { check_seed(check_cost, 7022); }

TEST(RandomOrders, AreRefinedThoughWorkArrivesAtTheLastMoment) { check_seed(check_cost, 7056); }

TEST(RandomOrders, AreRefinedEverywhereIfTheGapHidesItsCause) { check_seed(check_cost, 8235); }

TEST(LargeRandomOrders, AreRefinedThoughWorkMayBeBoughtAndScrappedForFree) {
    check_seed(check_cost, 6206);
    check_seed(check_cost, 7383);
}

TEST(RandomOrders, AreMostlySettledByTheirOwnEngine) {
    int covered = 0;
    int settled = 0;
    for (unsigned seed = 0; seed < 40; ++seed) {
        SCOPED_TRACE(fmt::format("seed {}", seed));
        if (const auto reached = gap_of_order_engine(test::order_model(seed).model)) {
            ++covered;
            settled += *reached <= grid_error ? 1 : 0;
        }
    }
    EXPECT_GT(settled, covered / 2);
}

TEST(OrderGrid, FindsAKnownOptimumAndMakespan) {
    // Six are made from 0 to 3 and arrive from 3 to 6: 1 for stock, and 5 x 4 for lateness.
    const Model model = parse_model(R"({kind: processing, resources: [{name: m}],
        buffers: [{name: stock, orders: [[4, 6]], backlog_cost: 5}],
        activities: [{name: make, to: stock, uses: {m: 0.5}, delay: 3}]})");
    EXPECT_NEAR(cost_on_grid(model, 6, order_step).value(), 21, 1e-9);
    EXPECT_EQ(cost_on_grid(model, 6 - order_step, order_step), std::nullopt);
}

TEST(OrderGrid, HasAPlanForMostOfTheRandomModelsButNotAll) {
    int even = 0;
    int feasible = 0;
    for (unsigned seed = 0; seed < 100; ++seed) {
        const OrderModel drawn = test::order_model(seed);
        validate(drawn.model);
        if (drawn.is_even && (drawn.model.horizon || !drawn.is_endless)) {
            ++even;
            feasible += cost_on_grid(drawn.model, longest_grid, order_step) ? 1 : 0;
        }
    }
    EXPECT_GT(feasible, 0.6 * even);
    EXPECT_LT(feasible, 0.95 * even);
}

}  // namespace
}  // namespace fluidopt
