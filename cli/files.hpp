// The files that a command is given. A path of "-" is standard input or output.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "command.hpp"
#include "fluidopt/model.hpp"

namespace fluidopt::cli {

[[nodiscard]] std::filesystem::path input_path(const std::string& path);

/// The argument MODEL, with the option that changes it.
struct ModelArgument {
    std::string path{};
    std::optional<double> horizon{};

    void declare(Command& command);
    /// Reads the model, shows the reader's notes and applies the horizon.
    [[nodiscard]] Model load() const;
};

void declare_horizon(Command& command, std::optional<double>& horizon);

/// The files that a command is going to write. Empty paths stand for those not asked for.
class Outputs {
public:
    /// Throws InputError for an output that cannot be written, is named twice or is an input.
    Outputs(const std::vector<std::string>& outputs, const std::vector<std::string>& inputs);

    /// Replaces one of them, whole or not at all.
    static void write(const std::string& path, std::string_view content);

    /// To standard output, unless one of the files goes there.
    void print_summary(std::string_view text) const;

private:
    bool takes_standard_output_ = false;
};

}  // namespace fluidopt::cli
