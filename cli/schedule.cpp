// fluidopt schedule
#include "fluidopt/schedule.hpp"

#include <fmt/core.h>

#include <memory>

#include "commands.hpp"
#include "fluidopt/report.hpp"
#include "inputs.hpp"
#include "long_run.hpp"
#include "model/time_words.hpp"
#include "outputs.hpp"
#include "terminal.hpp"
#include "watchdog.hpp"

namespace fluidopt::cli {
namespace {

struct ScheduleArguments {
    ModelArgument model{};
    ScheduleOptions options{};
    std::string objective = "holding";
    std::string rule = "fluid";
    std::string csv_path{};
    std::string report_path{};
    bool json = false;
};

JobSchedule schedule_with_progress(const Model& model, const ScheduleArguments& arguments,
                                   Watchdog& watchdog) {
    StatusLine line;
    ScheduleOptions options = arguments.options;
    options.objective = parse_objective(arguments.objective).value_or(Objective::holding);
    options.rule = parse_dispatch_rule(arguments.rule).value_or(DispatchRule::fluid);
    watchdog.connect(options);
    options.progress = [&](const ScheduleProgress& progress) {
        watchdog.drop_last_word();
        line.show(progress.seconds,
                  progress.lower_bound > 0
                      ? fmt::format("best {}  bound {}", format_number(progress.value, 7),
                                    format_number(progress.lower_bound, 7))
                      : "solving the fluid problem");
    };
    return arguments.model.naming_faults([&] { return schedule(model, options); });
}

std::string summarise_schedule(const std::string& title, const JobSchedule& result,
                               const TimeWords& words) {
    const std::string opening = headline(title, "scheduled", result.status, result.seconds);
    if (result.cost == unlimited) {
        return opening + "  No schedule was made by then.\n";
    }
    int jobs = 0;
    for (const JobSchedule::Job& job : result.jobs) {
        jobs += job.copies;
    }
    const auto length = [&](double time, int digits) {
        return words.unit() ? words.duration(time) : format_number(time, digits);
    };
    const bool by_makespan = result.objective == Objective::makespan;
    std::string makespan = length(result.makespan, 12);
    if (words.start()) {
        makespan += ", until " + words.moment(result.makespan);
    }
    std::vector<std::string> aim{"cost", format_number(result.cost, 12)};
    std::vector<std::string> other{"makespan", makespan};
    if (by_makespan) {
        aim.swap(other);
    }
    return opening + '\n' +
           format_table({aim,
                         {"lower bound", by_makespan ? length(result.lower_bound, 8)
                                                     : format_number(result.lower_bound)},
                         {"proven gap", format_percent(result.gap)},
                         other,
                         {"jobs", std::to_string(jobs)},
                         {"operations", std::to_string(result.operations.size())}},
                        2);
}

ExitCode answer(const ScheduleArguments& arguments, const Outputs& outputs, const Model& model,
                JobSchedule& result, const Watchdog& watchdog) {
    for (const std::string* path : {&arguments.csv_path, &arguments.report_path}) {
        if (!path->empty() && result.cost == unlimited) {
            print_note(fmt::format("{} was not written, as there is no schedule", *path));
        } else if (!path->empty()) {
            Outputs::write(
                *path, path == &arguments.csv_path ? to_csv(result) : html_report(model, result));
        }
    }
    result.seconds = watchdog.seconds();
    const std::string title = arguments.model.title(model);
    outputs.print_summary(arguments.json ? to_json(result)
                                         : summarise_schedule(title, result, TimeWords(model)));
    return exit_code(result.status);
}

ExitCode run_schedule(const ScheduleArguments& arguments) {
    Watchdog watchdog(arguments.options.time_limit);
    const Outputs outputs({arguments.csv_path, arguments.report_path}, {arguments.model.path});
    const auto give_up = [&](Status status) {
        JobSchedule nothing{
            .status = status,
            .objective = parse_objective(arguments.objective).value_or(Objective::holding),
            .cost = unlimited,
            .makespan = unlimited,
            .gap = unlimited};
        return answer(arguments, outputs, {}, nothing, watchdog);
    };
    const Model model = arguments.model.load(watchdog, give_up);
    JobSchedule result =
        watchdog.guard(give_up, [&] { return schedule_with_progress(model, arguments, watchdog); });
    return watchdog.leave(answer(arguments, outputs, model, result, watchdog));
}

}  // namespace

void add_schedule(Command& program) {
    Command command =
        program.subcommand("schedule", "Schedule whole jobs on machines, with a lower bound");
    const auto arguments = std::make_shared<ScheduleArguments>();
    ScheduleOptions& options = arguments->options;
    command.option("--copies", "N", options.copies, "Make this many of each job (1)");
    command.choice("--objective", {"holding", "makespan"}, arguments->objective,
                   "Minimise the holding cost (the default), or when the last job ends");
    command.choice("--rule", {"fluid", "spt", "lwr", "fifo"}, arguments->rule,
                   "Follow the fluid plan (the default), or a usual rule for comparison");
    command.option("--effort", "E", options.effort, "Search this many times as long (1)");
    arguments->model.declare(command);
    command.option("--time-limit", "SECONDS", options.time_limit,
                   "Then stop, as Ctrl-C does, with the best schedule so far");
    command.option("--threads", "N", options.threads, "Use at most this many (all cores)");
    command.option("--csv", "FILE", arguments->csv_path, "Write the operations as a table");
    command.option("--report", "FILE.html", arguments->report_path,
                   "Write a page with a Gantt chart");
    command.flag("--json", arguments->json, "Print the figures as JSON, not the summary");
    command.footer(
        R"(Jobs are the whole units in the buffers, on fixed routes. Arrivals are released
up to the horizon. With few copies, most of the gap is the bound's.

Examples:
  fluidopt schedule shop.txt --copies 100 --csv schedule.csv
  fluidopt schedule routes.csv --objective makespan --report gantt.html

Exit codes:
  0 scheduled   2 bad input or usage   4 stopped early)");
    command.on_run([arguments] { return run_schedule(*arguments); });
}

}  // namespace fluidopt::cli
