// The parts of a map. tests/python/test_report_map.py checks how a browser shows it.
#include <gtest/gtest.h>

#include <cmath>

#include "fluidopt/report.hpp"
#include "report/frames.hpp"
#include "report/positions.hpp"

namespace fluidopt::report {
namespace {

using Values = std::vector<double>;

double distance(const Positions& positions, int one, int other) {
    const Point from = positions[one].value_or(Point());
    const Point to = positions[other].value_or(Point());
    return std::hypot(to.x - from.x, to.y - from.y);
}

/// Nodes are numbered by rows, and the last leads to the sink.
Network street_grid(int side) {
    Network grid{.sink = "out"};
    const auto join = [&](int from, const std::string& to) {
        grid.arcs.push_back({std::to_string(from) + '>' + to, std::to_string(from), to});
    };
    for (int i = 0; i < side * side; ++i) {
        grid.nodes.push_back({std::to_string(i)});
        if (i % side + 1 < side) {
            join(i, std::to_string(i + 1));
        }
        if (i + side < side * side) {
            join(i, std::to_string(i + side));
        }
    }
    join(side * side - 1, "out");
    return grid;
}

TEST(MapFrames, KeepAmountsAndTheLevelsOnBothSidesOfTheStart) {
    const Framing framing(Values{0, 0, 3, 4, 9}, 4, 2);
    EXPECT_EQ(framing.levels(Values{10, 6, 0, 1, 7}), (Values{10, 2, 1}));
    EXPECT_EQ(framing.rates(Values{4, 6, 2, 100}), (Values{4, 2}));
    EXPECT_EQ(framing.means(Values{9, 1, 3, 9}), (Values{1, 2}));
}

TEST(MapFrames, LettersCountRepeatsAndLeaveOutTheLastZeros) {
    EXPECT_EQ(json_letters(std::vector{0, 0, 0, 1, 63, 63, 0, 0}), R"("a3b:2")");
    EXPECT_EQ(json_series(Values{81, 1, 0}, 0), R"([81,":h"])");
    EXPECT_EQ(json_series(Values{1e-12, 0}, 1e-9), "0");
}

TEST(MapPositions, OnlyDegreesAreNarrowedByTheirLatitude) {
    const auto width = [](double y) {
        const Network network{
            .nodes = {{.name = "a", .x = 10, .y = y}, {.name = "b", .x = 11, .y = y}}};
        return distance(given_positions(network), 0, 1);
    };
    EXPECT_NEAR(width(-60.001), 0.5, 1e-4);
    EXPECT_EQ(width(60), 1);
    EXPECT_EQ(width(2.5), 1);
    EXPECT_EQ(width(600.5), 1);
}

TEST(MapPositions, AGridWithoutCoordinatesUnfoldsWhateverItsSinkJoins) {
    constexpr int side = 20;
    Network grid = street_grid(side);
    grid.nodes.insert(grid.nodes.end(), {{"out"}, {"island"}});
    grid.arcs.push_back({"other exit", "0", "out"});
    const Positions positions = computed_positions(grid);
    EXPECT_FALSE(positions[side * side]);
    EXPECT_GT(distance(positions, 0, side * side - 1), side);
    EXPECT_GT(distance(positions, side - 1, side * (side - 1)), side);
    for (int i = 0; i + side < side * side; ++i) {
        EXPECT_NEAR(distance(positions, i, i + side), 1.2, 0.6) << i;
        EXPECT_GT(distance(positions, i, side * side + 1), 1) << i;
    }
}

TEST(MapPage, LongNamesCostArcsAndNotBytes) {
    Network grid = street_grid(120);
    for (Arc& arc : grid.arcs) {
        arc.name.resize(100, '.');
    }
    for (int i = 0; i < std::ssize(grid.nodes); ++i) {
        grid.nodes[i].x = i % 120;
        grid.nodes[i].y = std::floor(i / 120.0);
    }
    const std::string page = html_report({.horizon = 1, .system = grid}, {.plan = Plan{{0, 1}}});
    EXPECT_LT(page.size(), 3'000'000U);
    EXPECT_NE(page.find(R"("isPartial":true)"), std::string::npos);
}

}  // namespace
}  // namespace fluidopt::report
