#include "inputs.hpp"

#include <fmt/core.h>

#include <chrono>
#include <cstdlib>
#include <mutex>

#include "fluidopt/io.hpp"
#include "fluidopt/solve.hpp"
#include "io/text.hpp"
#include "terminal.hpp"

namespace fluidopt::cli {

std::filesystem::path input_path(const std::string& path) {
    return path == "-" ? "/dev/stdin" : path;
}

void declare_horizon(Command& command, std::optional<double>& horizon) {
    const auto take = [&horizon](const std::string& text) {
        parse_option(text, horizon);
        if (horizon <= 0) {
            throw InputError("expected a positive time but found " + io::quote(text));
        }
    };
    command.custom_option("--horizon", "T", take,
                          "Count cost up to this time, whatever the model says");
}

void ModelArgument::declare(Command& command) {
    command.argument("MODEL", path, "A model in JSON or YAML, or anything that 'import' reads");
    declare_horizon(command, horizon);
}

Model ModelArgument::load(const std::stop_token& stop) const {
    std::timed_mutex reading;
    const std::stop_callback give_up(stop, [&reading] {
        const auto deadline = std::chrono::system_clock::now() + std::chrono::milliseconds(500);
        if (!std::unique_lock(reading, deadline)) {
            print_error("interrupted while reading the model");
            std::_Exit(static_cast<int>(ExitCode::stopped_early));
        }
    });
    const std::lock_guard lock(reading);
    Notes notes;
    Model model = read_model(input_path(path), &notes);
    for (const std::string& note : notes) {
        print_note(note);
    }
    if (horizon) {
        model.horizon = horizon;
    }
    return model;
}

std::string ModelArgument::title(const Model& model) const {
    return model.name.empty() ? input_path(path).string() : model.name;
}

void ModelArgument::suggest_horizon(Model model, const Solution& solution) const {
    if (horizon || !solution.plan || solution.plan->times.empty()) {
        return;
    }
    const double end = solution.plan->times.back();
    if (model.horizon == end) {
        return;
    }
    model.horizon = end;
    try {
        if (verify(model, solution).valid) {
            print_note(fmt::format("if it was solved with --horizon {}, give that here too", end));
        }
    } catch (const InputError&) {
        return;  // the plan's end is no horizon at all
    }
}

}  // namespace fluidopt::cli
