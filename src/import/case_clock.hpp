// The dates of a case, as seconds since its start. Whether "03/04/2027" is in March is never
// guessed: the case has to say so, or hold a date of the same pattern that fits only one way.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>

#include "fluidopt/import.hpp"
#include "import/sheet_rows.hpp"
#include "text/dates.hpp"

namespace fluidopt::io {

struct Moment {
    double seconds = 0;
    bool is_midnight = false;  ///< It is a date with no time of day, or with 00:00.
    bool shows_time = false;

    /// For the end of a period, which takes in the whole of a day that is given without a time.
    [[nodiscard]] double as_end() const {
        return is_midnight && !shows_time ? seconds + day_seconds : seconds;
    }
};

class CaseClock {
public:
    CaseClock(TimeUnit unit, std::optional<DateOrder> order) : unit_(unit), order_(order) {}

    /// Every date of the case is to be observed before any is read.
    void observe(const SheetRows& rows, const Row& row, const Column& column);
    /// Those of every column of dates that the layout has.
    void observe(const SheetRows& rows, const Layout& layout);

    void set_start(double seconds_since_1970) { start_ = seconds_since_1970; }
    void read_start(const SheetRows& rows, const Row& row, const Column& column);

    /// From a date, or a time since the start. Nothing for an empty cell.
    [[nodiscard]] std::optional<Moment> moment(SheetRows& rows, const Row& row,
                                               const Column& column);

    [[nodiscard]] TimeUnit unit() const { return unit_; }
    [[nodiscard]] std::optional<double> start() const { return start_; }
    /// In the case's unit.
    [[nodiscard]] double time_of(double seconds) const;
    /// A date if there is a start, for messages.
    [[nodiscard]] std::string words(double seconds) const;

private:
    /// For the dates of one pattern.
    struct Evidence {
        std::array<std::string, 3> ruled_out_by{};  ///< For each order, a date and where it is.
        bool is_noted = false;
    };

    /// Since 1970. Nothing unless the cell holds a date that is written or formatted as one.
    [[nodiscard]] std::optional<Moment> date(const SheetRows& rows, const Row& row,
                                             const Column& column);
    [[nodiscard]] std::optional<Moment> bare_serial(const SheetRows& rows, const Row& row,
                                                    const Column& column);
    [[nodiscard]] double settle(const WrittenDate& date, const SheetRows& rows, const Row& row,
                                const Column& column);

    TimeUnit unit_;
    std::optional<DateOrder> order_;
    std::optional<double> start_;
    std::map<int, Evidence> evidence_;
    bool serial_noted_ = false;
};

/// Seconds since midnight. Nothing for an empty cell.
[[nodiscard]] std::optional<double> time_of_day(const SheetRows& rows, const Row& row,
                                                const Column& column);

}  // namespace fluidopt::io
