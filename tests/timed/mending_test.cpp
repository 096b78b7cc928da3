// From a plan that is nearly valid to one that is.
#include "timed/plan_mending.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "fluidopt/io.hpp"

namespace fluidopt::timed {
namespace {

TEST(Mending, AnErrorAtAFrontCostsNoMoreThanTheFront) {
    // `out` starts 1e-9 before anything arrives. It is idle for that long, and not for ever.
    const Problem problem = lower(parse_model(R"({kind: processing, horizon: 3,
        buffers: [{name: a, initial: 1}, {name: b}],
        activities: [{name: go, from: a, to: b, delay: 1}, {name: out, from: b}]})"));
    const TimedProblem timed(problem);
    const OwnControl plan{{{{0, 1, 1}}, {{1 - 1e-9, 2, 1}}}, 3};
    ASSERT_FALSE(judge_plan(timed, plan).valid());
    Keeper best(timed, 0);
    EXPECT_EQ(offer_mended(Setting(timed, 3), plan, best).violation, "");
    EXPECT_NEAR(best.cost(), 0.5 + 1, 1e-8);
}

TEST(Mending, TracesOfReworkAreFlushedWhileTheMachineIsOpen) {
    // Half comes back after each lap, so twenty laps leave 1e-6. The machine closes from 40 to 50.
    const Problem problem = lower(parse_model(R"({kind: processing,
        resources: [{name: m, capacity: [[0, 1], [40, 0], [50, 1]]}],
        buffers: [{name: q, initial: 1}],
        activities: [{name: go, from: q, to: {q: 0.5}, uses: {m: 1}, delay: 1}]})"));
    const TimedProblem timed(problem);
    OwnControl plan{std::vector<Pieces>(1), 40};
    for (int lap = 0; lap < 20; ++lap) {
        plan.activities[0].push_back({2.0 * lap, 2.0 * lap + 1, std::ldexp(1.0, -lap)});
    }
    ASSERT_FALSE(judge_plan(timed, plan).valid());
    Keeper best(timed, 0);
    EXPECT_EQ(offer_flushed(Setting(timed, 40), plan, best).violation, "");
    // Lap n holds 2^-n for half of its first unit of time, and has all of it under way for one.
    // What comes back waits for half a unit more: 2 x 1.5 + 1 x 0.5.
    EXPECT_NEAR(best.cost(), 3.5, 1e-4);
}

}  // namespace
}  // namespace fluidopt::timed
