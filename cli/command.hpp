// Declares commands and their options. CLI11 does the work, and only command.cpp has to compile it.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace CLI {
class App;
}

namespace fluidopt::cli {

enum class ExitCode : std::uint8_t {
    success = 0,
    invalid = 1,  ///< `verify` found a violation.
    bad_input = 2,
    infeasible = 3,
    stopped_early = 4,
    internal_error = 70,
};

/// Each reads an option's text, or throws InputError with the cause.
void parse_option(const std::string& text, std::string& value);
void parse_option(const std::string& text, double& value);
void parse_option(const std::string& text, int& value);
void parse_option(const std::string& text, std::uint64_t& value);
template <typename Value>
void parse_option(const std::string& text, std::optional<Value>& value) {
    parse_option(text, value.emplace());
}

/// The variables given to a command must live until it runs, as they do if the function given to
/// `on_run` holds a shared pointer to them.
class Command {
public:
    Command(CLI::App& app, std::function<ExitCode()>& chosen) : app_(&app), chosen_(&chosen) {}

    [[nodiscard]] Command subcommand(const std::string& name, const std::string& description);

    /// A required positional argument, or one or more of them.
    void argument(const std::string& name, std::string& value, const std::string& help);
    void arguments(const std::string& name, std::vector<std::string>& values,
                   const std::string& help);

    /// As in `option("-o,--output", "FILE", path, "Write to this file")`. An option that is not
    /// given leaves its variable alone.
    template <typename Value>
    void option(const std::string& names, const std::string& placeholder, Value& value,
                const std::string& help) {
        custom_option(
            names, placeholder, [&value](const std::string& text) { parse_option(text, value); },
            help);
    }
    /// An option whose text `take` reads; it throws InputError with the cause of a fault.
    void custom_option(const std::string& names, const std::string& placeholder,
                       std::function<void(const std::string&)> take, const std::string& help);
    /// One that may be given several times.
    void repeated_option(const std::string& names, const std::string& placeholder,
                         std::vector<std::string>& values, const std::string& help);
    void choice(const std::string& names, const std::vector<std::string>& choices,
                std::string& value, const std::string& help);
    void flag(const std::string& names, bool& value, const std::string& help);

    /// The end of the command's help, where its examples are.
    void footer(const std::string& text);
    void on_run(std::function<ExitCode()> run);

private:
    CLI::App* app_;
    std::function<ExitCode()>* chosen_;
};

/// Has `declare` describe the program, then runs the command that the arguments name.
[[nodiscard]] ExitCode run_program(int argc, const char* const* argv, void (*declare)(Command&));

}  // namespace fluidopt::cli
