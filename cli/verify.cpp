// fluidopt verify
#include <fmt/core.h>

#include <memory>

#include "commands.hpp"
#include "fluidopt/io.hpp"
#include "fluidopt/solve.hpp"
#include "inputs.hpp"
#include "terminal.hpp"
#include "text/json_writer.hpp"
#include "text/text.hpp"

namespace fluidopt::cli {
namespace {

struct VerifyArguments {
    ModelArgument model{};
    std::string solution_path{};
    bool json = false;
};

std::string verdict_json(const Verdict& verdict) {
    io::JsonWriter json;
    json.begin_object();
    json.key("valid").boolean(verdict.valid);
    if (verdict.valid) {
        if (verdict.makespan) {
            json.key("makespan").value(*verdict.makespan);
        }
        json.key("cost").value(verdict.cost);
        json.key("lower_bound").value(verdict.lower_bound);
        json.key("gap").value(verdict.gap);
    } else {
        json.key("violation").value(verdict.violation);
    }
    json.end();
    return json.finish();
}

std::string verdict_text(const Verdict& verdict, Objective objective, const std::string& path) {
    if (!verdict.valid) {
        return fmt::format("{}: not valid: {}\n", io::printable(path),
                           io::printable(verdict.violation));
    }
    if (verdict.lower_bound == unlimited) {
        return fmt::format("{}: valid: its prices prove that the model has no plan\n",
                           io::printable(path));
    }
    if (verdict.cost == unlimited) {
        return fmt::format("{}: valid: it has no plan, and proves that none {} than {}\n",
                           io::printable(path),
                           objective == Objective::holding ? "costs less" : "is done sooner",
                           format_number(verdict.lower_bound));
    }
    return fmt::format("{}: valid\n\n{}", io::printable(path),
                       format_table({{verdict.makespan ? "makespan" : "cost",
                                      format_number(verdict.makespan.value_or(verdict.cost))},
                                     {"lower bound", format_number(verdict.lower_bound)},
                                     {"proven gap", format_percent(verdict.gap)}},
                                    2));
}

ExitCode run_verify(const VerifyArguments& arguments) {
    const Model model = arguments.model.load();
    const Solution solution = read_solution(input_path(arguments.solution_path));
    const Verdict verdict = arguments.model.naming_faults([&] { return verify(model, solution); });
    print(arguments.json ? verdict_json(verdict)
                         : verdict_text(verdict, solution.objective, arguments.solution_path));
    if (!verdict.valid) {
        arguments.model.suggest_horizon(model, solution);
    }
    return verdict.valid ? ExitCode::success : ExitCode::invalid;
}

}  // namespace

void add_verify(Command& program) {
    Command command =
        program.subcommand("verify", "Check a solution's plan, bound and status against a model");
    const auto arguments = std::make_shared<VerifyArguments>();
    arguments->model.declare(command);
    command.argument("SOLUTION", arguments->solution_path,
                     "As written by 'solve -o', or by any other program");
    command.flag("--json", arguments->json, "Print the verdict as JSON");
    command.footer(R"(Examples:
  fluidopt verify plant.yaml plan.json
  fluidopt verify routes.csv plan.json --horizon 480

Exit codes:
  0 valid   1 not valid, naming the first violation   2 bad input or usage)");
    command.on_run([arguments] { return run_verify(*arguments); });
}

}  // namespace fluidopt::cli
