// Models from other people's formats, which docs/importing.md describes. `read_model` reads them
// all too, with the default options. Each function returns a valid model or throws InputError, and
// appends to `notes`, if given, what it assumed or left out.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fluidopt/io.hpp"
#include "fluidopt/model.hpp"

namespace fluidopt {

/// One unit of each job at holding cost 1. Counting from 0, step 2 of job 0 is the buffer and the
/// activity "j0/2", and machine 3 is the resource "m3". In a flexible shop, a step with a choice
/// has an activity for each of its machines, such as "j0/2@m3".
[[nodiscard]] Model import_jobshop(const std::filesystem::path& file, Notes* notes = nullptr);

struct JobShopOptions {
    std::string instance{};          ///< Of a file with several shops: a name, or a number from 1.
    std::optional<bool> flexible{};  ///< Whether operations list machines to choose from.
};

/// The same for a file that leaves something open.
[[nodiscard]] Model import_jobshop_with(const std::filesystem::path& file,
                                        const JobShopOptions& options, Notes* notes = nullptr);

struct RouteOptions {
    std::optional<char> decimal_mark{};  ///< '.' or ','; told from the table if not given.
    std::string sheet{};                 ///< Of a workbook; needed if several hold route tables.
};

/// A route table as CSV or .xlsx. Step 20 of a widget is the buffer and the activity "widget/20".
/// If it is listed on several machines, it has an activity for each, such as "widget/20@lathe".
/// A planner's case is read whole, as by `import_case`, unless a sheet is named.
[[nodiscard]] Model import_routes(const std::filesystem::path& file,
                                  const RouteOptions& options = {}, Notes* notes = nullptr);

/// Of a date that is written in numbers and does not start with a year of four digits.
enum class DateOrder : std::uint8_t { day_first, month_first, year_first };

/// From "day-first", "month-first" or "year-first".
[[nodiscard]] std::optional<DateOrder> parse_date_order(std::string_view word);

/// Each takes the place of the case's own setting.
struct CaseOptions {
    std::optional<TimeUnit> time_unit{};
    std::string start{};  ///< As "2027-03-01" or "2027-03-01 06:00".
    std::optional<DateOrder> date_order{};
    std::optional<char> decimal_mark{};  ///< '.' or ','.
};

/// A planner's routes, machines, shifts, items, bills of material and orders, from an .xlsx
/// workbook or a folder of CSV files. docs/workbooks.md describes the sheets.
[[nodiscard]] Model import_case(const std::filesystem::path& path, const CaseOptions& options = {},
                                Notes* notes = nullptr);

/// Writes a small case to start from: a workbook if the name ends in .xlsx, or else a folder of CSV
/// files. Throws InputError if there is such a file already, or a folder that is not empty.
void write_case_template(const std::filesystem::path& path);

struct TntpOptions {
    std::optional<double> hours_per_time_unit{};  ///< If not given, the header's unit or minutes.
    std::vector<int> exits{};  ///< The nodes to evacuate by; none for a commodity a destination.
    /// Capacities are vehicles in this many hours. If not given, the header's unit or one hour.
    std::optional<double> hours_per_capacity_unit{};
    /// Whether to multiply capacities by the column `lanes`. If not given, as the header says.
    std::optional<bool> capacity_per_lane{};
    bool travel_times = false;  ///< A link's free-flow time is its travel time, and not its cost.
    /// Whether to look for NAME_node.tntp beside the links, as `read_model` and the command do.
    bool find_node_file = false;
};

/// A road network in hours and vehicles, from a network file and a trip table in either order.
/// Given only NAME_net.tntp or NAME_trips.tntp, it finds the other beside it, in any letter case.
/// A file of nodes among them gives each node its `x` and `y`.
[[nodiscard]] Model import_tntp(const std::vector<std::filesystem::path>& files,
                                const TntpOptions& options = {}, Notes* notes = nullptr);

/// A fab in minutes and lots, without a horizon.
[[nodiscard]] Model import_smt2020(const std::filesystem::path& folder, Notes* notes = nullptr);

struct FabOptions {
    bool process_times = false;  ///< Each step has the delay for which a lot is on its tool.
    /// Tools lose their mean downtime, lots are reworked, and each move takes its transport time.
    bool losses = false;
};

/// The same with more of what the files say.
[[nodiscard]] Model import_smt2020_with(const std::filesystem::path& folder,
                                        const FabOptions& options, Notes* notes = nullptr);

}  // namespace fluidopt
