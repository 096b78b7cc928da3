// Grouping, thinning and escaping.
#include "report/bands.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "report/script_data.hpp"

namespace fluidopt::report {
namespace {

using Values = std::vector<double>;

TEST(ReportBands, TheHeaviestGetColoursInTheirOwnOrder) {
    EXPECT_EQ(pick_colours(Values{3, 1, 9, 2}, 2), (std::vector<int>{0, grey, 1, grey}));
}

TEST(ReportBands, TheRestAreSummedAndCounted) {
    Bands bands(2, "nodes");
    bands.add(0, "a", grey, Values{1, 2});
    bands.add(1, "b", 0, Values{5, 5});
    bands.add(2, "c", grey, Values{3, 4});
    bands.add(3, "empty", grey, Values{0, 0});
    EXPECT_EQ(bands.json(4), R"([{"name":"b","colour":0,"values":[5,5]},)"
                             R"({"name":"2 other nodes","colour":-1,"values":[4,6]}])");
}

TEST(ReportKnots, ThinningKeepsTotalsAndLongIntervals) {
    Values times(5000);
    std::iota(times.begin(), times.end(), 0.0);
    times.push_back(1e5);
    const Knots knots(times);
    EXPECT_LE(knots.times().size(), 300U);
    EXPECT_EQ(knots.times().front(), 0);

    const Values amounts(times.size() - 1, 2.0);
    const Values sums = knots.sums(amounts);
    EXPECT_EQ(std::accumulate(sums.begin(), sums.end(), 0.0), 2.0 * 5000);
    EXPECT_EQ(knots.rates(amounts, 1).front(), 2);
    EXPECT_EQ(knots.rates(amounts, 1).back(), 2 / (1e5 - 4999));
}

TEST(ReportKnots, AnInstantaneousMoveHasAnAmountButNoRate) {
    const Knots knots(Values{0, 0, 2});
    EXPECT_EQ(knots.sums(Values{3, 4}), (Values{3, 4}));
    EXPECT_EQ(knots.rates(Values{3, 4}, 1), (Values{0, 2}));
}

TEST(ReportJson, TextCannotEndItsElementAndIsCutAtACharacter) {
    EXPECT_EQ(json_text("</a>\"\n"), R"("\u003c/a\u003e\u0022\u000a")");
    EXPECT_EQ(json_text("a\xC3\xA9z", 2), R"("a\u2026")");
    EXPECT_EQ(json_number(std::nan("")), "null");
}

}  // namespace
}  // namespace fluidopt::report
