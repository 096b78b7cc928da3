#include "text/dates.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <span>
#include <string>
#include <vector>

#include "text/limits.hpp"
#include "text/names.hpp"
#include "text/text.hpp"

namespace fluidopt::io {
namespace {

/// The serial numbers of 1 January 1970 in the two systems, and of 1 January 10000.
constexpr double serial_of_1970 = 25569;
constexpr double serial_of_1970_from_1904 = 24107;
constexpr double serial_past_9999 = 2958466;

/// In English, German, French and Spanish, since a spreadsheet saves CSV in its own language.
constexpr std::array<std::string_view, 12> month_words = {
    "january januar jänner janvier enero",
    "february februar février fevrier febrero",
    "march märz maerz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august août aout agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre decembre diciembre"};
constexpr std::array<std::string_view, 7> weekday_words = {
    "mondays montag",  "tuesdays dienstag", "wednesdays weds mittwoch", "thursdays donnerstag",
    "fridays freitag", "saturdays samstag", "sundays sonntag"};
constexpr std::string_view date_fillers = "st nd rd th er of de at t 年 月 日";

/// The only entry that has a word which starts so.
std::optional<int> entry_starting(std::string_view start,
                                  std::span<const std::string_view> entries) {
    std::optional<int> found;
    for (int entry = 0; entry < std::ssize(entries); ++entry) {
        for (std::string_view words = entries[entry]; !words.empty();) {
            if (take_word(words).starts_with(start)) {
                if (found.value_or(entry) != entry) {
                    return std::nullopt;
                }
                found = entry;
            }
        }
    }
    return found;
}

std::optional<int> weekday_named(std::string_view word) {
    return word.size() >= 2 ? entry_starting(word, weekday_words) : std::nullopt;
}

bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c & 0x80) != 0; }

std::string_view take_run(std::string_view& text, bool (*belongs)(char)) {
    const std::string_view run =
        text.substr(0, std::ranges::find_if_not(text, belongs) - text.begin());
    text.remove_prefix(run.size());
    return run;
}

int value_of_digits(std::string_view digits) {
    return static_cast<int>(parse_count(digits).value_or(0));
}

/// In lower case, with plain spaces and dashes.
std::string plain_words(std::string_view text) {
    std::string plain = likeness(join_accents(text.substr(0, max_name_bytes)));
    for (const auto& [typeset, typed] : {std::pair{"\u2013", "-"},
                                         {"\u2014", "-"},
                                         {"\u2011", "-"},
                                         {"\u202f", " "},
                                         {"a.m", "am"},
                                         {"p.m", "pm"}}) {
        for (std::size_t at = 0; (at = plain.find(typeset)) != std::string::npos;) {
            plain.replace(at, std::string_view(typeset).size(), typed);
        }
    }
    return plain;
}

struct DateParts {
    std::vector<std::string_view> numbers{};
    std::optional<int> month{};  ///< From 0, if it is named.
    std::optional<int> weekday{};
    char separator = 0;  ///< After the first number.
};

std::optional<DateParts> split_date(std::string_view text) {
    DateParts parts;
    while (!text.empty()) {
        if (is_digit(text.front())) {
            parts.numbers.push_back(take_run(text, is_digit));
            parts.separator = parts.separator == 0 && !text.empty() ? text[0] : parts.separator;
        } else if (is_letter(text.front())) {
            const std::string_view word = take_run(text, is_letter);
            const auto month = word.size() >= 3 ? entry_starting(word, month_words) : std::nullopt;
            if (is_among(word, date_fillers)) {
                continue;
            }
            if (month && !parts.month) {
                parts.month = month;
            } else if (parts.weekday || !(parts.weekday = weekday_named(word))) {
                return std::nullopt;
            }
        } else if (std::string_view(" ./-,").find(text.front()) != std::string_view::npos) {
            text.remove_prefix(1);
        } else {
            return std::nullopt;
        }
    }
    return parts;
}

std::optional<double> calendar_day(std::string_view year, std::string_view month,
                                   std::string_view day) {
    constexpr int this_century = 2000;
    constexpr int first_year = 1900;
    if ((year.size() != 2 && year.size() != 4) || month.size() > 2 || day.size() > 2) {
        return std::nullopt;
    }
    const int full_year = value_of_digits(year) + (year.size() == 2 ? this_century : 0);
    const auto date = std::chrono::year(full_year) / value_of_digits(month) / value_of_digits(day);
    if (!date.ok() || full_year < first_year) {
        return std::nullopt;
    }
    return day_seconds *
           static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count());
}

WrittenDate readings_of(const DateParts& parts) {
    const std::vector<std::string_view>& n = parts.numbers;
    WrittenDate date;
    if (parts.month && n.size() == 2) {
        const std::string month = std::to_string(*parts.month + 1);
        date.readings.fill(n[0].size() == 4 ? calendar_day(n[0], month, n[1])
                                            : calendar_day(n[1], month, n[0]));
    } else if (!parts.month && n.size() == 1 && n[0].size() == 8) {
        date.readings.fill(calendar_day(n[0].substr(0, 4), n[0].substr(4, 2), n[0].substr(6)));
    } else if (!parts.month && n.size() == 3 && n[0].size() == 4) {
        date.readings.fill(calendar_day(n[0], n[1], n[2]));
    } else if (!parts.month && n.size() == 3) {
        date.readings = {calendar_day(n[2], n[1], n[0]), calendar_day(n[2], n[0], n[1]),
                         calendar_day(n[0], n[1], n[2])};
        date.pattern = 2 * static_cast<unsigned char>(parts.separator) + (n[2].size() == 4 ? 1 : 0);
    }
    for (std::optional<double>& reading : date.readings) {
        if (reading && parts.weekday && weekday_of(*reading) != parts.weekday) {
            reading.reset();
        }
    }
    return date;
}

/// Where the time of day begins in a date; the end if it has none.
std::size_t start_of_time(std::string_view text) {
    std::size_t at = text.find(':');
    if (at == std::string_view::npos && (text.ends_with("am") || text.ends_with("pm"))) {
        at = text.find_last_of("0123456789");
    }
    if (at == std::string_view::npos) {
        return text.size();
    }
    while (at > 0 && is_digit(text[at - 1])) {
        --at;
    }
    return at;
}

}  // namespace

std::optional<WrittenDate> parse_written_date(std::string_view text) {
    const std::string plain = plain_words(text);
    const std::size_t time_at = start_of_time(plain);
    const auto parts = split_date(std::string_view(plain).substr(0, time_at));
    if (!parts) {
        return std::nullopt;
    }
    WrittenDate date = readings_of(*parts);
    date.time_of_day = parse_time_of_day(std::string_view(plain).substr(time_at));
    const bool is_day = date.readings != WrittenDate().readings;
    return is_day && (date.time_of_day || time_at == plain.size()) ? std::optional(date)
                                                                   : std::nullopt;
}

std::optional<double> parse_time_of_day(std::string_view text) {
    const std::string plain = plain_words(text);
    std::string_view rest = plain;
    const std::string_view hour_digits = take_run(rest, is_digit);
    if (hour_digits.empty() || hour_digits.size() > 2 || rest.empty()) {
        return std::nullopt;
    }
    double within_hour = 0;
    for (const double unit : {minute_seconds, 1.0}) {
        if (rest.size() > 1 && (rest[0] == ':' || rest[0] == 'h') && is_digit(rest[1])) {
            rest.remove_prefix(1);
            const std::string_view digits = take_run(rest, is_digit);
            if (digits.size() != 2 || value_of_digits(digits) >= 60) {
                return std::nullopt;
            }
            within_hour += unit * value_of_digits(digits);
            if (unit == 1 && rest.starts_with('.')) {
                rest.remove_prefix(1);
                within_hour += take_run(rest, is_digit) >= "5" ? 1 : 0;  // to the nearest second
            }
        }
    }
    int hour = value_of_digits(hour_digits);
    rest = trim(rest);
    if ((rest == "am" || rest == "pm") && hour >= 1 && hour <= 12) {
        hour = hour % 12 + (rest == "pm" ? 12 : 0);
    } else if (!rest.empty() && rest != "h" && rest != "uhr") {
        return std::nullopt;
    }
    const double seconds = hour * hour_seconds + within_hour;
    return seconds <= day_seconds ? std::optional(seconds) : std::nullopt;
}

std::optional<Weekdays> parse_weekdays(std::string_view text) {
    const std::string plain = plain_words(text);
    Weekdays days;
    int previous = -1;
    bool in_range = false;
    for (std::string_view rest = plain; !rest.empty();) {
        const std::string_view word = take_run(rest, is_letter);
        if (word.empty()) {
            if (std::string_view(" .,;/+&-").find(rest.front()) == std::string_view::npos) {
                return std::nullopt;
            }
            in_range = in_range || rest.front() == '-';
            rest.remove_prefix(1);
        } else if (is_among(word, "to through thru bis")) {
            in_range = true;
        } else if (is_among(word, "daily all everyday")) {
            days.set();
        } else if (is_among(word, "weekdays weekday workdays")) {
            days |= 0b0011111;
        } else if (is_among(word, "weekends weekend")) {
            days |= 0b1100000;
        } else if (const auto day = weekday_named(word); day && (previous >= 0 || !in_range)) {
            for (; in_range && previous != *day; previous = (previous + 1) % 7) {
                days.set(previous);
            }
            days.set(previous = *day);
            in_range = false;
        } else if (!is_among(word, "and every day days")) {
            return std::nullopt;
        }
    }
    if (plain == "every day") {
        days.set();
    }
    return days.any() && !in_range ? std::optional(days) : std::nullopt;
}

int weekday_of(double seconds_since_1970) {
    const std::chrono::days day(static_cast<int>(std::floor(seconds_since_1970 / day_seconds)));
    return static_cast<int>(std::chrono::weekday(std::chrono::sys_days(day)).iso_encoding()) - 1;
}

std::optional<double> from_serial_date(double serial, bool from_1904) {
    if (!(serial >= least_serial_date && serial < serial_past_9999)) {
        return std::nullopt;
    }
    return std::round((serial - (from_1904 ? serial_of_1970_from_1904 : serial_of_1970)) *
                      day_seconds);
}

double to_serial_date(double seconds_since_1970) {
    return seconds_since_1970 / day_seconds + serial_of_1970;
}

}  // namespace fluidopt::io
