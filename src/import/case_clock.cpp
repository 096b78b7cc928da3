#include "import/case_clock.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "model/time_words.hpp"
#include "text/durations.hpp"
#include "text/text.hpp"

namespace fluidopt::io {
namespace {

constexpr std::array<std::string_view, 3> order_words = {"day first", "month first", "year first"};

/// A plain number that, as a spreadsheet's count of days, is this near the start may be a date that
/// lost its format.
constexpr double serial_suspected = 6 * year_seconds;
/// Within these it is taken for one. They are four years apart, as the two systems of counting are.
constexpr double serial_trusted_before = year_seconds;
constexpr double serial_trusted_after = 3 * year_seconds;
/// A start that is a plain number below this, in 1982, is more likely a year or a slip than a date.
constexpr double least_serial_start = 30000;

/// A fraction is taken for a time of day if it is a multiple of this; 0.30 may be meant as 00:30.
constexpr double round_time_of_day = 5 * minute_seconds;

std::string day_words(double seconds_since_1970) {
    const std::string words = iso_date(seconds_since_1970);
    return words.substr(0, words.find(' '));
}

std::optional<double> bare_number(std::string_view text) {
    const auto with_point = parse_number(text);
    return with_point ? with_point : parse_local_number(text, ',');
}

Moment moment_at(double seconds_since_1970, bool shows_time) {
    return {seconds_since_1970, std::fmod(seconds_since_1970, day_seconds) == 0, shows_time};
}

[[noreturn]] void fail_as_no_date(const SheetRows& rows, const Row& row, const Column& column) {
    const Cell cell = rows.cell(row, column);
    if (cell.type == CellType::date) {
        rows.fail(row, column,
                  "the cell holds a time of day or a duration, where a date is needed");
    }
    const std::size_t zone = cell.text.find_last_of("Z+-U");
    const bool has_zone = zone != std::string_view::npos && zone > cell.text.find(':') &&
                          parse_written_date(trim(cell.text.substr(0, zone)));
    rows.fail(row, column,
              has_zone
                  ? quote(cell.text) + " has a time zone; give the plant's local time without it"
                  : "expected a day of the calendar, such as 2027-03-31 or 31 Mar 2027 14:00, "
                    "but found " +
                        quote(cell.text));
}

/// A spreadsheet that opens dates in the other order turns those up to the 12th into wrong dates,
/// and leaves the others as text.
void note_half_converted(const SheetRows& rows, const Column& column) {
    const Row* as_text = nullptr;
    const Row* swappable = nullptr;
    for (const Row* row : rows.rows()) {
        const Cell cell = rows.cell(*row, column);
        const auto serial = parse_number(cell.text);
        if (cell.type == CellType::date && serial) {
            const auto seconds = from_serial_date(*serial, rows.table().dates_from_1904);
            if (!seconds || day_words(*seconds).substr(std::size("2027-03")) > "12") {
                return;
            }
            swappable = swappable != nullptr ? swappable : row;
        } else if (rows.table().separator == 0 && as_text == nullptr) {
            const auto date = parse_written_date(cell.text);
            as_text = date && date->pattern != 0 && !(date->readings[0] && date->readings[1])
                          ? row
                          : nullptr;
        }
    }
    if (as_text != nullptr && swappable != nullptr) {
        rows.table().source.note(fmt::format(
            "{}: the dates up to the 12th are stored as dates, as on {}, and later ones as text, "
            "as "
            "on {}; check that the spreadsheet has not swapped day and month",
            column.name, rows.table().place(swappable->line), rows.table().place(as_text->line)));
    }
}

}  // namespace

void CaseClock::observe(const SheetRows& rows, const Row& row, const Column& column) {
    const Cell cell = rows.cell(row, column);
    const auto date = cell.type == CellType::text ? parse_written_date(cell.text) : std::nullopt;
    if (!date || date->pattern == 0) {
        return;
    }
    for (std::size_t order = 0; std::string & witness : evidence_[date->pattern].ruled_out_by) {
        if (!date->readings.at(order++) && witness.empty()) {
            witness = fmt::format("{} on {} of {}", quote(cell.text), rows.table().place(row.line),
                                  rows.table().source.name);
        }
    }
}

void CaseClock::observe(const SheetRows& rows, const Layout& layout) {
    for (const Column& column : layout.columns) {
        if (column.content == Content::date) {
            for (const Row* row : rows.rows()) {
                observe(rows, *row, column);
            }
            note_half_converted(rows, column);
        }
    }
}

double CaseClock::settle(const WrittenDate& date, const SheetRows& rows, const Row& row,
                         const Column& column) {
    const auto text = [&] { return quote(rows.cell(row, column).text); };
    if (order_) {
        const auto order = static_cast<std::size_t>(*order_);
        const std::optional<double> reading = date.readings.at(order);
        if (!reading) {
            rows.fail(row, column,
                      fmt::format("{} is no date when read {}, which is the date order given",
                                  text(), order_words.at(order)));
        }
        return *reading;
    }
    Evidence& evidence = evidence_[date.pattern];
    std::set<double> possible;
    std::set<double> left;
    std::string_view witness;
    std::string_view order_left;
    for (std::size_t order = 0; order < order_words.size(); ++order) {
        if (const std::optional<double> reading = date.readings.at(order)) {
            possible.insert(*reading);
            if (evidence.ruled_out_by.at(order).empty()) {
                left.insert(*reading);
                order_left = order_words.at(order);
            } else if (witness.empty()) {
                witness = evidence.ruled_out_by.at(order);
            }
        }
    }
    if (possible.size() == 1) {
        return *possible.begin();
    }
    if (left.size() != 1) {
        const std::set<double>& open = left.empty() ? possible : left;
        const auto& against = evidence.ruled_out_by;
        rows.fail(row, column,
                  fmt::format("{} is ambiguous: it could be {} or {}{}; give the setting 'date "
                              "order' as day first or month first, or write the date in that form",
                              text(), day_words(*open.begin()), day_words(*open.rbegin()),
                              left.empty()
                                  ? fmt::format(", and {} and {} disagree", against[0], against[1])
                                  : ""));
    }
    if (!std::exchange(evidence.is_noted, true)) {
        rows.table().source.note(fmt::format(
            "{}: read {} as {}, and others like it, since {} is {}", rows.table().place(row.line),
            text(), day_words(*left.begin()), witness, order_left));
    }
    return *left.begin();
}

std::optional<Moment> CaseClock::date(const SheetRows& rows, const Row& row, const Column& column) {
    const Cell cell = rows.dated_cell(row, column);
    if (const auto serial = parse_number(cell.text); serial && cell.type == CellType::date) {
        const auto seconds = from_serial_date(*serial, rows.table().dates_from_1904);
        return seconds ? std::optional(moment_at(*seconds, cell.shows_hours)) : std::nullopt;
    }
    const auto written = parse_written_date(cell.text);
    if (!written) {
        return std::nullopt;
    }
    const double time = written->time_of_day.value_or(0);
    return Moment{
        settle(*written, rows, row, column) + time, time == 0,
        cell.type == CellType::date ? cell.shows_hours : written->time_of_day.has_value()};
}

std::optional<Moment> CaseClock::bare_serial(const SheetRows& rows, const Row& row,
                                             const Column& column) {
    const std::string_view text = rows.cell(row, column).text;
    const double serial = bare_number(text).value_or(0);
    const auto seconds = from_serial_date(serial, rows.table().dates_from_1904);
    if (!seconds ||
        (start_ ? std::abs(*seconds - *start_) > serial_suspected : serial < least_serial_start)) {
        return std::nullopt;
    }
    if (start_ && (unit_ < TimeUnit::hours || *seconds < *start_ - serial_trusted_before ||
                   *seconds >= *start_ + serial_trusted_after)) {
        rows.fail(row, column,
                  fmt::format("{} is ambiguous: it could be {} from the start, or a spreadsheet's "
                              "number for {}; write a date, or add the unit",
                              quote(text), to_string(unit_), day_words(*seconds)));
    }
    // Such a number is often cut to a few decimals.
    const double rounded = minute_seconds * std::round(*seconds / minute_seconds);
    if (!std::exchange(serial_noted_, true)) {
        rows.table().source.note(
            fmt::format("{}: read {} as a spreadsheet's number for {}, and others like it",
                        rows.table().place(row.line), quote(text), iso_date(rounded)));
    }
    return moment_at(rounded, false);
}

void CaseClock::read_start(const SheetRows& rows, const Row& row, const Column& column) {
    auto found = date(rows, row, column);
    found = found ? found : bare_serial(rows, row, column);
    if (!found) {
        fail_as_no_date(rows, row, column);
    }
    start_ = found->seconds;
}

std::optional<Moment> CaseClock::moment(SheetRows& rows, const Row& row, const Column& column) {
    const Cell cell = rows.dated_cell(row, column);
    if (cell.text.empty()) {
        return std::nullopt;
    }
    std::string_view number = cell.text;
    const bool has_unit = !take_unit(number).empty() || parse_unit(rows.unit_of(column)).seconds;
    const bool is_number = cell.type != CellType::date &&
                           (parse_local_number(number, '.') || parse_local_number(number, ','));
    std::optional<Moment> found;
    if (!is_number || (start_ && !has_unit)) {
        found = date(rows, row, column);
        found = found || !is_number ? found : bare_serial(rows, row, column);
    }
    if (!found && !is_number) {
        fail_as_no_date(rows, row, column);
    }
    if (!found) {
        return Moment{rows.required_number(row, column) * seconds_in(unit_)};
    }
    if (!start_) {
        rows.fail(row, column, "a date needs the setting 'start', from which time is counted");
    }
    found->seconds -= *start_;
    return found;
}

double CaseClock::time_of(double seconds) const { return seconds / seconds_in(unit_); }

std::string CaseClock::words(double seconds) const {
    return TimeWords({.time_unit = unit_, .start = start_ ? iso_date(*start_) : ""})
        .moment(time_of(seconds));
}

std::optional<double> time_of_day(const SheetRows& rows, const Row& row, const Column& column) {
    const Cell cell = rows.dated_cell(row, column);
    if (cell.text.empty()) {
        return std::nullopt;
    }
    if (const auto seconds = parse_time_of_day(cell.text)) {
        return seconds;
    }
    const double number = bare_number(cell.text).value_or(-1);
    const double as_days = std::round(number * day_seconds);
    if (cell.type == CellType::date && number >= 0 && number < 2) {
        return as_days > day_seconds ? as_days - day_seconds : as_days;
    }
    if (cell.type == CellType::date) {
        rows.fail(row, column, "the cell holds a date, where a time of day is needed");
    }
    if (number >= 0 && number < 1 && std::fmod(as_days, round_time_of_day) == 0) {
        return as_days;
    }
    // 1 could be an hour or a whole day.
    if (number > 1 && number <= 24 && number == std::floor(number)) {
        return number * hour_seconds;
    }
    rows.fail(row, column,
              "expected a time of day, such as 06:30 or 2:30 PM, but found " + quote(cell.text));
}

}  // namespace fluidopt::io
