// Dates, times of day, weekdays and units of time as people write them.
#include "text/dates.hpp"

#include <gtest/gtest.h>

#include "model/time_words.hpp"
#include "text/durations.hpp"

namespace fluidopt::test {
namespace {

/// Day first, month first and year first, with "-" for what is no date.
std::string readings(std::string_view text) {
    const auto date = io::parse_written_date(text);
    if (!date) {
        return "none";
    }
    std::string all;
    for (const auto& day : date->readings) {
        all += (day ? iso_date(*day + date->time_of_day.value_or(0)) : "-") + ';';
    }
    return all;
}

std::string thrice(const std::string& date) { return date + ';' + date + ';' + date + ';'; }

TEST(Dates, AYearInFrontOrAMonthsNameShowsTheOrder) {
    for (const char* text :
         {"2027-03-04", "2027/3/4", "20270304", "4 March 2027", "March 4, 2027", "04-Mar-27",
          "Thu, 4th of Mar. 2027", "4. März 2027", "4 de marzo de 2027", "2027年3月4日"}) {
        EXPECT_EQ(readings(text), thrice("2027-03-04 00:00")) << text;
    }
    for (const char* text :
         {"2027-03-04T14:30", "2027-03-04 14:30:00.000", "4 Mar 2027 at 2:30 p.m."}) {
        EXPECT_EQ(readings(text), thrice("2027-03-04 14:30")) << text;
    }
}

TEST(Dates, NumbersAloneKeepEveryReading) {
    EXPECT_EQ(readings("03/04/2027"), "2027-04-03 00:00;2027-03-04 00:00;-;");
    EXPECT_EQ(readings("31.03.2027 6am"), "2027-03-31 06:00;-;-;");
    EXPECT_EQ(readings("3/31/27"), "-;2027-03-31 00:00;-;");
    EXPECT_EQ(readings("31/03/27"), "2027-03-31 00:00;-;2031-03-27 00:00;");
    EXPECT_EQ(readings("Thu 03/04/2027"), "-;2027-03-04 00:00;-;");
}

TEST(Dates, WhatIsNoDayOfTheCalendarIsNotRead) {
    for (const char* text :
         {"", "2027-02-29", "31/04/2027", "13/13/2027", "4 March", "March 2027", "1.5",
          "Fri 4 March 2027", "2027-03-04 25:00", "2027-03-04 10:00Z", "06:00"}) {
        EXPECT_EQ(readings(text), "none") << text;
    }
}

TEST(Dates, SerialNumbersCountFrom1900OrFrom1904) {
    EXPECT_EQ(io::from_serial_date(46447.25, false), parse_iso_date("2027-03-01 06:00"));
    EXPECT_EQ(io::from_serial_date(44985.25, true), parse_iso_date("2027-03-01 06:00"));
    EXPECT_EQ(io::from_serial_date(0.25, false), std::nullopt);
    EXPECT_EQ(io::from_serial_date(1e300, false), std::nullopt);
}

TEST(Dates, TimesOfDay) {
    for (const auto& [text, hours] : {std::pair{"6:30", 6.5},
                                      {"06:30:00", 6.5},
                                      {"6h30", 6.5},
                                      {"12 am", 0.0},
                                      {"12:30 PM", 12.5},
                                      {"10pm", 22.0},
                                      {"24:00", 24.0}}) {
        EXPECT_EQ(io::parse_time_of_day(text), hours * 3600) << text;
    }
    for (const char* text : {"6", "6.30", "6:3", "6:60", "24:01", "13 pm", "noon"}) {
        EXPECT_EQ(io::parse_time_of_day(text), std::nullopt) << text;
    }
}

TEST(Dates, DaysOfTheWeek) {
    for (const auto& [text, days] : {std::pair{"Mon-Fri", 0b0011111},
                                     {"Monday to Wednesday, Sat", 0b0100111},
                                     {"Sat – Mon", 0b1100001},
                                     {"Di/Do", 0b0001010},
                                     {"weekends", 0b1100000},
                                     {"Every day", 0b1111111}}) {
        EXPECT_EQ(io::parse_weekdays(text), io::Weekdays(days)) << text;
    }
    for (const char* text : {"", "T", "Mon-", "-Fri", "1-5", "Mon-Fry", "daily except Sun"}) {
        EXPECT_EQ(io::parse_weekdays(text), std::nullopt) << text;
    }
}

TEST(Durations, AUnitIsFoundAmongOtherWords) {
    EXPECT_EQ(io::parse_unit("(min/pc)").seconds, 60);
    EXPECT_FALSE(io::parse_unit("(min/pc)").divides);
    EXPECT_TRUE(io::parse_unit("[EUR/unit/day]").divides);
    EXPECT_EQ(io::parse_unit("(s)").seconds, 1);
    EXPECT_EQ(io::parse_unit("(EUR)").seconds, std::nullopt);
    EXPECT_FALSE(io::parse_unit("(day(s))").is_unclear);
    for (const char* words :
         {"(working days)", "(% per year)", "(min per 100)", "(h/day)", "(m)"}) {
        EXPECT_TRUE(io::parse_unit(words).is_unclear) << words;
    }
}

}  // namespace
}  // namespace fluidopt::test
