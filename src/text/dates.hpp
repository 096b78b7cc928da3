// Dates, times of day and days of the week, as people and spreadsheets write them. There are no
// time zones, so every day has 24 hours.
#pragma once

#include <array>
#include <bitset>
#include <optional>
#include <string_view>

namespace fluidopt::io {

inline constexpr double minute_seconds = 60;
inline constexpr double hour_seconds = 60 * minute_seconds;
inline constexpr double day_seconds = 24 * hour_seconds;
inline constexpr double week_seconds = 7 * day_seconds;
inline constexpr double year_seconds = 365 * day_seconds;

struct WrittenDate {
    /// The start of the day in seconds since 1970, if it is read day first, month first and year
    /// first. All three are the same where the text itself shows the order.
    std::array<std::optional<double>, 3> readings{};
    std::optional<double> time_of_day{};  ///< In seconds.
    /// Dates of one pattern have the same separator and length of year. 0 if the order is shown.
    int pattern = 0;
};

/// From "2027-03-31", "31.03.2027 14:00", "3/31/27 2 PM", "Wed, 31 March 2027" and the like.
/// Nothing unless some reading is a day of the calendar.
[[nodiscard]] std::optional<WrittenDate> parse_written_date(std::string_view text);

/// Seconds since midnight, from "6:30", "06:30:00", "6h30", "6 pm" or "24:00".
[[nodiscard]] std::optional<double> parse_time_of_day(std::string_view text);

/// Bit 0 is Monday.
using Weekdays = std::bitset<7>;

/// From "Mon-Fri", "Mon, Wed, Sat to Sun", "weekdays", "daily" and the like.
[[nodiscard]] std::optional<Weekdays> parse_weekdays(std::string_view text);

/// 0 for a Monday.
[[nodiscard]] int weekday_of(double seconds_since_1970);

/// A spreadsheet stores dates and durations alike as days. No plan has a date before 1903 or a
/// step of three years, so this many days part the two.
inline constexpr double least_serial_date = 1100;

/// Seconds since 1970, to the nearest, of a spreadsheet's count of days from 1900 or from 1904.
[[nodiscard]] std::optional<double> from_serial_date(double serial, bool from_1904);
/// The count from 1900.
[[nodiscard]] double to_serial_date(double seconds_since_1970);

}  // namespace fluidopt::io
