#include "model/time_words.hpp"

#include <gtest/gtest.h>

namespace fluidopt {
namespace {

TEST(TimeWords, WithoutAUnitTimesAreBareNumbers) {
    const TimeWords words{Model()};
    EXPECT_EQ(words.moment(44640), "time 44640");
    EXPECT_EQ(words.duration(2.5), "2.5");
    EXPECT_EQ(words.per_unit(), "");
}

TEST(TimeWords, TheUnitSuitsTheLength) {
    const TimeWords minutes(Model{.time_unit = TimeUnit::minutes});
    EXPECT_EQ(minutes.moment(44640), "day 31");
    EXPECT_EQ(minutes.duration(2160), "36 hours");
    EXPECT_EQ(minutes.duration(1), "1 minute");
    EXPECT_EQ(minutes.duration(0.5), "30 seconds");
    EXPECT_EQ(minutes.duration(1440 * 123456.0), "123456 days");
    EXPECT_EQ(minutes.per_unit(), " per minute");
    EXPECT_EQ(TimeWords(Model{.time_unit = TimeUnit::weeks}).moment(3), "week 3");
}

TEST(TimeWords, AStartTurnsMomentsIntoDates) {
    const TimeWords words(Model{.time_unit = TimeUnit::hours, .start = "2028-02-28 06:00"});
    EXPECT_EQ(words.moment(24.5), "2028-02-29 06:30");
    EXPECT_EQ(words.duration(48), "2 days");
    EXPECT_EQ(words.moment(24e9), "day 1000000000");
}

}  // namespace
}  // namespace fluidopt
