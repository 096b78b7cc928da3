// fluidopt report
#include "fluidopt/report.hpp"

#include <fmt/core.h>

#include <memory>

#include "commands.hpp"
#include "fluidopt/error.hpp"
#include "fluidopt/io.hpp"
#include "fluidopt/solve.hpp"
#include "inputs.hpp"
#include "outputs.hpp"
#include "terminal.hpp"

namespace fluidopt::cli {
namespace {

struct ReportArguments {
    ModelArgument model{};
    std::string solution_path{};
    std::string page_path{};
};

ExitCode run_report(const ReportArguments& arguments) {
    if (arguments.page_path.empty()) {
        throw InputError("report needs -o FILE.html, the page to write");
    }
    const Outputs outputs({arguments.page_path}, {arguments.model.path, arguments.solution_path});
    const Model model = arguments.model.load();
    const Solution solution = read_solution(input_path(arguments.solution_path));
    Verdict verdict;
    std::string page;
    try {
        verdict = verify(model, solution);
        page = html_report(model, solution);
    } catch (const InputError& error) {
        throw InputError(fmt::format("{} cannot be drawn for {}: {}", arguments.solution_path,
                                     arguments.model.path, error.what()));
    }
    Outputs::write(arguments.page_path, page);
    if (verdict.valid || !solution.plan) {
        return ExitCode::success;
    }
    print_note(fmt::format("{} is not valid, and the page says so: {}", arguments.solution_path,
                           verdict.violation));
    arguments.model.suggest_horizon(model, solution);
    return ExitCode::invalid;
}

}  // namespace

void add_report(Command& program) {
    Command command = program.subcommand("report", "Draw a solution as one HTML page");
    const auto arguments = std::make_shared<ReportArguments>();
    arguments->model.declare(command);
    command.argument("SOLUTION", arguments->solution_path, "As written by 'solve -o'");
    command.option("-o,--output", "FILE.html", arguments->page_path,
                   "The page to write, which works offline (required)");
    command.footer(R"(Examples:
  fluidopt report plant.yaml plan.json -o plan.html
  fluidopt report routes.csv plan.json --horizon 480 -o plan.html

The solution is checked first, as by 'verify'. 'solve --report' writes the same page.

Exit codes:
  0 written   1 written, but the solution is not valid   2 bad input or usage)");
    command.on_run([arguments] { return run_report(*arguments); });
}

}  // namespace fluidopt::cli
