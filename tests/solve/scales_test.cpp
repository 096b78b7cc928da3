// Models whose parts differ in size by many orders of magnitude.
#include <gtest/gtest.h>

#include <algorithm>

#include "fluidopt/io.hpp"
#include "fluidopt/solve.hpp"
#include "fluidopt/timeline.hpp"
#include "support/paths.hpp"

namespace fluidopt {
namespace {

Model scale_fault(const std::string& name) {
    return read_model(test::data_file("faults/scales/" + name));
}

/// Solves the model, and expects an answer that verifies after it was written and read.
Solution proven(const Model& model, const SolveOptions& options = {}) {
    Solution solution = solve(model, options);
    EXPECT_EQ(verify(model, parse_solution(to_json(model, solution))).violation, "");
    return solution;
}

/// From when the buffer stays empty.
double cleared_at(const Timeline& line, std::string_view name) {
    const auto& levels = std::ranges::find(line.stocks, name, &Timeline::Stock::name)->levels;
    std::size_t n = levels.size();
    while (n > 0 && levels[n - 1] == 0) {
        --n;
    }
    return n < levels.size() ? line.times[n] : unlimited;
}

void expect_optimum(const Solution& solution, double optimum) {
    EXPECT_EQ(solution.status, Status::solved);
    EXPECT_LE(solution.lower_bound, optimum * (1 + 1e-12));
    EXPECT_GE(solution.cost, optimum * (1 - 1e-9));
    EXPECT_LE(solution.cost, optimum * 1.0011);
}

TEST(Scales, AHugeFreeStockChangesNothing) {
    expect_optimum(proven(scale_fault("plenty-1e12.yaml")), 7680);
    expect_optimum(proven(scale_fault("plenty-1e20.yaml")), 7680);
}

TEST(Scales, ASmallObstacleIsProvedBesideAHugeStock) {
    const Solution stuck = proven(scale_fault("parts-beside-water.json"));
    EXPECT_EQ(stuck.status, Status::infeasible);
    EXPECT_NE(stuck.message.find("'parts' has no way out"), std::string::npos);
    // 0.02 arrives and 0.01 leaves, so the storage of 0.001 is full at t = 0.1.
    const Solution full = proven(scale_fault("small-overflow.yaml"));
    EXPECT_EQ(full.status, Status::infeasible);
    EXPECT_NE(full.message.find("'vial' must overflow its storage of 0.001 from t = 0.1,"),
              std::string::npos);
}

TEST(Scales, ASmallBufferDoesNotStallALargeOne) {
    // 1e9 x 1000 / 2, and 9e8 wait through the break of 10.
    expect_optimum(proven(scale_fault("small-stall.yaml")), 5.09e11);
}

TEST(Scales, SmallLevelsShowAsTheyAre) {
    const Model model = scale_fault("small-levels-zero.yaml");
    const Solution solution = proven(model);
    EXPECT_NE(to_csv(model, solution).find("buffer,a,,0,1,,,0.001,0,"), std::string::npos);
    EXPECT_NEAR(cleared_at(timeline(model, solution), "b"), 2, 1e-9);
}

TEST(Scales, TheSystemIsEmptyWhenItsBottleneckIsDone) {
    Model model = scale_fault("empty-time.yaml");
    EXPECT_NEAR(timeline(model, proven(model)).empty_at.value(), 1010, 0.1);
    model.horizon = 5000;
    EXPECT_NEAR(timeline(model, proven(model)).empty_at.value(), 1010, 0.1);
}

TEST(Scales, APartThatSharesNothingIsSolvedToTheGapItself) {
    const Model model = scale_fault("small-order-idles.yaml");
    const Timeline line = timeline(model, proven(model));
    EXPECT_NEAR(cleared_at(line, "rush shafts"), 10, 1e-6);
    EXPECT_NEAR(cleared_at(line, "shafts"), 20, 1e-6);
    // The lathe's cost of 400 goes as 1 / capacity.
    EXPECT_NEAR(line.loads[1].worth, 400, 1e-6);
    EXPECT_TRUE(line.loads[1].is_bottleneck);
    const Timeline on_grids = timeline(model, proven(model, {.method = Method::adaptive}));
    EXPECT_NEAR(cleared_at(on_grids, "shafts"), 20, 0.1);
    EXPECT_NEAR(on_grids.loads[1].worth, 400, 20);
}

TEST(Scales, ManyPartsAreJoinedIntoOneProof) {
    Processing queues;
    double optimum = 0;
    for (int i = 1; i <= 2000; ++i) {
        const std::string name = std::to_string(i);
        const double size = std::pow(10.0, i % 19 - 9);
        queues.resources.push_back({name});
        queues.buffers.push_back({name, size * (1 + i % 7), 1 / size, size / 2});
        queues.activities.push_back({name, {{name, 1}}, {}, {{name, 1 / size}}});
        optimum += std::pow(1 + i % 7, 2);
    }
    expect_optimum(proven({.system = queues}), optimum);
}

/// The lathe's 20 hours of work, joined to the press's 1,010 in one way or another. A gap of 0.2%
/// on their waiting leaves the last of them up to a tenth longer.
class Dawdling : public ::testing::Test {
protected:
    Model model = scale_fault("small-order-idles.yaml");
    Processing& system = std::get<Processing>(model.system);

    void share_an_inspector() {
        system.resources.push_back({"inspector"});
        for (Activity& activity : system.activities) {
            activity.uses.emplace_back("inspector", 1e-3);
        }
    }

    void expect_done_by(double time) {
        const Solution solution = proven(model);
        EXPECT_EQ(solution.status, Status::solved);
        const Timeline line = timeline(model, solution);
        EXPECT_LE(cleared_at(line, "rush shafts"), time);
        EXPECT_LE(cleared_at(line, "shafts"), time);
    }
};

TEST_F(Dawdling, NotBesideASharedResource) {
    share_an_inspector();
    expect_done_by(22);
    model.horizon = 600;
    expect_done_by(22);
}

TEST_F(Dawdling, NotBeforeASharedBuffer) {
    system.buffers.push_back({"made"});
    for (Activity& activity : system.activities) {
        activity.to = {{"made", 1}};
    }
    system.resources.push_back({"packer"});
    system.activities.push_back({"pack", {{"made", 1}}, {}, {{"packer", 1e-3}}});
    expect_done_by(22);
}

TEST_F(Dawdling, NotWithASharedMaterial) {
    model.horizon = 2000;
    system.buffers.push_back({"steel", 1e12, 0});
    for (Activity& activity : system.activities) {
        activity.from.emplace_back("steel", 2);
    }
    expect_done_by(22);
}

TEST_F(Dawdling, NotWithASharedPartThatIsMadeOnTheWay) {
    model.horizon = 2000;
    system.buffers.insert(system.buffers.end(), {{"steel", 1e12, 0}, {"blanks", 0, 0.1}});
    for (Activity& activity : system.activities) {
        activity.from.emplace_back("blanks", 1);
    }
    system.resources.push_back({"saw"});
    system.activities.push_back({"cut", {{"steel", 1}}, {{"blanks", 1}}, {{"saw", 1e-3}}});
    expect_done_by(22);
}

TEST_F(Dawdling, NotWhereWaitingIsFree) {
    share_an_inspector();
    system.buffers[1].holding_cost = system.buffers[2].holding_cost = 0;
    expect_done_by(22);
}

TEST_F(Dawdling, NotBehindALargeCostOfProcessing) {
    share_an_inspector();
    system.activities[1].cost = system.activities[2].cost = 1e5;
    expect_done_by(22);
}

TEST_F(Dawdling, NotWithArrivals) {
    share_an_inspector();
    system.buffers[2].arrival_rate = 0.5;
    expect_done_by(44);
}

TEST_F(Dawdling, NotInANetwork) {
    model.system =
        Network{.sink = "safe",
                .nodes = {{"city", 1e6}, {"junction"}, {"rush shafts", 10.0}, {"shafts", 10.0}},
                .arcs = {{"road", "city", "junction", 1e3},
                         {"highway", "junction", "safe", 2e3},
                         {"lane", "rush shafts", "shafts", 1.0},
                         {"bridge", "shafts", "junction", 1.0}}};
    const Timeline line = timeline(model, proven(model, {.method = Method::adaptive}));
    EXPECT_LE(cleared_at(line, "shafts"), 22);
    EXPECT_LE(cleared_at(line, "rush shafts"), 22);
}

}  // namespace
}  // namespace fluidopt
