// Whatever the targets are, a booked plan keeps every rule.
#include "booking/plans.hpp"

#include <gtest/gtest.h>

#include "base/random.hpp"
#include "booking/claims.hpp"
#include "certify/own_judge.hpp"
#include "support/large_flows.hpp"

namespace fluidopt::booking {
namespace {

/// Of the best plan, after checking that each one is valid.
template <typename Book>
double cost_of_booking(const Book& book, const TimedProblem& timed, std::vector<Curve> targets,
                       double cell) {
    const auto judge = [&](const OwnControl& plan) {
        const Finding finding = judge_plan(timed, plan);
        EXPECT_EQ(finding.violation, "");
        return finding.value;
    };
    return book(net_of(timed, std::move(targets), true), {cell, cell}, {judge, 0});
}

std::vector<Curve> senseless_targets(const Problem& problem, double span, unsigned seed) {
    Random random(seed);
    std::vector<Curve> targets(problem.activities());
    for (Curve& target : targets) {
        for (int n = random.below(4); n > 0; --n) {
            target.add(target.times.back() + span * random.uniform() / 3,
                       target.values.back() + 6 * random.uniform());
        }
    }
    return targets;
}

TEST(Booking, KeepsEveryRuleOfAShopWhateverTheTargets) {
    for (unsigned seed = 0; seed < 12; ++seed) {
        const Problem problem =
            lower(test::with_room(test::timed_shop(3, 4, 5, seed), 0.4 * (seed % 3)));
        const TimedProblem timed(problem);
        const std::vector<Curve> targets = senseless_targets(problem, 3000, seed);
        EXPECT_GT(cost_of_booking(book_on_sheared_clocks, timed, targets, 7.3), 0) << seed;
        if (seed % 3 > 0) {
            EXPECT_GT(cost_of_booking(book_on_common_clock, timed, targets, 7.3), 0) << seed;
        }
    }
}

TEST(Booking, KeepsEveryRuleOfACityWhoseCommoditiesShareTheirRoom) {
    for (unsigned seed = 0; seed < 12; ++seed) {
        Model model = test::with_room(test::timed_city(3, 3, seed), 0.3 * (seed % 3));
        model.horizon = 30;
        const Problem problem = lower(model);
        const TimedProblem timed(problem);
        EXPECT_GT(cost_of_booking(book_on_sheared_clocks, timed,
                                  senseless_targets(problem, 10, seed), 0.11),
                  0)
            << seed;
    }
}

TEST(Booking, HoldsWorkAtHomeUntilTheGateCanPassIt) {
    // The targets hurry all ten to the gate. With no room there, one sets out in each unit of time:
    // 50 of waiting at home, and 10 on the road.
    const Problem problem = lower(test::gate_with_room(0));
    const TimedProblem timed(problem);
    const std::vector<Curve> targets{{{0, 2}, {0, 10}}, {{0, 1, 11}, {0, 0, 10}}};
    EXPECT_FALSE(has_room_on_the_way(net_of(timed, targets, true)));
    EXPECT_NEAR(cost_of_booking(book_on_sheared_clocks, timed, targets, 0.01), 60, 0.1);
}

TEST(Booking, UsersGetToTheSameTimeOnTheirTargetsAsFarAsTheyHaveWork) {
    const Curve quick{{0, 8}, {0, 16}};
    const Curve slow{{0, 8}, {0, 8}};
    std::vector<Claim> claims{
        {0, &quick, 1, 2, 14}, {1, &slow, 2, 0, 8}, {2, &slow, 1, 0, 1}, {3, &slow, 1, 6, 2}};
    grant(claims, 11);  // That is enough until time 3.
    EXPECT_NEAR(claims[0].granted, 4, 1e-9);
    EXPECT_NEAR(claims[1].granted, 3, 1e-9);
    EXPECT_NEAR(claims[2].granted, 1, 1e-9);
    EXPECT_EQ(claims[3].granted, 0);
}

}  // namespace
}  // namespace fluidopt::booking
