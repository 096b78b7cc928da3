// The subcommands, each in a file of its own. main.cpp adds them to the program.
#pragma once

#include "command.hpp"

namespace fluidopt::cli {

void add_solve(Command& program);
void add_verify(Command& program);
void add_import(Command& program);
void add_template(Command& program);
void add_report(Command& program);
void add_schedule(Command& program);
void add_simulate(Command& program);

}  // namespace fluidopt::cli
