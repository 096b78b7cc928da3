// Units of time, as they are written beside a number or in the heading above it.
#pragma once

#include <optional>
#include <string_view>

namespace fluidopt::io {

/// The length of "h", "Hours", "min", "day" and so on. A year is 365 days, a month a twelfth of it.
[[nodiscard]] std::optional<double> seconds_in_unit(std::string_view word);

struct WrittenUnit {
    std::optional<double> seconds{};  ///< If a unit of time is named,
    bool divides = false;             ///< and whether it follows "/" or "per".
    /// Something else scales the number, as in "working days", "% a year" or "min per 100".
    bool is_unclear = false;
};

/// From words such as "(min)", "per day" or "[EUR/unit/week]".
[[nodiscard]] WrittenUnit parse_unit(std::string_view words);

/// Removes the "days" of "3 days", or the "per day" of "2 per day", from the text and returns it.
/// Empty, and the text is left alone, unless a number is followed by a unit of time.
std::string_view take_unit(std::string_view& text);

/// The seconds in "36:30:00". With one colon it could be minutes or hours, so that is not read.
[[nodiscard]] std::optional<double> parse_elapsed_time(std::string_view text);

}  // namespace fluidopt::io
