#include <gtest/gtest.h>

#include <cmath>

#include "fluidopt/error.hpp"
#include "model/problem.hpp"

namespace fluidopt {
namespace {

template <typename System>
::testing::AssertionResult is_refused(const System& system, std::string_view words) {
    try {
        (void)lower({.system = system});
    } catch (const InputError& error) {
        return ::testing::AssertionResult(std::string_view(error.what()).find(words) !=
                                          std::string::npos)
               << error.what();
    }
    return ::testing::AssertionFailure() << "accepted";
}

TEST(Validate, NamesTheItemAndTheField) {
    EXPECT_TRUE(is_refused(Processing{.buffers = {{"q", -1}}}, "buffer 'q': initial is -1"));
    EXPECT_TRUE(is_refused(Processing{.buffers = {{"q", 1, std::nan("")}}}, "holding_cost is nan"));
    EXPECT_TRUE(is_refused(Processing{.buffers = {{"q"}, {"q"}}}, "duplicate name 'q'"));
    EXPECT_TRUE(
        is_refused(Processing{.resources = {{"m", Steps({{1, 1}, {2, 0}})}}}, "start at time 0"));
    EXPECT_TRUE(
        is_refused(Processing{.activities = {{"a", {{"q", 1}}}}}, "'q', which is not a buffer"));
    EXPECT_TRUE(is_refused(Processing{.activities = {{"a"}}}, "from is missing, and so is to"));
}

TEST(Validate, ChecksPathsAndTiers) {
    Network network{
        .sink = "s", .nodes = {{"v"}, {"w"}}, .arcs = {{"a", "v", "w"}, {"b", "w", "s"}}};
    network.commodities = {{.name = "c", .paths = {{"a", "a"}}}};
    EXPECT_TRUE(is_refused(network, "path 1 is broken"));
    network.commodities[0].paths = {{"b"}, {"a"}};
    EXPECT_TRUE(is_refused(network, "path 2 ends at 'w'"));
    network.commodities.clear();
    network.arcs[0].cost = Steps({{0, 2}, {1, 1}});
    EXPECT_TRUE(is_refused(network, "costs of tiers must rise"));
}

// Saved solutions use these names.
TEST(Lowering, NamesStayAsTheyAre) {
    const Network network{
        .sink = "s",
        .commodities = {{"free"}, {.name = "bus", .paths = {{"a", "b"}}}},
        .nodes = {{"v"}, {"w"}},
        .arcs = {{"a", "v", "w", 2.0}, {"b", "w", "s", unlimited, Steps({{0, 0}, {1, 1}})}}};
    const Problem problem = lower({.system = network});
    using Names = std::vector<std::string>;
    EXPECT_EQ(problem.buffer_names,
              (Names{"v [free]", "w [free]", "v [bus]", "w [bus, path 1, step 1]"}));
    EXPECT_EQ(
        problem.activity_names,
        (Names{"a [free]", "b [free] (tier 1)", "b [free] (tier 2)", "a [bus, path 1, step 1]",
               "b [bus, path 1, step 2] (tier 1)", "b [bus, path 1, step 2] (tier 2)"}));
    EXPECT_EQ(problem.resource_names,
              (Names{"a", "b [free] (tier 1)", "b [bus, path 1, step 2] (tier 1)"}));
}

TEST(Validate, RefusesANetworkWhoseCopiesWouldNotFitInMemory) {
    std::vector<Steps::Step> tiers;
    Network network{.sink = "s", .nodes = {{"v"}}};
    for (int i = 0; i < 100'000; ++i) {
        tiers.push_back({1.0 * i, 1.0 * i});
        network.commodities.push_back({std::to_string(i)});
    }
    network.arcs.push_back({.name = "a", .from = "v", .to = "s", .cost = Steps(tiers)});
    EXPECT_TRUE(is_refused(network, "GB of memory"));
}

}  // namespace
}  // namespace fluidopt
