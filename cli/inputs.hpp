// The files that a command reads. A path of "-" is standard input.
#pragma once

#include <filesystem>
#include <optional>
#include <stop_token>
#include <string>

#include "command.hpp"
#include "fluidopt/error.hpp"
#include "fluidopt/model.hpp"
#include "fluidopt/solution.hpp"

namespace fluidopt::cli {

[[nodiscard]] std::filesystem::path input_path(const std::string& path);

void declare_horizon(Command& command, std::optional<double>& horizon);

/// The argument MODEL, with the option that changes it.
struct ModelArgument {
    std::string path{};
    std::optional<double> horizon{};

    void declare(Command& command);

    /// Reads the model, shows the reader's notes and applies the horizon. Reading cannot be
    /// stopped, so the process ends if it is still under way half a second after a stop.
    [[nodiscard]] Model load(const std::stop_token& stop = {}) const;

    /// The model's name, or else its file's.
    [[nodiscard]] std::string title(const Model& model) const;

    /// The result of `work`, whose InputError gets the file's name in front.
    template <typename Work>
    [[nodiscard]] auto naming_faults(const Work& work) const {
        try {
            return work();
        } catch (const InputError& error) {
            throw InputError(input_path(path).string() + ": " + error.what());
        }
    }

    /// A solution does not get to choose the horizon that it is judged on, but one that is not
    /// valid may show that the user forgot the option. If so, this notes it.
    void suggest_horizon(Model model, const Solution& solution) const;
};

}  // namespace fluidopt::cli
