// The fluidopt command: its subcommands, and what becomes of an exception.
#include <csignal>
#include <exception>
#include <new>
#include <string>

#include "commands.hpp"
#include "fluidopt/error.hpp"
#include "terminal.hpp"

namespace fluidopt::cli {
namespace {

void declare_program(Command& program) {
    add_solve(program);
    add_verify(program);
    add_import(program);
    add_template(program);
    add_report(program);
    add_schedule(program);
    add_simulate(program);
    program.footer(R"(Examples:
  fluidopt solve plant.yaml -o plan.json
  fluidopt verify plant.yaml plan.json
  fluidopt solve --help

Exit codes:
  0 done   1 not valid   2 bad input or usage   3 no plan exists   4 stopped early)");
}

ExitCode run_guarded(int argc, const char* const* argv) {
    try {
        return run_program(argc, argv, declare_program);
    } catch (const InputError& error) {
        print_error(error.what());
        return ExitCode::bad_input;
    } catch (const std::bad_alloc&) {
        print_aside(
            "fluidopt: out of memory: this model and these options need more than there is\n");
        return ExitCode::bad_input;
    } catch (const std::exception& error) {
        print_error(std::string("internal error: ") + error.what());
        return ExitCode::internal_error;
    }
}

}  // namespace
}  // namespace fluidopt::cli

int main(int argc, char** argv) {
    std::signal(SIGXFSZ, SIG_IGN);  // a limit on file size then fails a write as a full disk does
    return static_cast<int>(fluidopt::cli::run_guarded(argc, argv));
}
