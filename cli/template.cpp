// fluidopt template
#include <fmt/core.h>

#include <memory>

#include "commands.hpp"
#include "fluidopt/import.hpp"
#include "terminal.hpp"
#include "text/text.hpp"

namespace fluidopt::cli {

void add_template(Command& program) {
    Command command = program.subcommand("template", "Write a planner's case to start from");
    const auto path = std::make_shared<std::string>();
    command.argument("PATH", *path, "A new workbook, NAME.xlsx, or a new folder for CSV files");
    command.footer(
        R"(The case is a small shop with routes, machines, shifts, closures, items, bills of
material, orders and deliveries. Put your own rows in their place, and delete the
sheets that you do not need. Nothing that exists is written over.

Examples:
  fluidopt template case.xlsx
  fluidopt template case
  fluidopt solve case.xlsx)");
    command.on_run([path] {
        write_case_template(*path);
        print(fmt::format("{}: a filled-in case; plan it with 'fluidopt solve'\n",
                          io::printable(*path)));
        return ExitCode::success;
    });
}

}  // namespace fluidopt::cli
