// fluidopt import
#include "fluidopt/import.hpp"

#include <fmt/core.h>

#include <memory>

#include "commands.hpp"
#include "fluidopt/error.hpp"
#include "fluidopt/io.hpp"
#include "inputs.hpp"
#include "outputs.hpp"
#include "terminal.hpp"
#include "text/text.hpp"

namespace fluidopt::cli {
namespace {

using Paths = std::vector<std::filesystem::path>;
using Importer = std::function<Model(const Paths&, Notes*)>;

struct ImportArguments {
    std::vector<std::string> paths{};
    std::string model_path{};
    std::optional<double> horizon{};
    bool json = false;
};

std::string describe_size(const Model& model) {
    if (const auto* network = std::get_if<Network>(&model.system)) {
        return fmt::format("nodes {}, arcs {}, commodities {}", network->nodes.size(),
                           network->arcs.size(),
                           std::max<std::size_t>(network->commodities.size(), 1));
    }
    const auto& system = std::get<Processing>(model.system);
    return fmt::format("resources {}, buffers {}, activities {}", system.resources.size(),
                       system.buffers.size(), system.activities.size());
}

ExitCode run_import(const ImportArguments& arguments, const Importer& importer) {
    const Outputs outputs({arguments.model_path}, arguments.paths);
    Paths paths;
    for (const std::string& path : arguments.paths) {
        paths.push_back(input_path(path));
    }
    Notes notes;
    Model model = importer(paths, &notes);
    if (arguments.horizon) {
        model.horizon = arguments.horizon;
        validate(model);
    }
    const std::string json = to_json(model);
    if (!arguments.model_path.empty()) {
        Outputs::write(arguments.model_path, json);
    }
    // After the write, so that notes on a model that was not saved do not bury the error.
    for (const std::string& note : notes) {
        print_note(note);
    }
    outputs.print_summary(
        arguments.model_path.empty() || arguments.json
            ? json
            : fmt::format("{}: {}\n", io::printable(arguments.model_path), describe_size(model)));
    return ExitCode::success;
}

enum class PathCount : std::uint8_t { one, several };

void declare_import(Command& command, PathCount count, const std::string& paths_help,
                    Importer importer) {
    const auto arguments = std::make_shared<ImportArguments>();
    if (count == PathCount::one) {
        command.argument("PATH", arguments->paths.emplace_back(), paths_help);
    } else {
        command.arguments("PATH", arguments->paths, paths_help);
    }
    declare_horizon(command, arguments->horizon);
    command.option("-o,--output", "MODEL", arguments->model_path,
                   "Write the model here as JSON, not to standard output");
    command.flag("--json", arguments->json, "Print the model even with -o");
    command.on_run(
        [arguments, importer = std::move(importer)] { return run_import(*arguments, importer); });
}

void add_import_jobshop(Command& import) {
    Command command =
        import.subcommand("jobshop", "A job shop, plain or with a choice of machines");
    const auto options = std::make_shared<JobShopOptions>();
    declare_import(command, PathCount::one, "The file",
                   [options](const Paths& paths, Notes* notes) {
                       return import_jobshop_with(paths.front(), *options, notes);
                   });
    declare_shop_options(command, *options);
    command.footer(R"(In OR-Library's layout, the numbers of jobs and machines come first. Then each
job has a line of machine and time pairs:
  2 2
  0 3  1 2
  1 4  0 1

Taillard's layout and that of flexible shops are read too. The model has one unit
of each job, at holding cost 1.

Examples:
  fluidopt import jobshop ft10.txt -o ft10.json
  fluidopt import jobshop jobshop1.txt --instance la01 -o la01.json)");
}

void declare_decimal_mark(Command& command, std::optional<char>& mark) {
    const auto take_mark = [&mark](const std::string& word) {
        mark = is_first_of(word, "point", "comma") ? '.' : ',';
    };
    command.custom_option("--decimal", "point|comma", take_mark,
                          "The decimal mark, where the table leaves it in doubt");
}

void add_import_routes(Command& import) {
    Command command = import.subcommand("routes", "A route table, as CSV or .xlsx");
    const auto options = std::make_shared<RouteOptions>();
    declare_import(command, PathCount::one, "The table",
                   [options](const Paths& paths, Notes* notes) {
                       return import_routes(paths.front(), *options, notes);
                   });
    declare_decimal_mark(command, options->decimal_mark);
    command.option("--sheet", "NAME", options->sheet, "Read only this sheet of a workbook");
    command.footer(
        R"(The table has one row a step, with the columns product, step, machine and time,
and optionally machines (how many), wip, holding_cost, arrival_rate and delay
(from the start of a step until the unit reaches the next):
  product,step,machine,time,wip
  widget,1,lathe,0.5,40
  widget,2,mill,1.25,10

A step that is listed on several machines may run on any of them.

Example:
  fluidopt import routes routes.xlsx --horizon 480 -o plant.json)");
}

void add_import_case(Command& import) {
    Command command = import.subcommand("case", "A planner's routes, shifts, items and orders");
    const auto options = std::make_shared<CaseOptions>();
    declare_import(command, PathCount::one, "An .xlsx workbook, or a folder of CSV files",
                   [options](const Paths& paths, Notes* notes) {
                       return import_case(paths.front(), *options, notes);
                   });
    const auto take_unit = [options](const std::string& word) {
        options->time_unit = fluidopt::parse_time_unit(word);
        if (!options->time_unit) {
            throw InputError("expected seconds, minutes, hours, days or weeks but found " +
                             io::quote(word));
        }
    };
    command.custom_option("--time-unit", "UNIT", take_unit,
                          "seconds, minutes, hours, days or weeks");
    command.option("--start", "DATE", options->start, "Time 0, as 2027-03-01 or 2027-03-01T06:00");
    const auto take_order = [options](const std::string& word) {
        options->date_order = parse_date_order(word);
        if (!options->date_order) {
            throw InputError("expected day-first, month-first or year-first but found " +
                             io::quote(word));
        }
    };
    command.custom_option("--date-order", "ORDER", take_order,
                          "Of dates such as 03/04/2027: day-first, month-first or year-first");
    declare_decimal_mark(command, options->decimal_mark);
    command.footer(
        R"(The sheets, or files, are settings, routes, machines, shifts, closures, items, bom,
orders and deliveries. An option takes the place of the setting. 'fluidopt template'
writes a case to start from.

Examples:
  fluidopt import case case.xlsx -o plant.json
  fluidopt import case exports --time-unit hours --start 2027-03-01 --date-order day-first)");
}

/// From "3,7,10-12".
std::vector<int> parse_node_list(std::string_view text) {
    constexpr int max_exits = 1'000'000;
    std::vector<int> nodes;
    for (auto word = io::take_word(text, ", "); !word.empty(); word = io::take_word(text, ", ")) {
        const std::size_t dash = word.find('-');
        int first = 0;
        int last = 0;
        parse_option(std::string(word.substr(0, dash)), first);
        parse_option(std::string(dash == std::string::npos ? word : word.substr(dash + 1)), last);
        if (last < first || last - first >= max_exits - std::ssize(nodes)) {
            throw InputError(io::quote(word) + " is not a rising range of at most a million nodes");
        }
        for (int offset = 0; offset <= last - first; ++offset) {
            nodes.push_back(first + offset);
        }
    }
    if (nodes.empty()) {
        throw InputError("no node is listed");
    }
    return nodes;
}

double parse_time_unit(const std::string& text) {
    for (const auto& [unit, hours] :
         {std::pair{"day", 24.0}, {"hour", 1.0}, {"minute", 1.0 / 60}, {"second", 1.0 / 3600}}) {
        if (text == unit || text == std::string(unit) + 's') {
            return hours;
        }
    }
    const auto hours = io::parse_number(text);
    if (!hours) {
        throw InputError("expected hours, minutes, seconds or a number of hours but found " +
                         io::quote(text));
    }
    return *hours;
}

void add_import_tntp(Command& import) {
    Command command = import.subcommand("tntp", "A road network with its trip table");
    const auto options = std::make_shared<TntpOptions>();
    const auto no_node_file = std::make_shared<bool>();
    declare_import(command, PathCount::several, "The links, trips and perhaps nodes, in any order",
                   [options, no_node_file](const Paths& paths, Notes* notes) {
                       options->find_node_file = !*no_node_file;
                       return import_tntp(paths, *options, notes);
                   });
    command.custom_option(
        "--time-unit", "UNIT",
        [options](const std::string& text) {
            options->hours_per_time_unit = parse_time_unit(text);
        },
        "Of the free-flow times: hours, minutes, seconds or a number of hours");
    command.custom_option(
        "--capacity-unit", "UNIT",
        [options](const std::string& text) {
            options->hours_per_capacity_unit = parse_time_unit(text);
        },
        "Capacities are vehicles in this time: hour, day, minute or a number of hours");
    command.custom_option(
        "--capacity-per", "link|lane",
        [options](const std::string& word) {
            options->capacity_per_lane = !is_first_of(word, "link", "lane");
        },
        "Whether to multiply capacities by the column 'lanes' (as the heading says)");
    command.custom_option(
        "--exits", "NODES",
        [options](const std::string& text) { options->exits = parse_node_list(text); },
        "An evacuation: every trip leaves by one of these, such as 3,7,10-12");
    command.flag("--travel-times", options->travel_times,
                 "A link takes its free-flow time to cross, and has no other cost");
    command.flag("--no-node-file", *no_node_file,
                 "Do not take positions for the map from a NAME_node.tntp beside the links");
    command.footer(R"(The model is in hours and vehicles, with one commodity a destination unless
there are exits. Without --travel-times, a link's free-flow time is its cost.

Examples:
  fluidopt import tntp SiouxFalls_net.tntp SiouxFalls_trips.tntp --time-unit 0.01 -o roads.json
  fluidopt import tntp city_net.tntp city_trips.tntp --exits 378-387 -o evacuation.json)");
}

void add_import_smt2020(Command& import) {
    Command command = import.subcommand("smt2020", "A semiconductor fab in the layout of SMT2020");
    const auto options = std::make_shared<FabOptions>();
    declare_import(command, PathCount::one, "The folder that holds part.txt",
                   [options](const Paths& paths, Notes* notes) {
                       return import_smt2020_with(paths.front(), *options, notes);
                   });
    command.flag("--process-times", options->process_times,
                 "Each step delays a lot for as long as it is on the tool");
    command.flag("--losses", options->losses, "Add mean downtime, rework and transport times");
    command.footer(R"(The model is in minutes and lots. Lots keep arriving, so give it a horizon.

Examples:
  fluidopt import smt2020 SMT2020_HVLM --horizon 86400 -o fab.json
  fluidopt import smt2020 SMT2020_HVLM --process-times --losses --horizon 86400 -o fab.json)");
}

}  // namespace

void add_import(Command& program) {
    Command import = program.subcommand("import", "Turn a file of another format into a model");
    add_import_jobshop(import);
    add_import_routes(import);
    add_import_case(import);
    add_import_tntp(import);
    add_import_smt2020(import);
    import.footer(R"(The other commands read these formats directly, with the default options.

Examples:
  fluidopt import routes routes.csv -o plant.json
  fluidopt import tntp --help)");
}

}  // namespace fluidopt::cli
