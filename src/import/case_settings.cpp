#include "import/case_settings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "fluidopt/error.hpp"
#include "model/time_words.hpp"
#include "text/text.hpp"

namespace fluidopt::io {
namespace {

namespace setting {

constexpr Column name{"name", Content::name, "title"};
constexpr Column time_unit{"time unit", Content::name, "unitoftime timeunits"};
constexpr Column start{"start", Content::duration, "startdate starttime planstart"};
constexpr Column horizon{"horizon", Content::duration, "end enddate planninghorizon"};
constexpr Column date_order{"date order", Content::name, "dateformat"};
constexpr Column decimal_mark{"decimal mark", Content::name, "decimal decimalseparator"};
constexpr Column due_time{"due time", Content::time_of_day};

constexpr std::array all = {name,
                            time_unit,
                            start,
                            horizon,
                            date_order,
                            decimal_mark,
                            due_time,
                            column::holding_cost,
                            column::backlog_cost};

}  // namespace setting

/// In the order of the enumerators.
constexpr std::array<std::string_view, 5> unit_entries = {
    "seconds second sec s", "minutes minute min", "hours hour hrs hr h", "days day d",
    "weeks week"};
constexpr std::array<std::string_view, 3> order_entries = {
    "dayfirst dmy ddmmyyyy ddmmyy dmyyyy daymonthyear",
    "monthfirst mdy mmddyyyy mmddyy mdyyyy monthdayyear",
    "yearfirst ymd yyyymmdd yymmdd yearmonthday iso"};
constexpr std::array<std::string_view, 2> mark_entries = {"point dot period .", "comma ,"};

bool names_time_unit(const Cell& cell) {
    return read_heading(cell, std::span(&setting::time_unit, 1), true).has_value();
}

/// With a header put above it, if it has none.
Table settings_table(const CaseSheets& sheets) {
    const std::vector<Table>& given = sheets.of(layout::settings);
    Table table = given.empty() ? Table{sheets.source()} : given.front();
    if (find_header(table, layout::settings).required_found < layout::settings.required) {
        const auto filled =
            std::ranges::find_if(table.rows, [](const Row& row) { return row.cells.size() > 1; });
        const std::uint32_t first = filled == table.rows.end() ? 0 : filled->cells.front().column;
        table.rows.insert(
            table.rows.begin(),
            {0, first + 2, {{column::setting.name, first}, {column::value.name, first + 1}}});
    }
    return table;
}

}  // namespace

bool states_time_unit(Workbook& workbook) {
    const auto has_unit = [](const Row& row) {
        return row.cells.size() > 1 && std::ranges::any_of(row.cells, names_time_unit);
    };
    return std::ranges::any_of(workbook.sheets(), [&](const Workbook::Sheet& sheet) {
        return !sheet.hidden && layout_named(sheet.name) == &layout::settings &&
               std::ranges::any_of(workbook.read(sheet).rows, has_unit);
    });
}

CaseSettings::CaseSettings(const CaseSheets& sheets, const CaseOptions& options)
    : options_(options), table_(settings_table(sheets)), rows_(table_, layout::settings, {}) {
    find_rows();
    const auto unit =
        choice(setting::time_unit, unit_entries, "seconds, minutes, hours, days or weeks");
    const auto order =
        choice(setting::date_order, order_entries, "day first, month first or year first");
    const auto mark = choice(setting::decimal_mark, mark_entries, "point or comma");
    if (!unit && !options.time_unit) {
        table_.source.fail(
            "no time unit is stated; give the settings a row such as 'time unit', 'hours', or use "
            "'import case --time-unit'. 'fluidopt template' writes a whole case to start from");
    }
    time_unit_ = options.time_unit.value_or(static_cast<TimeUnit>(unit.value_or(0)));
    if (order && !options.date_order) {
        options_.date_order = static_cast<DateOrder>(*order);
    }
    if (mark && !options.decimal_mark) {
        options_.decimal_mark = *mark == 0 ? '.' : ',';
    }
    conventions_ = {options_.decimal_mark, time_unit_};
    rows_.adopt(conventions_);
}

void CaseSettings::find_rows() {
    for (const Row* row : rows_.rows()) {
        const Cell key = rows_.plain_cell(*row, column::setting);
        if (rows_.cell(*row, column::value).text.empty() || key.text.starts_with('#')) {
            continue;
        }
        const auto heading = read_heading(key, setting::all, true);
        if (!heading) {
            std::vector<std::string_view> names(setting::all.size());
            std::ranges::transform(setting::all, names.begin(), &Column::name);
            const auto meant = nearest_word(key.text, names);
            rows_.fail(*row, column::setting,
                       fmt::format("{} is not known; {}", quote(key.text),
                                   meant ? fmt::format("did you mean '{}'?", *meant)
                                         : "there are " + quote_list(names)));
        }
        if (const auto [first, is_new] = given_.try_emplace(heading->column.name, row); !is_new) {
            rows_.fail(*row, heading->column,
                       "already given on " + table_.place(first->second->line));
        }
        rows_.add_heading(heading->column, column::value, heading->unit);
    }
}

const Row* CaseSettings::row_of(const Column& setting) const {
    const auto found = given_.find(setting.name);
    return found == given_.end() ? nullptr : found->second;
}

std::optional<int> CaseSettings::choice(const Column& setting,
                                        std::span<const std::string_view> entries,
                                        std::string_view expected) const {
    const Row* row = row_of(setting);
    if (row == nullptr) {
        return std::nullopt;
    }
    const std::string word = rows_.name(*row, setting);
    for (int entry = 0; entry < std::ssize(entries); ++entry) {
        if (is_among(heading_key(word), entries[entry]) || is_among(word, entries[entry])) {
            return entry;
        }
    }
    rows_.fail(*row, setting, fmt::format("expected {} but found {}", expected, quote(word)));
}

std::string CaseSettings::name() const {
    const Row* row = row_of(setting::name);
    return row != nullptr ? rows_.name(*row, setting::name) : "";
}

ItemDefaults CaseSettings::item_defaults() {
    const auto number = [&](const Column& setting) {
        const Row* row = row_of(setting);
        return row != nullptr ? rows_.number(*row, setting) : std::nullopt;
    };
    const Row* due = row_of(setting::due_time);
    return {number(column::holding_cost), number(column::backlog_cost),
            due != nullptr ? time_of_day(rows_, *due, setting::due_time) : std::nullopt};
}

CaseClock CaseSettings::clock() const {
    CaseClock clock(time_unit_, options_.date_order);
    for (const Column& dated : {setting::start, setting::horizon}) {
        if (const Row* row = row_of(dated)) {
            clock.observe(rows_, *row, dated);
        }
    }
    return clock;
}

void CaseSettings::start(CaseClock& clock) const {
    if (const auto given = parse_iso_date(options_.start)) {
        clock.set_start(*given);
    } else if (!options_.start.empty()) {
        throw InputError(
            fmt::format("start is {} but must be a date such as 2027-03-01 or 2027-03-01 06:00",
                        quote(options_.start)));
    } else if (const Row* row = row_of(setting::start)) {
        clock.read_start(rows_, *row, setting::start);
    }
}

std::optional<double> CaseSettings::horizon(CaseClock& clock) {
    const Row* row = row_of(setting::horizon);
    if (row == nullptr) {
        return std::nullopt;
    }
    const double end = clock.moment(rows_, *row, setting::horizon).value_or(Moment()).as_end();
    if (end <= 0) {
        rows_.fail(*row, setting::horizon, "must be after the start, " + clock.words(0));
    }
    return end;
}

}  // namespace fluidopt::io
