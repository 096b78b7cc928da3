// The shop engine's search for a makespan, on models that are small enough for a mesh to confirm
// it.
#include <gtest/gtest.h>

#include "certify/makespan.hpp"
#include "certify/own_judge.hpp"
#include "fluidopt/solve.hpp"
#include "solve/shop_makespan.hpp"
#include "support/large_flows.hpp"

namespace fluidopt {
namespace {

/// Starts from a rough plan's time and cost, and takes only what the judge accepts.
class JudgedRecord final : public MakespanRecord {
public:
    JudgedRecord(const Model& model, double gap) : problem_(lower(model)), timed_(problem_) {
        const Solution rough = solve(model, {.gap = 0.4});
        cost_ = rough.cost;
        done_ = 2 * last_time(rough);
        const Monitor monitor({});
        Team team(1);
        Statistics statistics;
        hurry_shop(problem_, gap, *this, {monitor, team, statistics});
    }

    [[nodiscard]] double done() const override { return done_; }
    [[nodiscard]] double cost() const override { return cost_; }
    [[nodiscard]] double too_soon() const override { return too_soon_; }

    double offer(const Solution& /*found*/) override { return unlimited; }
    double offer(OwnControl plan) override {
        const double finish =
            judge_plan(timed_, plan).valid() ? finish_of(timed_, plan) : unlimited;
        done_ = std::min(done_, finish);
        return finish;
    }
    bool offer(const OwnPrices& proof) override {
        const bool holds = judge_infeasibility(with_deadline(problem_, proof.end), proof).valid();
        too_soon_ = holds ? std::max(too_soon_, proof.end) : too_soon_;
        return holds;
    }

private:
    Problem problem_;
    TimedProblem timed_;
    double done_ = 0;
    double cost_ = 0;
    double too_soon_ = 0;
};

TEST(ShopMakespan, BracketsTheOneThatAMeshFinds) {
    for (const double room : {unlimited, 1.0}) {
        const Model model = test::with_room(test::timed_shop(3, 3, 10, 4), room);
        const JudgedRecord found(model, 2e-2);
        EXPECT_LE(found.gap(), 2e-2);
        const Solution other = solve(model, {.gap = 2e-3, .objective = Objective::makespan});
        EXPECT_LE(found.too_soon(), other.makespan.value_or(0));
        EXPECT_LE(other.lower_bound, found.done());
    }
}

TEST(ShopMakespan, IsTheLongestWayWhereTheWorkNeedsNextToNoCapacity) {
    const Model model = test::timed_shop(1, 5, 1e-6, 3);
    double way = 0;
    for (const Activity& step : std::get<Processing>(model.system).activities) {
        way += step.delay;
    }
    const JudgedRecord found(model, 1e-2);
    EXPECT_NEAR(found.too_soon(), way, 1e-3 * way);
    EXPECT_NEAR(found.done(), way, 1e-2 * way);
}

}  // namespace
}  // namespace fluidopt
