#include "text/durations.hpp"

#include <algorithm>
#include <array>
#include <string>
#include <utility>

#include "text/dates.hpp"
#include "text/limits.hpp"
#include "text/names.hpp"
#include "text/text.hpp"

namespace fluidopt::io {

std::optional<double> seconds_in_unit(std::string_view word) {
    constexpr std::array<std::pair<std::string_view, double>, 7> units = {{
        {"s sec secs second seconds", 1},
        {"min mins minute minutes", minute_seconds},
        {"h hr hrs hour hours", hour_seconds},
        {"d day days", day_seconds},
        {"w wk wks week weeks", week_seconds},
        {"month months", year_seconds / 12},
        {"yr year years", year_seconds},
    }};
    const std::string lower = lower_case(word.substr(0, max_name_bytes));
    for (const auto& [words, seconds] : units) {
        if (is_among(lower, words)) {
            return seconds;
        }
    }
    return std::nullopt;
}

WrittenUnit parse_unit(std::string_view words) {
    constexpr std::string_view marks = " \n()[]/_-.,*";
    std::string lower = likeness(words.substr(0, max_name_bytes));
    if (const std::size_t plural = lower.find("(s)", 1); plural != std::string::npos) {
        lower.erase(plural, 3);
    }
    WrittenUnit unit{.is_unclear = lower.find_first_of("%023456789") != std::string::npos};
    std::string_view previous;
    for (std::string_view rest = lower; !rest.empty();) {
        const bool after_slash = rest.find('/') < rest.find_first_not_of(marks);
        const std::string_view word = take_word(rest, marks);
        if (const auto seconds = seconds_in_unit(word)) {
            unit.is_unclear = unit.is_unclear || unit.seconds;
            unit.seconds = seconds;
            unit.divides = after_slash || previous == "per";
        } else if (is_among(word, "working work business workday workdays wd shift shifts m")) {
            unit.is_unclear = true;
        }
        previous = word;
    }
    return unit;
}

std::string_view take_unit(std::string_view& text) {
    const std::size_t last_digit = text.find_last_of("0123456789");
    if (last_digit == std::string_view::npos || last_digit + 1 == text.size()) {
        return {};
    }
    const std::string_view words = trim(text.substr(last_digit + 1));
    std::string_view rest = words;
    std::string_view word = take_word(rest, " /.");
    word = word == "per" ? take_word(rest, " .") : word;
    if (!seconds_in_unit(word) || !take_word(rest, " .").empty()) {
        return {};
    }
    text = text.substr(0, last_digit + 1);
    return words;
}

std::optional<double> parse_elapsed_time(std::string_view text) {
    if (std::ranges::count(text, ':') != 2) {
        return std::nullopt;
    }
    const auto hours = parse_count(take_word(text, ":"));
    const auto minutes = parse_count(take_word(text, ":"));
    const auto seconds = parse_number(take_word(text, ":"));
    if (!hours || !minutes || !seconds || *minutes >= 60 || !(*seconds >= 0 && *seconds < 60)) {
        return std::nullopt;
    }
    return static_cast<double>(*hours * 60 + *minutes) * minute_seconds + *seconds;
}

}  // namespace fluidopt::io
