#include "command.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

#include "fluidopt/error.hpp"
#include "terminal.hpp"
#include "text/text.hpp"

namespace fluidopt::cli {
namespace {

/// The last command named so far, and the words that call it.
std::pair<const CLI::App*, std::string> innermost(const CLI::App& program) {
    const CLI::App* app = &program;
    std::string words = app->get_name();
    while (!app->get_subcommands().empty()) {
        app = app->get_subcommands().front();
        words.append(" ").append(app->get_name());
    }
    return {app, words};
}

std::vector<std::string> subcommand_names(const CLI::App& app) {
    std::vector<std::string> names;
    for (const CLI::App* subcommand : app.get_subcommands({})) {
        names.push_back(subcommand->get_name());
    }
    return names;
}

std::string expected_subcommand(const CLI::App& app) {
    return fmt::format("expected one of {}", fmt::join(subcommand_names(app), ", "));
}

std::string unexpected(const CLI::App& app, const std::string& word) {
    std::vector<std::string> names = subcommand_names(app);
    for (const CLI::Option* option : app.get_options()) {
        if (!option->get_lnames().empty()) {
            names.push_back(fmt::format("--{}", option->get_lnames().front()));
        }
    }
    const std::vector<std::string_view> known(names.begin(), names.end());
    const auto nearest = io::nearest_word(word.substr(0, word.find('=')), known);
    if (!nearest && !subcommand_names(app).empty()) {
        return fmt::format("{} but found {}", expected_subcommand(app), io::quote(word));
    }
    return fmt::format("{} was not expected{}", io::quote(word),
                       nearest ? fmt::format("; did you mean '{}'?", *nearest) : "");
}

/// The help of the last command named.
std::string help_of(const CLI::App& program) {
    const auto [app, words] = innermost(program);
    return app == &program ? program.help() : app->help(words.substr(0, words.rfind(' ')));
}

/// The arguments from last to first, as CLI11 takes them. "help solve" is "solve --help".
std::vector<std::string> reversed_arguments(int argc, const char* const* argv) {
    std::vector<std::string> words(argv + std::min(argc, 1), argv + argc);
    if (!words.empty() && words.front() == "help") {
        words.erase(words.begin());
        words.emplace_back("--help");
    }
    std::reverse(words.begin(), words.end());
    return words;
}

ExitCode usage_error(const CLI::App& program, std::string cause) {
    const auto [app, words] = innermost(program);
    if (const auto extras = program.remaining(true); !extras.empty()) {
        cause = unexpected(*app, extras.front());
    }
    print_error(cause);
    print_aside(fmt::format("Run '{} --help' for the options and examples.\n", words));
    return ExitCode::bad_input;
}

class PlainHelp : public CLI::Formatter {
public:
    PlainHelp() {
        column_width(26);
        label("SUBCOMMAND", "COMMAND");
        label("Positionals", "Arguments");
    }
    std::string make_option_opts(const CLI::Option* option) const override {
        const bool bare = option->get_positional() || option->get_type_name().empty();
        return bare ? "" : fmt::format(" {}", option->get_type_name());
    }
};

}  // namespace

void parse_option(const std::string& text, std::string& value) {
    if (text.empty()) {
        throw InputError("the value is empty");
    }
    value = text;
}

void parse_option(const std::string& text, double& value) {
    const auto number = io::parse_number(text);
    if (!number || !std::isfinite(*number)) {
        throw InputError("expected a finite number but found " + io::quote(text));
    }
    value = *number;
}

void parse_option(const std::string& text, int& value) {
    const auto count = io::parse_count(text);
    if (!count || *count > std::numeric_limits<int>::max()) {
        throw InputError(
            fmt::format("expected a whole number, not negative and at most {}, but "
                        "found {}",
                        std::numeric_limits<int>::max(), io::quote(text)));
    }
    value = static_cast<int>(*count);
}

void parse_option(const std::string& text, std::uint64_t& value) {
    const char* const last = text.data() + text.size();
    if (const auto [end, error] = std::from_chars(text.data(), last, value);
        end != last || error != std::errc()) {
        throw InputError("expected a whole number, not negative, but found " + io::quote(text));
    }
}

Command Command::subcommand(const std::string& name, const std::string& description) {
    app_->require_subcommand(0, 1);
    return {*app_->add_subcommand(name, description)->group("Commands")->footer(std::string()),
            *chosen_};
}

void Command::argument(const std::string& name, std::string& value, const std::string& help) {
    app_->add_option(name, value, help)->required();
}

void Command::arguments(const std::string& name, std::vector<std::string>& values,
                        const std::string& help) {
    app_->add_option(name, values, help)->required();
}

void Command::custom_option(const std::string& names, const std::string& placeholder,
                            std::function<void(const std::string&)> take, const std::string& help) {
    const auto callback = [name = names.substr(names.rfind(',') + 1),
                           take = std::move(take)](const CLI::results_t& texts) {
        try {
            take(texts.back());
        } catch (const InputError& error) {
            throw CLI::ValidationError(name, error.what());
        }
        return true;
    };
    app_->add_option(names, callback, help)->type_name(placeholder)->take_last();
}

void Command::repeated_option(const std::string& names, const std::string& placeholder,
                              std::vector<std::string>& values, const std::string& help) {
    app_->add_option(names, values, help)->type_name(placeholder)->allow_extra_args(false);
}

void Command::choice(const std::string& names, const std::vector<std::string>& choices,
                     std::string& value, const std::string& help) {
    const auto take = [choices, &value](const std::string& text) {
        if (std::find(choices.begin(), choices.end(), text) == choices.end()) {
            throw InputError(fmt::format("expected one of {} but found {}",
                                         fmt::join(choices, ", "), io::quote(text)));
        }
        value = text;
    };
    custom_option(names, fmt::format("{}", fmt::join(choices, "|")), take, help);
}

void Command::flag(const std::string& names, bool& value, const std::string& help) {
    app_->add_flag(names, value, help);
}

void Command::footer(const std::string& text) { app_->footer(text); }

void Command::on_run(std::function<ExitCode()> run) {
    app_->callback([chosen = chosen_, run = std::move(run)] { *chosen = run; });
}

ExitCode run_program(int argc, const char* const* argv, void (*declare)(Command&)) {
    CLI::App app("Plans the work of a fluid network, and proves how good the plan is.", "fluidopt");
    app.formatter(std::make_shared<PlainHelp>());
    app.set_help_flag("-h,--help", "Show this help");
    app.set_version_flag("--version", "fluidopt " FLUIDOPT_VERSION, "Show the version");
    std::function<ExitCode()> chosen;
    Command program(app, chosen);
    declare(program);
    try {
        app.parse(reversed_arguments(argc, argv));
    } catch (const CLI::CallForHelp&) {
        print(help_of(app));
        return ExitCode::success;
    } catch (const CLI::CallForVersion& version) {
        print(fmt::format("{}\n", version.what()));
        return ExitCode::success;
    } catch (const CLI::ParseError& error) {
        return usage_error(app, error.what());
    }
    if (!chosen) {
        print_aside(help_of(app));
        print_error(expected_subcommand(*innermost(app).first));
        return ExitCode::bad_input;
    }
    return chosen();
}

}  // namespace fluidopt::cli
