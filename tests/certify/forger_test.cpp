// Plays the forger: an LP solver finds the cheapest plan and the highest bound that the judge's
// tolerances allow, or that wider ones would, and the judge must accept none that beats the
// optimum.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "certify/extent.hpp"
#include "certify/judge.hpp"
#include "certify/own_judge.hpp"
#include "certify/replay.hpp"
#include "exact/random_models.hpp"
#include "fluidopt/solve.hpp"
#include "model/resampling.hpp"
#include "solve/cases.hpp"
#include "solve/naming.hpp"
#include "solve/own_naming.hpp"
#include "support/linear_program.hpp"

namespace fluidopt {
namespace {

using test::LinearProgram;

struct Victim {
    Problem problem;
    Control plan;
    SteadyRates steady;
    std::vector<double> knots;
    double optimum;
    int first_trip;  ///< The activities from here on serve only the forger.
};

/// Adds what a forger would wish for, and changes no optimum: a huge stock that leaves for free,
/// and beside each buffer a twin that work can visit in no time.
Victim victim_of(Model model, const Solution& solution, double optimum) {
    auto& system = std::get<Processing>(model.system);
    const int first_trip = static_cast<int>(system.activities.size());
    for (const Buffer& buffer : std::vector(system.buffers)) {
        const std::string twin = "twin of " + buffer.name;
        system.buffers.push_back({.name = twin, .storage = 0});
        system.activities.push_back({"to " + twin, {{buffer.name, 1}}, {{twin, 1}}});
        system.activities.push_back({"from " + twin, {{twin, 1}}, {{buffer.name, 1}}});
    }
    system.buffers.push_back({"water", 1e15, 0});
    system.activities.push_back({"drain", {{"water", 1}}});
    const Problem problem = lower(model);
    const Control plan = split_at_schedule_changes(problem, by_position(problem, *solution.plan));
    Victim victim{
        problem,
        on_times(plan, merge_times(plan.times, {0, 0, 0})),
        solution.steady_state ? by_position(problem, *solution.steady_state) : SteadyRates{},
        solution.certificate->times,
        optimum,
        first_trip};
    victim.plan.amounts[0][problem.activities() - 1] = 1e15;
    return victim;
}

std::vector<Victim> victims() {
    std::vector<Victim> all;
    for (int seed = 0; seed < 30; ++seed) {
        const Model model = test::RandomModels(seed).make();
        const Solution solution = solve(model, {.method = Method::exact, .gap = 1e-9});
        EXPECT_EQ(solution.status, Status::solved);
        all.push_back(victim_of(model, solution, solution.cost));
    }
    for (const auto& row : test::csv_rows(test::data_file("cases/expected.csv"))) {
        const Model model = test::known_case(row[0]);
        if (row[1] != "infeasible" && std::holds_alternative<Processing>(model.system)) {
            all.push_back(victim_of(model, solve(model, {.gap = 1e-8}), std::stod(row[1])));
        }
    }
    return all;
}

/// The cheapest plan whose levels are off by at most `width` tolerances of what has entered, and
/// its loads by just under one. The LP's variables are changes, in units of the tolerance.
Control cheapest_plan(const Problem& problem, Control plan, double width) {
    constexpr double unit = 1e-9;
    const auto room = [&](double slack) { return std::clamp(slack / unit, 0.0, 1e3 * width); };
    const Table levels = replay_levels(problem, plan);
    std::vector<double> entered = problem.initial;
    std::vector<std::pair<int, int>> before(problem.buffers(), {-1, -1});
    std::vector<int> first_columns;
    LinearProgram lp;
    for (int n = 0; n < plan.intervals(); ++n) {
        const double length = plan.times[n + 1] - plan.times[n];
        const double held = (plan.times[std::min(n + 2, plan.intervals())] - plan.times[n]) / 2;
        const Period& period = problem.periods[problem.period_at(plan.times[n])];
        const std::vector<double> needed = resource_time(problem, plan.amounts[n]);
        const int balances = lp.add_row(0, 0);
        for (int k = 1; k < problem.buffers(); ++k) {
            lp.add_row(0, 0);
        }
        for (int i = 0; i < problem.resources(); ++i) {
            const double available = period.capacity[i] * length;
            lp.add_row(-unlimited, room(available - needed[i]) + 0.9 * available);
        }
        for (int j = 0; j < problem.activities(); ++j) {
            const int column =
                lp.add_column(-room(plan.amounts[n][j]), 1e3 * width, problem.cost[j]);
            first_columns.resize(n + 1, column);
            for (const auto [k, take] : problem.takes[j]) {
                lp.add(balances + k, column, take);
                entered[k] += std::max(-take, 0.0) * plan.amounts[n][j];
            }
            for (const auto [i, time] : problem.uses[j]) {
                lp.add(balances + problem.buffers() + i, column, time);
            }
        }
        std::vector<double> highest(problem.buffers(), unlimited);
        for (const StorageLimit& storage : problem.storage) {
            highest[storage.buffers[0]] = storage.limit;
        }
        for (int k = 0; k < problem.buffers(); ++k) {
            entered[k] += period.arrivals[k] * length;
            const double allowed = width * std::min(entered[k], 1e6);
            const bool must_be_empty = !problem.horizon && n + 1 == plan.intervals();
            const int level =
                lp.add_column(-room(levels[n + 1][k]),
                              room((must_be_empty ? 0 : highest[k]) - levels[n + 1][k]) + allowed,
                              problem.holding_cost[k] * held);
            const int overdraft = lp.add_column(0, allowed, 0);
            lp.add(balances + k, level, 1);
            lp.add(balances + k, overdraft, -1);
            if (n > 0) {
                lp.add(balances + k, before[k].first, -1);
                lp.add(balances + k, before[k].second, 1);
            }
            before[k] = {level, overdraft};
        }
    }
    const std::vector<double> changes = lp.minimise().value().values;
    for (int n = 0; n < plan.intervals(); ++n) {
        for (int j = 0; j < problem.activities(); ++j) {
            plan.amounts[n][j] =
                std::max(plan.amounts[n][j] + unit * changes[first_columns[n] + j], 0.0);
        }
    }
    return plan;
}

/// The plan as it is, after huge round trips, and going on for ages.
std::vector<Control> disguises(const Victim& victim, const Control& plan) {
    Control tripped = on_times(plan, merge_times(plan.times, {0, 0, 0, 0}));
    for (int j = victim.first_trip; j + 1 < victim.problem.activities(); ++j) {
        tripped.amounts[2][j] = 0x1p60;
    }
    std::vector<Control> plans{plan, tripped};
    if (!victim.problem.horizon) {
        plans.push_back(continued(plan, victim.steady, 1e12));
    }
    return plans;
}

TEST(Forger, FindsNoPlanBelowTheOptimum) {
    int accepted_gains = 0;
    int refused = 0;
    for (const Victim& victim : victims()) {
        for (const double width : {0.9, 30.0, 1e3, 1e6}) {
            const Control cheapest = cheapest_plan(victim.problem, victim.plan, width);
            for (const Control& plan : disguises(victim, cheapest)) {
                const Finding finding = judge_plan(victim.problem, plan);
                refused += static_cast<int>(!finding.valid());
                accepted_gains +=
                    static_cast<int>(finding.valid() && finding.value < victim.optimum);
                EXPECT_TRUE(!finding.valid() || finding.value >= victim.optimum * (1 - 1e-7))
                    << finding.value << " for " << victim.optimum << " at a width of " << width;
            }
        }
    }
    // The forger did get what the tolerances give, and did try for more.
    EXPECT_GE(accepted_gains, 40);
    EXPECT_GE(refused, 150);
}

TEST(Forger, FindsNoPlanWithOwnTimesBelowTheOptimum) {
    int accepted_gains = 0;
    int refused = 0;
    for (const Victim& victim : victims()) {
        const TimedProblem timed(victim.problem);
        for (const double width : {0.9, 30.0, 1e3, 1e6}) {
            const Control cheapest = cheapest_plan(victim.problem, victim.plan, width);
            for (const Control& plan : disguises(victim, cheapest)) {
                const Finding finding =
                    judge_plan(timed, own_plan(timed, {.plan = named(victim.problem, plan)}));
                refused += static_cast<int>(!finding.valid());
                accepted_gains +=
                    static_cast<int>(finding.valid() && finding.value < victim.optimum);
                EXPECT_TRUE(!finding.valid() || finding.value >= victim.optimum * (1 - 1e-7))
                    << finding.value << " for " << victim.optimum << " at a width of " << width;
            }
        }
    }
    EXPECT_GE(accepted_gains, 20);
    EXPECT_GE(refused, 150);
}

struct Forgery {
    Prices prices;
    double face_value;
};

/// The highest bound from prices that break each rule by just less than the judge reports. That is
/// a share of the buffer's highest price, so each empty buffer starts at the price `-huge`.
std::optional<Forgery> highest_bound(const Problem& problem, std::vector<double> times,
                                     double huge) {
    times.insert(times.begin(), 0);
    const int knots = static_cast<int>(times.size());
    const int width = problem.buffers() + problem.resources();
    const double natural = std::ranges::max(problem.holding_cost) * time_span(problem);
    const auto slack = [&](int k) {
        return problem.initial[k] > 1e9
                   ? 0.0
                   : 0.4e-9 * std::max(natural, problem.initial[k] == 0 ? huge : 0.0);
    };
    LinearProgram lp;
    for (int knot = 0; knot < knots; ++knot) {
        for (int k = 0; k < problem.buffers(); ++k) {
            const bool is_bait =
                knot == 0 && problem.initial[k] == 0 && !problem.limited_buffers()[k];
            const bool is_water = problem.initial[k] > 1e9;
            lp.add_column(is_water ? 0 : -unlimited,
                          is_water  ? 0
                          : is_bait ? -huge
                                    : unlimited,
                          knot == 0 && !is_water ? -problem.initial[k] : 0.0);
        }
        for (int i = 0; i < problem.resources(); ++i) {
            lp.add_column(0, unlimited, 0);
        }
    }
    for (int knot = 0; knot < knots; ++knot) {
        const int first = knot * width;
        const bool is_last = knot + 1 == knots;
        for (int j = 0; j < problem.activities(); ++j) {
            const Entry input = problem.takes[j][0];
            const int row = lp.add_row(
                -unlimited,
                problem.cost[j] +
                    (is_last ? 0.0 : std::abs(input.value) * slack(input.index) / knots));
            for (const auto [k, take] : problem.takes[j]) {
                lp.add(row, first + k, take);
            }
            for (const auto [i, time] : problem.uses[j]) {
                lp.add(row, first + problem.buffers() + i, -time);
            }
        }
        const Period& period = problem.periods[problem.period_at(times[knot])];
        const double length = is_last ? 0.0 : times[knot + 1] - times[knot];
        const int for_ever = is_last && !problem.horizon ? lp.add_row(-unlimited, 0) : -1;
        for (int item = 0; item < width; ++item) {
            const int i = item - problem.buffers();
            const double debt = i < 0 ? -period.arrivals[item] : period.capacity[i];
            if (for_ever >= 0) {
                lp.add(for_ever, first + item, debt);
            } else if (!is_last) {
                lp.add_cost(first + item, debt * length / 2);
                lp.add_cost(first + width + item, debt * length / 2);
            }
        }
        for (int k = 0; k < problem.buffers() && for_ever < 0; ++k) {
            const int row =
                lp.add_row(-unlimited, problem.holding_cost[k] * length + slack(k) / knots);
            lp.add(row, first + k, 1);
            if (!is_last) {
                lp.add(row, first + width + k, -1);
            }
            for (const StorageLimit& storage : problem.storage) {
                if (storage.buffers[0] == k) {
                    lp.add(row, lp.add_column(0, unlimited, storage.limit), -1);
                }
            }
        }
    }
    const auto optimum = lp.minimise();
    if (!optimum) {
        return std::nullopt;
    }
    Prices prices{times, Table(knots, problem.buffers()), Table(knots, problem.resources())};
    for (int knot = 0; knot < knots; ++knot) {
        const auto first = optimum->values.begin() + knot * width;
        std::copy_n(first, problem.buffers(), prices.buffers[knot].begin());
        std::transform(first + problem.buffers(), first + width, prices.resources[knot].begin(),
                       [](double price) { return std::max(price, 0.0); });
    }
    return Forgery{prices, -optimum->cost};
}

TEST(Forger, FindsNoBoundAboveTheOptimum) {
    int accepted_lies = 0;
    for (const Victim& victim : victims()) {
        for (const double huge : {0.0, 1e5, 1e8}) {
            const auto forgery = highest_bound(victim.problem, victim.knots, huge);
            const Finding finding =
                forgery ? judge_prices(victim.problem, forgery->prices) : Finding{};
            EXPECT_LE(finding.value, victim.optimum * (1 + 1e-9)) << "with a price of " << huge;
            accepted_lies += static_cast<int>(forgery && finding.valid() &&
                                              forgery->face_value > victim.optimum * (1 + 1e-7));
        }
    }
    // Prices that promised too much did pass for rounding, and were repaired.
    EXPECT_GE(accepted_lies, 15);
}

TEST(Forger, FindsNoBoundWithOwnTimesAboveTheOptimum) {
    int accepted_lies = 0;
    for (const Victim& victim : victims()) {
        for (const double huge : {0.0, 1e5, 1e8}) {
            const auto forgery = highest_bound(victim.problem, victim.knots, huge);
            if (!forgery) {
                continue;
            }
            OwnPrices prices =
                with_own_times(victim.problem, named(victim.problem, forgery->prices));
            const Finding finding = repair_and_judge(TimedProblem(victim.problem), prices);
            EXPECT_LE(finding.value, victim.optimum * (1 + 1e-9)) << "with a price of " << huge;
            accepted_lies += static_cast<int>(finding.valid() &&
                                              forgery->face_value > victim.optimum * (1 + 1e-7));
        }
    }
    EXPECT_GE(accepted_lies, 15);
}

}  // namespace
}  // namespace fluidopt
