// Times as people say them: "day 31" or a date, where the model has a unit or a start.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "fluidopt/model.hpp"

namespace fluidopt {

[[nodiscard]] double seconds_in(TimeUnit unit);

/// Seconds since 1970 of "2027-03-01", "2027-03-01 06:00" or "2027-03-01T06:00:30". There are no
/// time zones, so every day has 24 hours.
[[nodiscard]] std::optional<double> parse_iso_date(std::string_view text);
/// "2027-03-01 06:00", with the seconds only if they are not 0.
[[nodiscard]] std::string iso_date(double seconds_since_1970);

class TimeWords {
public:
    TimeWords() = default;
    explicit TimeWords(const Model& model);

    [[nodiscard]] std::optional<TimeUnit> unit() const { return unit_; }
    /// Of time 0, in seconds since 1970.
    [[nodiscard]] std::optional<double> start() const { return start_; }

    /// "time 44640", "day 31" or "2027-04-01 00:00". A unit counts what has passed since time 0.
    [[nodiscard]] std::string moment(double time) const;
    /// "44640" or "31 days".
    [[nodiscard]] std::string duration(double length) const;
    /// " per hour", to follow a rate. Empty without a unit.
    [[nodiscard]] std::string per_unit() const;
    /// Empty without a start.
    [[nodiscard]] std::string date(double time) const;

    /// The largest unit up to days of which this length is at least two, or the model's own if
    /// that is larger and it is at least one of those. Needs a unit.
    [[nodiscard]] TimeUnit unit_for(double length) const;

private:
    std::optional<TimeUnit> unit_;
    std::optional<double> start_;
};

}  // namespace fluidopt
