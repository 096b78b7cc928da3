#include "model/time_words.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>

namespace fluidopt {
namespace {

constexpr double seconds_in_day = 86400;
/// The last second of the year 9999. Later times are given in units.
constexpr double last_date = 253402300799;

std::string_view singular(TimeUnit unit) {
    const std::string_view word = to_string(unit);
    return word.substr(0, word.size() - 1);
}

/// Five digits, or all those of a longer whole part.
std::string count_of(double units) {
    constexpr double first_with_exponent = 99999.5;
    constexpr double last_exact = 1e15;
    return units >= first_with_exponent && units < last_exact ? fmt::format("{:.0f}", units)
                                                              : fmt::format("{:.5g}", units);
}

}  // namespace

double seconds_in(TimeUnit unit) {
    constexpr std::array seconds{1.0, 60.0, 3600.0, seconds_in_day, 7 * seconds_in_day};
    return seconds.at(static_cast<int>(unit));
}

std::optional<double> parse_iso_date(std::string_view text) {
    constexpr std::string_view pattern = "0000-00-00 00:00:00";
    if (text.size() != pattern.find(' ') && text.size() != pattern.rfind(':') &&
        text.size() != pattern.size()) {
        return std::nullopt;
    }
    std::array<int, 6> fields{};
    for (std::size_t i = 0, field = 0; i < text.size(); ++i) {
        if (pattern[i] == '0' && text[i] >= '0' && text[i] <= '9') {
            fields.at(field) = 10 * fields.at(field) + (text[i] - '0');
        } else if (text[i] == pattern[i] || (pattern[i] == ' ' && text[i] == 'T')) {
            ++field;
        } else {
            return std::nullopt;
        }
    }
    const auto [year, month, day, hour, minute, second] = fields;
    const std::chrono::year_month_day date = std::chrono::year(year) / month / day;
    if (!date.ok() || hour >= 24 || minute >= 60 || second >= 60) {
        return std::nullopt;
    }
    const auto days = static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count());
    return days * seconds_in_day + (hour * 60 + minute) * 60 + second;
}

std::string iso_date(double seconds_since_1970) {
    const double days = std::floor(std::round(seconds_since_1970) / seconds_in_day);
    const auto second = static_cast<int>(std::round(seconds_since_1970) - days * seconds_in_day);
    const std::chrono::year_month_day date{
        std::chrono::sys_days(std::chrono::days(static_cast<int>(days)))};
    return fmt::format("{:04}-{:02}-{:02} {:02}:{:02}{}", static_cast<int>(date.year()),
                       static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()),
                       second / 3600, second / 60 % 60,
                       second % 60 == 0 ? "" : fmt::format(":{:02}", second % 60));
}

TimeWords::TimeWords(const Model& model)
    : unit_(model.time_unit),
      start_(model.time_unit ? parse_iso_date(model.start) : std::nullopt) {}

TimeUnit TimeWords::unit_for(double length) const {
    const TimeUnit own = unit_.value_or(TimeUnit::seconds);
    TimeUnit unit = TimeUnit::days;
    while (unit > TimeUnit::seconds && length * seconds_in(own) < 2 * seconds_in(unit)) {
        unit = static_cast<TimeUnit>(static_cast<int>(unit) - 1);
    }
    return length >= 1 || length == 0 ? std::max(unit, own) : unit;
}

std::string TimeWords::date(double time) const {
    if (!unit_ || !start_ || !(*start_ + time * seconds_in(*unit_) <= last_date)) {
        return {};
    }
    // Whoever counts in hours or more has no use for seconds.
    const double step = *unit_ >= TimeUnit::hours ? seconds_in(TimeUnit::minutes) : 1;
    return iso_date(*start_ + step * std::round(time * seconds_in(*unit_) / step));
}

std::string TimeWords::moment(double time) const {
    if (!unit_) {
        return fmt::format("time {:.6g}", time);
    }
    if (std::string words = date(time); !words.empty()) {
        return words;
    }
    const TimeUnit unit = unit_for(time);
    return fmt::format("{} {}", singular(unit),
                       count_of(time * seconds_in(*unit_) / seconds_in(unit)));
}

std::string TimeWords::per_unit() const {
    return unit_ ? fmt::format(" per {}", singular(*unit_)) : "";
}

std::string TimeWords::duration(double length) const {
    if (!unit_) {
        return fmt::format("{:.6g}", length);
    }
    const TimeUnit unit = unit_for(length);
    const std::string count = count_of(length * seconds_in(*unit_) / seconds_in(unit));
    return fmt::format("{} {}", count, count == "1" ? singular(unit) : to_string(unit));
}

}  // namespace fluidopt
