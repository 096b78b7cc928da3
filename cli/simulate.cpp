// fluidopt simulate
#include "fluidopt/simulate.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "commands.hpp"
#include "fluidopt/error.hpp"
#include "inputs.hpp"
#include "long_run.hpp"
#include "model/time_words.hpp"
#include "terminal.hpp"
#include "text/text.hpp"
#include "watchdog.hpp"

namespace fluidopt::cli {
namespace {

struct SimulateArguments {
    ModelArgument model{};
    SimulateOptions options{};
    std::string service = "exponential";
    std::optional<double> shape{};
    bool no_preemption = false;
    bool always_solve = false;
    bool json = false;
};

using TableRows = std::vector<std::vector<std::string>>;

std::vector<PolicyKind> parse_policies(const std::string& text) {
    if (text == "all") {
        return parse_policies("fluid,fifo,lbfs,cmu,maxweight");
    }
    std::vector<PolicyKind> policies;
    for (std::size_t begin = 0; begin <= text.size();) {
        const std::string word = text.substr(begin, text.find(',', begin) - begin);
        const std::optional<PolicyKind> policy = parse_policy_kind(word);
        if (!policy) {
            throw InputError(
                "expected all, or some of fluid, fifo, lbfs, cmu, maxweight but found " +
                io::quote(word));
        }
        policies.push_back(*policy);
        begin += word.size() + 1;
    }
    return policies;
}

/// With as many decimals as give the half-width two digits.
std::string format_interval(double mean, double half_width) {
    if (!std::isfinite(half_width)) {
        return "no estimate yet";
    }
    const int decimals =
        half_width > 0 ? std::clamp(1 - static_cast<int>(std::floor(std::log10(half_width))), 0, 15)
                       : 0;
    return fmt::format("{:.{}f} +/- {:.{}f}", mean, decimals, half_width, decimals);
}

Simulation simulate_with_progress(const Model& model, const SimulateArguments& arguments,
                                  Watchdog& watchdog) {
    StatusLine line;
    SimulateOptions options = arguments.options;
    options.service.times =
        parse_service_times(arguments.service).value_or(ServiceTimes::exponential);
    if (arguments.shape && options.service.times != ServiceTimes::gamma) {
        throw InputError("--shape needs --service gamma");
    }
    options.service.shape = arguments.shape.value_or(options.service.shape);
    options.service.preemptive = !arguments.no_preemption;
    options.interpolate = !arguments.always_solve;
    watchdog.connect(options);
    options.progress = [&](const SimulationProgress& progress) {
        if (std::isfinite(progress.half_width)) {
            watchdog.drop_last_word();
        }
        line.show(progress.seconds,
                  fmt::format("{}: {}", to_string(progress.policy),
                              progress.prepared < 1
                                  ? fmt::format("preparing, {:.0f}%", 100 * progress.prepared)
                                  : format_interval(progress.mean_cost, progress.half_width)));
    };
    return arguments.model.naming_faults([&] { return simulate(model, options); });
}

std::string policy_table(const std::vector<PolicyResult>& results, const TimeWords& words) {
    const bool has_activity_costs =
        std::any_of(results.begin(), results.end(),
                    [](const auto& result) { return result.activity_cost > 0; });
    TableRows rows{{"policy", fmt::format("mean holding cost{} (95%)", words.per_unit())}};
    if (results.size() > 1) {
        rows[0].push_back(fmt::format("more than {}", to_string(results[0].policy)));
    }
    if (has_activity_costs) {
        rows[0].emplace_back("activity cost");
    }
    if (words.unit()) {
        rows[0].emplace_back("each run");
    }
    rows[0].emplace_back("events");
    for (const PolicyResult& result : results) {
        std::vector<std::string>& row = rows.emplace_back();
        row.emplace_back(to_string(result.policy));
        row.push_back(result.stable ? format_interval(result.mean_cost, result.half_width)
                                    : "unbounded");
        if (results.size() > 1) {
            const bool compared = &result != results.data() && result.stable && results[0].stable;
            row.push_back(
                compared ? format_interval(result.difference, result.difference_half_width) : "");
        }
        if (has_activity_costs) {
            row.push_back(format_number(result.activity_cost, 3));
        }
        if (words.unit()) {
            row.push_back(words.duration(result.length));
        }
        row.push_back(std::to_string(result.events));
    }
    return format_table(rows);
}

/// The highest few of the means, which are multiplied by `scale`.
std::string highest_means(std::vector<std::string> header, Amounts means, double scale,
                          std::string_view unit) {
    constexpr std::size_t shown = 5;
    std::stable_sort(means.begin(), means.end(),
                     [](const auto& a, const auto& b) { return a.second > b.second; });
    means.resize(std::min(means.size(), shown));
    TableRows rows{std::move(header)};
    for (const auto& [name, mean] : means) {
        rows.push_back({name, fmt::format("{:.1f}{}", scale * mean, unit)});
    }
    return means.empty() ? "" : '\n' + format_table(rows);
}

ExitCode answer(const SimulateArguments& arguments, const Model& model, Simulation simulation,
                const Watchdog& watchdog) {
    simulation.seconds = watchdog.seconds();
    for (const PolicyResult& result : simulation.results) {
        if (!result.warning.empty()) {
            print_aside(fmt::format("fluidopt: warning: {}: {}\n", to_string(result.policy),
                                    io::printable(result.warning)));
        }
    }
    if (arguments.json) {
        print(to_json(simulation));
        return exit_code(simulation.status);
    }
    print(
        headline(arguments.model.title(model), "simulated", simulation.status, simulation.seconds) +
        '\n' + policy_table(simulation.results, TimeWords(model)));
    if (const PolicyResult& result = simulation.results[0]; simulation.results.size() == 1) {
        print(highest_means({"longest queues", "mean jobs"}, result.mean_levels, 1, "") +
              highest_means({"busiest resources", "busy"}, result.utilisation, 100, "%"));
    }
    return exit_code(simulation.status);
}

ExitCode run_simulate(const SimulateArguments& arguments) {
    Watchdog watchdog(arguments.options.time_limit);
    const auto give_up = [&](Status status) {
        Simulation nothing{status};
        for (const PolicyKind policy : arguments.options.policies) {
            nothing.results.push_back(
                {.policy = policy, .half_width = unlimited, .difference_half_width = unlimited});
        }
        return answer(arguments, {}, nothing, watchdog);
    };
    const Model model = arguments.model.load(watchdog, give_up);
    const Simulation simulation =
        watchdog.guard(give_up, [&] { return simulate_with_progress(model, arguments, watchdog); });
    return watchdog.leave(answer(arguments, model, simulation, watchdog));
}

void declare_fluid_policy(Command& command, SimulateArguments& arguments) {
    SimulateOptions& options = arguments.options;
    command.option("--review-period", "T", options.review_period,
                   "Fluid policy: review this often (whenever a level changes)");
    command.option("--safety-stock", "JOBS", options.safety_stock,
                   "Fluid policy: keep this many jobs before each resource (tuned)");
    command.option("--tuning-effort", "E", options.tuning_effort,
                   "Fluid policy: tune this many times as long (1)");
    command.flag("--always-solve", arguments.always_solve,
                 "Fluid policy: solve at every review, and never interpolate (slow)");
}

}  // namespace

void add_simulate(Command& program) {
    Command command = program.subcommand("simulate", "Compare control policies on random arrivals");
    const auto arguments = std::make_shared<SimulateArguments>();
    SimulateOptions& options = arguments->options;
    command.argument("MODEL", arguments->model.path, "A model or a route table with arrival rates");
    command.custom_option(
        "--policy", "NAMES",
        [&options](const std::string& text) { options.policies = parse_policies(text); },
        "fluid (the default), fifo, lbfs, cmu or maxweight; several with commas, or all");
    command.choice("--service", {"exponential", "fixed", "gamma"}, arguments->service,
                   "The distribution of service times (exponential)");
    command.option("--shape", "K", arguments->shape,
                   "Of gamma times, whose variance is mean^2 / K (2)");
    command.flag("--no-preemption", arguments->no_preemption, "Finish each job once it is started");
    command.option("--seed", "S", options.seed, "The same seed gives the same result (1)");
    command.option("--precision", "P", options.precision,
                   "Run until the half-width is this fraction of the mean (0.02)");
    command.option("--replications", "N", options.replications, "Independent runs (16)");
    declare_fluid_policy(command, *arguments);
    command.option("--time-limit", "SECONDS", options.time_limit,
                   "Then stop, as Ctrl-C does, with the estimates so far");
    command.option("--threads", "N", options.threads, "Use at most this many (all cores)");
    command.flag("--json", arguments->json, "Print the results as JSON, not the summary");
    command.footer(R"(Policies:
  fluid      Follows the fluid plan, with safety stocks; takes seconds to tune
  fifo       The job that has waited longest
  lbfs       Last buffer first served
  cmu        The highest holding cost per unit of service time
  maxweight  The longest queue, weighed against the queues that it feeds

Examples:
  fluidopt simulate queues.json --policy all
  fluidopt simulate routes.csv --policy fluid,fifo --service gamma --shape 4 --no-preemption

Exit codes:
  0 simulated   2 bad input or usage   4 stopped early)");
    command.on_run([arguments] { return run_simulate(*arguments); });
}

}  // namespace fluidopt::cli
