// Forged plans and prices for models with delays, own times and repeating schedules.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "base/random.hpp"
#include "certify/extent.hpp"
#include "certify/own_judge.hpp"
#include "certify/own_repair.hpp"
#include "fluidopt/solve.hpp"
#include "solve/cases.hpp"
#include "solve/own_naming.hpp"
#include "support/reading.hpp"

namespace fluidopt {
namespace {

Problem plant_of(const std::string& keys) {
    return lower(parse_model("{kind: processing, " + keys + "}"));
}

Solution solution_with(const std::string& keys) {
    return parse_solution("{format: 2, status: stalled, " + keys + "}");
}

Finding plan_finding(const Problem& problem, const std::string& plan) {
    return judge_plan(TimedProblem(problem),
                      own_plan(TimedProblem(problem), solution_with("plan: " + plan)));
}

Finding price_finding(const Problem& problem, const std::string& certificate) {
    OwnPrices prices =
        with_own_times(problem, solution_with("certificate: " + certificate).certificate.value());
    return repair_and_judge(TimedProblem(problem), prices);
}

testing::AssertionResult is_broken(const std::string& violation, std::string_view words) {
    return testing::AssertionResult(violation.find(words) != std::string::npos)
           << "the violation is '" << violation << "'";
}

testing::AssertionResult is_broken(const Finding& finding, std::string_view words) {
    return is_broken(finding.violation, words) << ", and the value " << finding.value;
}

/// Four units take 2 to get from a to b, and leave from there.
Problem line_with(const std::string& keys_of_b, const std::string& keys = "") {
    return plant_of(fmt::format(R"({} buffers: [{{name: a, initial: 4}}, {{name: b, {}}}],
        activities: [{{name: go, from: a, to: b, delay: 2}}, {{name: out, from: b}}])",
                                keys, keys_of_b));
}

std::string go_then_out(double time) {
    return fmt::format("{{times: [0, 0, {0}, {0}], amounts: {{go: [4, 0, 0], out: [0, 0, 4]}}}}",
                       time);
}

TEST(DelayedPlans, WorkCannotBeTakenBeforeItArrives) {
    const Problem line = line_with("holding_cost: 3");
    EXPECT_EQ(plan_finding(line, go_then_out(2)).value, 8);
    EXPECT_EQ(plan_finding(line, go_then_out(3)).value, 8 + 12);
    for (const double time : {0.0, 1.0, 2 - 1e-12}) {
        EXPECT_TRUE(is_broken(plan_finding(line, go_then_out(time)), "'b' has the negative level"));
    }
}

TEST(DelayedPlans, ALevelIsCheckedWhereAnOutputBeginsToArrive) {
    // b is fine at each of the plan's own times, 0, 1 and 3, and short of 2 at t = 2.
    EXPECT_TRUE(is_broken(
        plan_finding(line_with(""), "{times: [0, 1, 3], amounts: {go: [4, 0], out: [0, 4]}}"),
        "negative level -2 at t = 2"));
}

TEST(DelayedPlans, StorageMustHoldWhatArrives) {
    const Problem line = line_with("storage: 1");
    EXPECT_EQ(plan_finding(line, go_then_out(2)).violation, "");
    EXPECT_TRUE(is_broken(plan_finding(line, go_then_out(2 + 1e-12)), "above its storage"));
    // The plan lists no time at which b overflows.
    EXPECT_TRUE(is_broken(plan_finding(line_with("storage: 1", "horizon: 9,"),
                                       "{times: [0, 1, 9], amounts: {go: [4, 0]}}"),
                          "holds 4 at t = 3"));
}

TEST(DelayedPlans, WithoutAHorizonNothingMayBeLeftUnderWay) {
    EXPECT_TRUE(is_broken(plan_finding(line_with(""), "{times: [0, 0], amounts: {go: [4]}}"),
                          "'b' is not empty"));
}

TEST(DelayedPlans, WorkUnderWayCostsUntilTheHorizonAndNeverArrivesAfterIt) {
    const Problem line = line_with("storage: 0, holding_cost: 100", "horizon: 5,");
    EXPECT_EQ(plan_finding(line, "{times: [0, 4, 5], amounts: {go: [0, 4]}}").value, 20);
    EXPECT_TRUE(is_broken(plan_finding(line, R"({times: [0, 4, 4, 5, 5],
                                              amounts: {go: [0, 4, 0, 0], out: [0, 0, 0, 4]}})"),
                          "negative level"));
}

TEST(DelayedPlans, WorkThatWasUnderWayArrivesWhenTheModelSays) {
    const Problem plant = plant_of(R"(buffers: [{name: a, holding_cost: 2}, {name: b}], activities:
        [{name: go, from: a, to: b, delay: 3, under_way: [[1, 3, 4]]}, {name: out, from: b}])");
    EXPECT_EQ(plan_finding(plant, "{times: [0, 1, 3], amounts: {out: [0, 4]}}").value, 16);
    EXPECT_TRUE(is_broken(plan_finding(plant, "{times: [0, 1, 2.9], amounts: {out: [0, 4]}}"),
                          "negative level"));
    EXPECT_TRUE(is_broken(plan_finding(plant, "{times: [0]}"), "not empty"));
}

TEST(DelayedPlans, LoadsAddUpAcrossOwnTimes) {
    const Problem plant = plant_of(R"(resources: [{name: m}], buffers: [{name: q, initial: 4}],
        activities: [{name: a, from: q, uses: {m: 1}}, {name: b, from: q, uses: {m: 1}}])");
    const auto from = [](double start) {
        return fmt::format(R"({{times: [0, 2], amounts: {{a: [2],
            b: {{times: [0, {}, {}], values: [0, 2]}}}}}})",
                           start, start + 2);
    };
    EXPECT_EQ(plan_finding(plant, from(2)).value, 8);
    EXPECT_TRUE(is_broken(plan_finding(plant, from(2 - 1e-9)), "over capacity"));
    EXPECT_TRUE(is_broken(plan_finding(plant, "{times: [0, 0], amounts: {a: [4]}}"), "in no time"));
}

TEST(DelayedPlans, AHugeStockElsewhereHidesNoEarlyTaking) {
    const Problem plant = plant_of(R"(
        buffers: [{name: a, initial: 1e-9}, {name: b}, {name: sea, initial: 1e15}],
        activities: [{name: go, from: a, to: b, delay: 2}, {name: out, from: b},
                     {name: drain, from: sea, delay: 1e9}])");
    EXPECT_TRUE(is_broken(plan_finding(plant, R"({times: [0, 0, 1, 1],
        amounts: {drain: [1e15, 0, 0], go: [1e-9, 0, 0], out: [0, 0, 1e-9]}})"),
                          "'b' has the negative level"));
}

TEST(DelayedPlans, RoundTripsCannotBorrowTheToleranceOfWhatComesLater) {
    // The frame must wait until t = 10 for a wheel, in whichever way the wheels come.
    const std::string plan = R"({times: [0, 0, 20], amounts:
        {fit: [1, 0], there: [1e10, 0], back: [1e10, 0] MORE}})";
    for (const auto& [wheels, shipping, more] :
         {std::tuple{"arrival_rate: [[0, 0], [10, 1e10]]", "", ""},
          {"", "under_way: [[10, 1e11]]", ""},
          {"", "", ", ship: [1e11, 0]"}}) {
        const Problem plant = plant_of(fmt::format(R"(horizon: 20,
            buffers: [{{name: frame, initial: 1}}, {{name: wheel, holding_cost: 0, {}}},
                      {{name: twin}}, {{name: far, initial: 1e11, holding_cost: 0}}],
            activities: [{{name: fit, from: {{frame: 1, wheel: 1}}}},
                         {{name: there, from: wheel, to: twin}}, {{name: back, from: twin, to: wheel}},
                         {{name: ship, from: far, to: wheel, delay: 10, {}}}])",
                                                   wheels, shipping));
        EXPECT_TRUE(is_broken(plan_finding(plant, test::replaced(plan, "MORE", more)),
                              "'wheel' has the negative level -1 at t = 0"));
    }
}

TEST(DelayedPlans, CannotRunSoLateThatRoundingHidesADelay) {
    // One half must wait 2 for the other, at a cost of 10. Waiting to begin is free.
    const Problem plant = plant_of(R"(
        buffers: [{name: raw, initial: 1, holding_cost: 0}, {name: a, storage: 0, holding_cost: 0},
                  {name: b, storage: 0, holding_cost: 0}, {name: c, holding_cost: 5}, {name: d}],
        activities: [{name: split, from: raw, to: {a: 1, b: 1}}, {name: join, from: {c: 1, d: 1}},
                     {name: quick, from: a, to: c, delay: 1}, {name: slow, from: b, to: d, delay: 3}])");
    const auto from = [](double start) {
        return fmt::format(R"({{times: [0, {0}, {0}, {1}, {1}], amounts: {{split: [0, 1, 0, 0],
            quick: [0, 1, 0, 0], slow: [0, 1, 0, 0], join: [0, 0, 0, 1]}}}})",
                           start, start + 3);
    };
    EXPECT_EQ(plan_finding(plant, from(1e6)).value, 10);
    EXPECT_TRUE(is_broken(plan_finding(plant, from(1e17)), "rounding hides its delay"));
}

TEST(DelayedPlans, NothingGoesRoundAnEmptyCycleWhoseDelayRoundsAway) {
    const Problem plant = plant_of(R"(horizon: 2, buffers: [{name: q, initial: 1}, {name: pallet}],
        activities: [{name: use, from: {q: 1, pallet: 1}, to: pallet, delay: 1e-20}])");
    EXPECT_TRUE(is_broken(plan_finding(plant, "{times: [0, 1, 1, 2], amounts: {use: [0, 1, 0]}}"),
                          "rounding hides its delay"));
}

TEST(DelayedPlans, ADelayThatRoundsAwayIsHarmlessOnALapThatTakesTime) {
    const Problem plant = plant_of(R"(horizon: 3, buffers: [{name: a, initial: 1}, {name: b}],
        activities: [{name: there, from: a, to: b, delay: 1e-20}, {name: back, from: b, to: a, delay: 1}])");
    EXPECT_EQ(
        plan_finding(plant, "{times: [0, 1, 2, 3], amounts: {there: [1, 0, 0], back: [0, 1, 0]}}")
            .value,
        3);
}

TEST(DelayedPlans, APalletMayGoRoundOften) {
    const Problem plant = plant_of(R"(horizon: 1e5,
        buffers: [{name: q, initial: 1e5}, {name: pallet, initial: 1, holding_cost: 0}],
        activities: [{name: use, from: {q: 1, pallet: 1}, to: pallet, delay: 1}])");
    EXPECT_EQ(plan_finding(plant, "{times: [0, 1e5], amounts: {use: [1e5]}}").violation, "");
    EXPECT_TRUE(is_broken(plan_finding(plant, "{times: [0, 99999, 1e5], amounts: {use: [1e5, 0]}}"),
                          "'pallet' has the negative level"));
}

TEST(DelayedPlans, HugeRoundTripsHideNoSmallTheft) {
    const Problem plant = plant_of(R"(horizon: 1,
        buffers: [{name: a, initial: 1}, {name: b}],
        activities: [{name: there, from: {a: 0.1}, to: b}, {name: back, from: b, to: {a: 0.1}},
                     {name: out, from: a}])");
    for (const double trip : {1e3, 1e8, 1e17, 1e25}) {
        const std::string plan = fmt::format(
            "{{times: [0, 0, 1], amounts: {{there: [{0}, 0], back: [{0}, 0], out: [1.001, 0]}}}}",
            trip);
        EXPECT_FALSE(plan_finding(plant, plan).valid()) << trip;
    }
}

std::string prices_of(const std::string& a, const std::string& b, double end = 0) {
    return fmt::format("{{times: [0, {}], prices: {{a: {}, b: {}}}}}", end, a, b);
}

TEST(DelayedPrices, MayCountTheCostOfTheWorkUnderWayAndNoMore) {
    const Problem line = line_with("");
    EXPECT_EQ(price_finding(line, prices_of("[2, 2]", "[0, 0]")).value, 8);
    EXPECT_TRUE(is_broken(price_finding(line, prices_of("[2.001, 2.001]", "[0, 0]")), "'go' earn"));
    // What is too little to be reported is repaired.
    const Finding slight = price_finding(line, prices_of("[2.000000001, 2.000000001]", "[0, 0]"));
    EXPECT_EQ(slight.violation, "");
    EXPECT_LE(slight.value, 8);
}

TEST(DelayedPrices, AreCheckedAtAKnotLessTheDelay) {
    // The dip at t = 5 matters only near t = 3, where no price has a knot.
    const Problem line = line_with("");
    EXPECT_TRUE(is_broken(price_finding(line, prices_of("[2, 2]", R"({times: [0, 4.5, 5, 5.5],
                                                                   values: [0, 0, -0.5, 0]})")),
                          "'go' earn 0.5"));
}

TEST(DelayedPrices, AreCheckedOnBothSidesOfAJump) {
    const Problem line = line_with("");
    // Only the limit from the left is too low, and then only that from the right is too high.
    EXPECT_TRUE(is_broken(price_finding(line, prices_of("[2, 2]", R"({times: [0, 4, 5, 5],
                                                                   values: [0, 0, -1, 0]})")),
                          "'go' earn 1"));
    EXPECT_TRUE(is_broken(
        price_finding(line, prices_of("{times: [0, 3, 3, 4], values: [2, 2, 3, 2]}", "[0, 0]")),
        "'go' earn 1"));
    EXPECT_TRUE(
        is_broken(price_finding(line, prices_of("{times: [0, 0], values: [9, 2]}", "[0, 0]")),
                  "falls faster"));
}

TEST(DelayedPrices, AreCheckedBetweenTheKnotsOfOneAnother) {
    // The machine's price dips between the buffer's two knots.
    const Problem plant = lower(test::known_case("time/cooling-at-horizon"));
    const auto with = [](const std::string& machine) {
        return "{times: [0, 6], prices: {q: [6, 0]}, resource_prices: {m: " + machine + "}}";
    };
    const Finding best = price_finding(plant, with("{times: [0, 1, 6], values: [2, 0, 0]}"));
    EXPECT_NEAR(best.value, 23, 1e-12);
    EXPECT_LE(best.value, 23);
    EXPECT_TRUE(is_broken(price_finding(plant, with("{times: [0, 0.5, 6], values: [2, 0, 0]}")),
                          "'cast' earn 0.5"));
    EXPECT_TRUE(is_broken(price_finding(plant, with("{times: [0, 1, 6], values: [9, 9, -1]}")),
                          "negative price"));
}

TEST(DelayedPrices, CountNoCostOrOutputPastTheHorizon) {
    // Work sent at t = 0 costs 1 until the horizon, and its output is worth nothing.
    const Problem plant = plant_of(R"(horizon: 1,
        buffers: [{name: a, initial: 4, storage: 4}, {name: b, storage: 0}],
        activities: [{name: go, from: a, to: b, delay: 2}])");
    EXPECT_EQ(price_finding(plant, prices_of("[1, 0]", "[0, 0]", 1)).value, 4);
    EXPECT_TRUE(is_broken(price_finding(plant, prices_of("[2, 1]", "[0, 0]", 1)), "'go' earn"));
    EXPECT_TRUE(is_broken(price_finding(plant, prices_of("[2, 1]", "[9, 9]", 1)), "'go' earn"));
}

TEST(DelayedPrices, HoldForEverAfterTheirEnd) {
    const Problem road = lower(test::known_case("time/travel-time"));
    const auto with = [](const std::string& node, const std::string& arc) {
        return fmt::format("{{times: [0, 3], prices: {{v: {}}}, resource_prices: {{v-s: {}}}}}",
                           node, arc);
    };
    EXPECT_EQ(price_finding(road, with("[7, 4]", "[6, 0]")).value, 33);
    EXPECT_TRUE(is_broken(price_finding(road, with("[8, 5]", "[8, 2]")), "for ever"));
    EXPECT_TRUE(is_broken(
        price_finding(road, with("[8, 5]", "{times: [0, 3, 3], values: [8, 2, 0]}")), "earn 1"));
}

TEST(DelayedPrices, AHugePriceHidesNoProfit) {
    // It raises the threshold for a violation to 1000, but the repair takes the profit back.
    const Problem line = line_with("");
    const Finding finding = price_finding(
        line,
        prices_of("{times: [0], values: [500]}", "{times: [0, 1, 1], values: [-1e12, -1e12, 0]}"));
    EXPECT_EQ(finding.violation, "");
    EXPECT_LE(finding.value, 8);
}

TEST(DelayedPrices, AProfitOnALoopIsPaidForOnTheAmountThatCanGoRound) {
    const Problem plant = plant_of(R"(buffers: [{name: a, initial: 4}],
        activities: [{name: park, from: a, to: a, delay: 1}])");
    EXPECT_EQ(single_route_amounts(plant, 1), std::vector<double>{4});
}

/// Moves knots and prices at random. The repair then makes as much of them as the rules allow.
void shake(Curve& curve, Random& random, double size, bool has_horizon) {
    for (int n = 0; n < curve.knots(); ++n) {
        curve.values[n] += size * random.uniform() * (random.uniform() < 0.7 ? 1 : -1);
        if (n > 0 && (n + 1 < curve.knots() || !has_horizon) && random.uniform() < 0.2) {
            curve.times[n] -=
                std::min(size * random.uniform(), curve.times[n] - curve.times[n - 1]);
        }
    }
}

TEST(DelayedPrices, NoShakingLiftsABoundAboveTheOptimum) {
    int accepted = 0;
    for (const auto& row : test::csv_rows(test::data_file("cases/time/expected.csv"))) {
        const Model model = test::known_case("time/" + row[0]);
        const Solution solution = solve(model, {.gap = 1e-6});
        const Problem problem = lower(model, {last_time(solution)});
        const TimedProblem timed(problem);
        OwnPrices best = with_own_times(problem, solution.certificate.value());
        double highest = solution.lower_bound;
        Random random(accepted);
        for (int attempt = 0; attempt < 300; ++attempt) {
            OwnPrices prices = best;
            const double size = std::pow(10.0, -12 * random.uniform());
            for (Curve& curve : prices.buffers) {
                shake(curve, random, size, model.horizon.has_value());
            }
            if (attempt % 2 == 0) {
                std::ignore = repair_prices(timed, prices);
            }
            const Finding finding = repair_and_judge(timed, prices);
            accepted += static_cast<int>(finding.valid());
            ASSERT_LE(finding.value, std::stod(row[1])) << row[0];
            if (finding.value > highest) {
                highest = finding.value;
                best = prices;
            }
        }
    }
    EXPECT_GE(accepted, 300);
}

std::string verdict_on(const Model& model, const std::string& solution) {
    return verify(model, parse_solution(solution)).violation;
}

TEST(EndlessSchedules, APlanMustKeepToEveryLaterShift) {
    const Model model = test::known_case("time/day-shift");
    const auto from = [](double start) {
        return fmt::format(R"({{status: stalled, cost: {2}, gap: 1, certificate: {{times: [0]}},
            plan: {{times: [0, 8, 24, 32, {0}, {1}], amounts: {{serve: [8, 0, 8, 0, 4]}}}}}})",
                           start, start + 4, 456 + 4 * (start - 48));
    };
    EXPECT_EQ(verdict_on(model, from(48)), "");
    EXPECT_EQ(verdict_on(model, from(2400)), "");
    EXPECT_TRUE(is_broken(verdict_on(model, from(47)), "over capacity"));
    EXPECT_TRUE(is_broken(verdict_on(model, from(2405)), "over capacity"));
}

TEST(EndlessSchedules, PricesThatEndAtNightDoNotMakeTheNightLast) {
    EXPECT_TRUE(is_broken(verdict_on(test::known_case("time/day-shift"), R"({status: infeasible,
        certificate: {times: [0, 24], prices: {q: [1, 1]}, resource_prices: {m: [1, 1]}}})"),
                          "for ever"));
}

TEST(EndlessSchedules, ArrivalsThatPauseAreNotTakenToHaveEnded) {
    // Ten frames get their wheels in the end. At a price of -1 a wheel, the pause "proves" they
    // never do. The huge first prices leave it to the repair to give arriving wheels that price.
    const Model model = parse_model(R"({kind: processing,
        buffers: [{name: frame, initial: 10}, {name: wheel},
                  {name: dock, arrival_rate: {every: 2, steps: [[0, 0], [1, 1]]}}],
        activities: [{name: unload, from: dock, to: wheel}, {name: scrap, from: wheel},
                     {name: fit, from: {frame: 1, wheel: 1}}]})");
    for (const char* dock :
         {"[-1e10, -1, -1]", "[-1e10, 0, 0]", "{times: [0, 0, 2], values: [-1e10, 0, 0]}"}) {
        EXPECT_TRUE(is_broken(verdict_on(model, fmt::format(R"({{format: 2, status: infeasible,
            certificate: {{times: [0, 0, 2],
                prices: {{frame: [1, 1, 1], wheel: [-1e10, -1, -1], dock: {}}}}}}})",
                                                            dock)),
                              "per unit of time, for ever"));
    }
}

TEST(EndlessSchedules, ALastPriceMayBeNegativeWhereArrivalsHaveEnded) {
    const Model model = parse_model(R"({kind: processing,
        resources: [{name: m, capacity: {every: 2, steps: [[0, 1], [1, 0]]}}],
        buffers: [{name: q, initial: 1}, {name: r, arrival_rate: [[0, 0], [1, 1], [2, 0]]}],
        activities: [{name: serve, from: q, uses: {m: 1}}, {name: pass, from: r}]})");
    EXPECT_EQ(verdict_on(model, R"({status: stalled, lower_bound: 0.25, certificate: {
        times: [0, 1, 2], prices: {q: [1, 0, 0], r: [-0.25, -0.25, -0.25]},
        resource_prices: {m: [1, 0, 0]}}})"),
              "");
}

TEST(EndlessSchedules, TheSpanDoesNotGrowWithTheUnrolling) {
    const Model model = test::known_case("time/day-shift");
    const double span = time_span(lower(model));
    EXPECT_EQ(time_span(lower(model, {1e4, Unrolling::Rest::easiest})), span);
    EXPECT_EQ(time_span(lower(model, {1e4, Unrolling::Rest::hardest})), span);
}

TEST(RoundedCapacities, ProveNoInfeasibility) {
    // The road is just wide enough, but the double 0.1 is above a tenth.
    for (const char* arc :
         {"capacity: 10", "capacity: 10, travel_time: 1", "capacity: [[0, 10], [2, 5]]"}) {
        const Model model = parse_model(fmt::format(R"({{kind: network, sink: s, horizon: 1,
            nodes: [{{name: v, arrival_rate: 10, storage: 0}}],
            arcs: [{{name: e, from: v, to: s, {}}}]}})",
                                                    arc));
        EXPECT_TRUE(is_broken(verdict_on(model, R"({status: infeasible, certificate: {
            times: [0, 1], prices: {v: [0.1, 0.1]}, resource_prices: {e: [1, 1]}}})"),
                              "do not prove"));
    }
}

}  // namespace
}  // namespace fluidopt
