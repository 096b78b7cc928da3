#include "import/case_machines.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "text/limits.hpp"
#include "text/text.hpp"

namespace fluidopt::io {
namespace {

/// A schedule cannot both repeat and have exceptions, so one with dates is written out, this far
/// past the horizon in case that is moved later.
constexpr double calendar_margin = year_seconds;

/// A shift or a closure begins or ends.
struct CalendarEvent {
    double time = 0;
    bool is_shift = false;
    bool begins = false;
    double count = 0;
};

/// Of shifts that overlap the largest counts, while closures add up.
std::vector<Steps::Step> sweep_calendar(std::vector<CalendarEvent> events, double owned,
                                        double end) {
    std::ranges::stable_sort(events, {}, &CalendarEvent::time);
    std::multiset<double> working{0.0};
    std::multiset<double> stopped;
    std::vector<Steps::Step> steps;
    auto event = events.begin();
    for (double time = 0; time < end; time = event == events.end() ? end : event->time) {
        for (; event != events.end() && event->time <= time; ++event) {
            std::multiset<double>& counts = event->is_shift ? working : stopped;
            if (event->begins) {
                counts.insert(event->count);
            } else {
                counts.erase(counts.find(event->count));
            }
        }
        double left = owned;
        for (auto count = stopped.rbegin(); count != stopped.rend() && left > 0; ++count) {
            left -= *count;
        }
        const double value = std::clamp(left, 0.0, *working.rbegin());
        if (steps.empty() || steps.back().value != value) {
            steps.push_back({time, value});
        }
    }
    return steps;
}

}  // namespace

void CaseMachines::read_machines(SheetRows& rows) {
    for (const Row* row : rows.rows()) {
        const std::size_t machine = list_.names.add(rows, *row, column::listed_machine);
        if (machine < list_.counts.size()) {
            rows.fail(*row, column::listed_machine,
                      fmt::format("{} is already on {}", quote(list_.names[machine]),
                                  rows.table().place(rows.rows()[machine]->line)));
        }
        list_.counts.push_back(
            {rows.limit(*row, column::count),
             fmt::format("{} of {}", rows.table().place(row->line), rows.table().source.name)});
        group_of_.push_back(rows.cell(*row, column::group).text.empty()
                                ? std::nullopt
                                : std::optional(groups_.add(rows, *row, column::group)));
    }
    const auto uncounted = std::ranges::find_if(
        list_.counts, [](const MachineList::Count& count) { return !count.value; });
    if (rows.has(column::count) && uncounted != list_.counts.end()) {
        rows.table().source.note(
            "count is taken as 1 where it is empty, as on " +
            rows.table().place(rows.rows()[uncounted - list_.counts.begin()]->line));
    }
    list_.is_complete = !rows.rows().empty();
}

CaseMachines::Target CaseMachines::target_of(const SheetRows& rows, const Row& row) const {
    const Column& named = column::machine_or_group;
    const std::string_view text = rows.plain_cell(row, named).text;
    if (text.empty()) {
        return {};
    }
    const Target target{list_.names.find(rows, row, named), groups_.find(rows, row, named)};
    if (target.machine && count_of(*target.machine) == unlimited) {
        rows.fail(row, named,
                  quote(text) + " is unlimited; give it a count if it does not always work");
    }
    if (!target.machine && !target.group && text != "*" &&
        !is_among(heading_key(text), "all allmachines")) {
        const std::string near = list_.names.suggestion(text);
        rows.fail(row, named,
                  fmt::format("{} is not a machine, a group or 'all'{}", quote(text),
                              near.empty() ? groups_.suggestion(text) : near));
    }
    return target;
}

void CaseMachines::read_shifts(SheetRows& rows, CaseClock& clock) {
    for (const Row* row : rows.rows()) {
        const Cell days = rows.dated_cell(*row, column::days);
        const auto from = time_of_day(rows, *row, column::shift_from);
        const auto to = time_of_day(rows, *row, column::shift_to);
        const auto start = clock.start();
        if (days.text.empty()) {
            rows.fail_as_empty(*row, column::days);
        }
        // It could also mean the machine of the row above.
        if (rows.has(column::machine_or_group) &&
            rows.cell(*row, column::machine_or_group).text.empty()) {
            rows.fail(*row, column::machine_or_group,
                      "the cell is empty; name a machine, a group or 'all'");
        }
        if (!from || !to) {
            rows.fail_as_empty(*row, from ? column::shift_to : column::shift_from);
        }
        if (!start) {
            rows.fail(*row, column::days,
                      "shifts need the setting 'start', to know the day of the week");
        }
        const double length = *to > *from ? *to - *from : *to - *from + day_seconds;
        const auto add = [&, target = target_of(rows, *row),
                          count = rows.number(*row, column::count)](double begins, bool is_weekly) {
            shifts_.push_back({target, begins, begins + length, count, is_weekly});
        };
        if (const auto weekdays = parse_weekdays(days.text)) {
            const double monday =
                (std::floor(*start / day_seconds) - weekday_of(*start)) * day_seconds - *start;
            for (int day = 0; day < 7; ++day) {
                if (weekdays->test(day)) {
                    add(std::fmod(monday + day * day_seconds + *from + week_seconds, week_seconds),
                        true);
                }
            }
            continue;
        }
        const bool may_be_date = days.type == CellType::date || parse_written_date(days.text) ||
                                 parse_number(days.text) >= least_serial_date;
        const auto date = may_be_date ? clock.moment(rows, *row, column::days) : std::nullopt;
        if (!date || !date->is_midnight) {
            rows.fail(*row, column::days,
                      "expected days of the week, such as 'Mon-Fri' or 'Sat, Sun', or one date "
                      "without a time, but found " +
                          quote(days.text));
        }
        add(date->seconds + *from, false);
    }
    std::vector<std::string_view> always;
    for (std::size_t machine = 0; machine < list_.names.size() && has_shifts(); ++machine) {
        if (count_of(machine) != unlimited &&
            std::ranges::none_of(shifts_,
                                 [&](const Period& shift) { return applies(shift, machine); })) {
            always.emplace_back(list_.names[machine]);
        }
    }
    if (!always.empty()) {
        rows.table().source.note(fmt::format(
            "no shift is for {}, which can therefore work at all hours", quote_list(always)));
    }
}

void CaseMachines::read_closures(SheetRows& rows, CaseClock& clock) {
    bool whole_days_noted = false;
    for (const Row* row : rows.rows()) {
        const auto from = clock.moment(rows, *row, column::closed_from);
        if (!from) {
            rows.fail_as_empty(*row, column::closed_from);
        }
        const auto given_to = clock.moment(rows, *row, column::closed_to);
        if (!given_to && !from->is_midnight) {
            rows.fail(*row, column::closed_to,
                      "the cell is empty, but only a whole day needs no end");
        }
        // Programs write plain dates with 00:00.
        const Moment to = given_to.value_or(*from);
        const bool whole_days = from->is_midnight && to.is_midnight;
        const double end = whole_days ? to.seconds + day_seconds : to.as_end();
        if (end <= from->seconds) {
            rows.fail(*row, column::closed_to, "the closure must end after it begins");
        }
        if (whole_days && to.shows_time && to.seconds > from->seconds &&
            !std::exchange(whole_days_noted, true)) {
            rows.table().source.note(fmt::format(
                "{}: a closure from 00:00 to 00:00 is read as whole days, the last one included",
                rows.table().place(row->line)));
        }
        const Target target = target_of(rows, *row);
        if (end > 0) {
            closures_.push_back({target, from->seconds, end, rows.number(*row, column::count)});
        }
    }
}

double CaseMachines::count_of(std::size_t machine) const {
    return list_.counts[machine].value.value_or(1);
}

bool CaseMachines::applies(const Period& period, std::size_t machine) const {
    const auto& [named, group] = period.target;
    return count_of(machine) != unlimited &&
           ((!named && !group) || named == machine ||
            (group && machine < group_of_.size() && group_of_[machine] == group));
}

std::vector<Steps::Step> CaseMachines::capacity(std::size_t machine, double end,
                                                bool weekly_only) const {
    std::vector<CalendarEvent> events;
    const auto add = [&](double from, double to, bool is_shift, double count) {
        events.push_back({from, is_shift, true, count});
        events.push_back({to, is_shift, false, count});
    };
    double owned = count_of(machine);
    for (const Period& shift : shifts_) {
        if (!applies(shift, machine) || (weekly_only && !shift.is_weekly)) {
            continue;
        }
        const double count = shift.count.value_or(count_of(machine));
        owned = std::max(owned, count);
        if (!shift.is_weekly) {
            add(shift.from, shift.to, true, count);
        }
        // The week before may end in a night shift.
        for (int week = -1; shift.is_weekly && week * week_seconds < end; ++week) {
            add(shift.from + week * week_seconds, shift.to + week * week_seconds, true, count);
        }
    }
    if (events.empty()) {
        add(0, end, true, owned);
    }
    for (const Period& closure : closures_) {
        if (!weekly_only && applies(closure, machine)) {
            add(closure.from, closure.to, false, closure.count.value_or(owned));
        }
    }
    return sweep_calendar(std::move(events), owned, end);
}

double CaseMachines::mean_capacity(std::size_t machine) const {
    const std::vector<Steps::Step> steps = capacity(machine, week_seconds, true);
    double total = 0;
    for (std::size_t i = 0; i < steps.size(); ++i) {
        total += steps[i].value *
                 ((i + 1 < steps.size() ? steps[i + 1].from : week_seconds) - steps[i].from);
    }
    return total / week_seconds;
}

double CaseMachines::time_closed(std::size_t machine, double before) const {
    double total = 0;
    for (const Period& closure : closures_) {
        if (applies(closure, machine) && closure.from < before) {
            total += std::min(closure.to, before) - std::max(closure.from, 0.0);
        }
    }
    return total;
}

std::vector<Resource> CaseMachines::resources(const CaseClock& clock, std::optional<double> horizon,
                                              const Source& source) const {
    double last_date = 0;
    for (const auto* periods : {&shifts_, &closures_}) {
        for (const Period& period : *periods) {
            last_date = std::max(last_date, period.to);
        }
    }
    const double weeks = std::ceil((horizon.value_or(last_date) + calendar_margin) / week_seconds);
    std::vector<Resource> resources;
    double periods = 0;
    for (std::size_t machine = 0; machine < list_.names.size(); ++machine) {
        const auto count = [&](const std::vector<Period>& list, bool is_weekly) {
            return static_cast<double>(std::ranges::count_if(list, [&](const Period& period) {
                return period.is_weekly == is_weekly && applies(period, machine);
            }));
        };
        const double weekly = count(shifts_, true);
        const double dated = count(shifts_, false) + count(closures_, false);
        periods += dated + weekly * (dated > 0 ? weeks : 1);
        if (periods > max_items) {
            source.fail(
                fmt::format("more shifts and closures than the limit of {}, in {} weeks; is "
                            "the horizon or a date mistyped?",
                            max_items, weeks));
        }
        const double end =
            dated == 0 ? week_seconds : (weekly > 0 ? weeks * week_seconds : unlimited);
        Steps schedule(capacity(machine, end, false));
        for (Steps::Step& step : schedule.steps) {
            step.from = clock.time_of(step.from);
        }
        if (weekly > 0 && schedule.steps.size() > 1) {
            schedule.every = clock.time_of(end);
        }
        resources.push_back({list_.names[machine], std::move(schedule)});
    }
    return resources;
}

}  // namespace fluidopt::io
