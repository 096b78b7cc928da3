// fluidopt solve
#include "fluidopt/solve.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>

#include "commands.hpp"
#include "fluidopt/error.hpp"
#include "fluidopt/io.hpp"
#include "fluidopt/report.hpp"
#include "inputs.hpp"
#include "long_run.hpp"
#include "outputs.hpp"
#include "promises.hpp"
#include "summary.hpp"
#include "terminal.hpp"
#include "watchdog.hpp"

namespace fluidopt::cli {
namespace {

struct SolveArguments {
    ModelArgument model{};
    SolveOptions options{};
    std::string method = "auto";
    std::string objective = "holding";
    std::vector<std::string> quotes{};
    std::string solution_path{};
    std::string csv_path{};
    std::string routes_path{};
    std::string orders_path{};
    std::string report_path{};
    bool json = false;
    bool own_times = false;
};

std::string describe_progress(const Progress& progress, Objective objective) {
    std::string text = fmt::format("step {}", progress.iterations);
    if (std::isfinite(progress.cost)) {
        text += fmt::format("  {} {}", objective == Objective::holding ? "cost" : "makespan",
                            format_number(progress.cost, 7));
        if (progress.cost > 0 && std::isfinite(progress.lower_bound)) {
            const double gap = std::max(0.0, 1 - progress.lower_bound / progress.cost);
            text += fmt::format("  gap {}", format_percent(gap));
        }
    }
    return objective == Objective::holding
               ? fmt::format("{}  {} intervals", text, progress.intervals)
               : text;
}

Solution solve_with_progress(const Model& model, SolveOptions options, Watchdog& watchdog) {
    StatusLine line;
    options.progress = [&](const Progress& progress) {
        watchdog.drop_last_word();
        if (line.redraws()) {
            line.show(progress.seconds, describe_progress(progress, options.objective));
        }
    };
    return solve(model, options);
}

/// Dropping a price's needless knots moves its last digits, which a huge capacity can make dear.
/// What would then fail `verify` keeps its common times.
Solution in_format_2(const Model& model, Solution solution) {
    Solution own = with_own_times(solution);
    if (own == solution || verify(model, own).valid) {
        return own;
    }
    own.certificate = solution.certificate;
    if (verify(model, own).valid) {
        return own;
    }
    print_note("the solution keeps its common times, since it does not verify with own ones");
    return solution;
}

ExitCode answer(const SolveArguments& arguments, const Outputs& outputs, const Model& model,
                const std::vector<Quote>& quotes, const Solution& solution, Watchdog& watchdog) {
    const bool needs_json = arguments.json || !arguments.solution_path.empty();
    const std::string json = needs_json ? to_json(model, solution) : "";
    if (!arguments.solution_path.empty()) {
        Outputs::write(arguments.solution_path, json);
    }
    const auto write_table = [&](const std::string& path, const auto& make) {
        if (!path.empty() && solution.plan) {
            Outputs::write(path, make());
        } else if (!path.empty()) {
            print_note(fmt::format("{} was not written, as there is no plan", path));
        }
    };
    write_table(arguments.csv_path, [&] { return to_csv(model, solution); });
    write_table(arguments.routes_path, [&] { return to_csv(list_routes(model, solution)); });
    if (!arguments.report_path.empty()) {
        Outputs::write(arguments.report_path, html_report(model, solution));
    }
    const auto print_with = [&](const std::optional<OrderBook>& book, const Timeline* course) {
        if (arguments.json) {
            outputs.print_summary(book ? with_orders(json, *book, quotes) : json);
        } else {
            outputs.print_summary(headline(arguments.model.title(model), "solved", solution.status,
                                           watchdog.seconds()) +
                                  summarise(model, solution, course) +
                                  (book ? summarise_orders(model, *book, quotes) : ""));
        }
        return exit_code(solution.status);
    };
    // For a huge plan, the order book and the timeline take seconds. After a stop, the summary does
    // without what was not asked for.
    const bool has_book = solution.plan && has_demand(model);
    std::optional<OrderBook> book;
    const auto briefly = [&](Status /*why*/) { return print_with(book, nullptr); };
    const auto find_book = [&] { return order_book(model, solution); };
    if (has_book) {
        const bool is_asked_for = !arguments.orders_path.empty() || !quotes.empty();
        book = is_asked_for ? find_book() : watchdog.guard(briefly, find_book);
    }
    write_table(arguments.orders_path, [&] { return to_csv(model, book.value_or(OrderBook())); });
    if (arguments.json || !solution.plan) {
        return print_with(book, nullptr);
    }
    const Timeline course = watchdog.guard(briefly, [&] { return timeline(model, solution); });
    return print_with(book, &course);
}

ExitCode run_solve(const SolveArguments& arguments) {
    Watchdog watchdog(arguments.options.time_limit);
    const Outputs outputs({arguments.solution_path, arguments.csv_path, arguments.routes_path,
                           arguments.orders_path, arguments.report_path},
                          {arguments.model.path});
    SolveOptions options = arguments.options;
    options.method = parse_method(arguments.method).value_or(Method::automatic);
    options.objective = parse_objective(arguments.objective).value_or(Objective::holding);
    const auto give_up = [&, objective = options.objective](Status status) {
        Solution nothing{.status = status,
                         .cost = unlimited,
                         .gap = unlimited,
                         .statistics = {.seconds = watchdog.seconds()}};
        nothing.objective = objective;
        return answer(arguments, outputs, {}, {}, nothing, watchdog);
    };
    const Model model = arguments.model.load(watchdog, give_up);
    const std::vector<Quote> quotes = parse_quotes(model, arguments.quotes);
    if (!quotes.empty() && options.objective != Objective::holding) {
        throw InputError("--quote needs the prices of the objective 'holding'");
    }
    if (options.objective == Objective::makespan && model.horizon) {
        print_note("the horizon plays no part in the makespan");
    }
    watchdog.connect(options);
    Solution solution = watchdog.guard(give_up, [&] {
        return arguments.model.naming_faults(
            [&] { return solve_with_progress(model, options, watchdog); });
    });
    if (arguments.own_times) {
        solution = in_format_2(model, std::move(solution));
    }
    solution.statistics.seconds = watchdog.seconds();
    return watchdog.leave(answer(arguments, outputs, model, quotes, solution, watchdog));
}

}  // namespace

void add_solve(Command& program) {
    Command command = program.subcommand("solve", "Find a plan, and prove how good it is");
    const auto arguments = std::make_shared<SolveArguments>();
    SolveOptions& options = arguments->options;
    command.option("--gap", "G", options.gap,
                   "Stop once the cost is proven within this fraction of the best (0.001)");
    command.choice("--objective", {"holding", "makespan"}, arguments->objective,
                   "Least cost (holding), or the least time in which everything is done");
    command.choice("--method",
                   {"auto", "adaptive", "geometric", "exact", "routes", "evacuation", "tolls",
                    "orders", "shops"},
                   arguments->method, "The engine; auto chooses one");
    command.option("--epsilon", "E", options.epsilon,
                   "For the geometric method, whose plan costs at most");
    command.option("--delta", "D", options.delta, "  (1 + E) times the best, plus D");
    command.option("--max-pieces", "N", options.max_pieces,
                   "At most this many intervals; exits with 4 if that misses the gap");
    arguments->model.declare(command);
    command.option("--time-limit", "SECONDS", options.time_limit,
                   "Then stop, as Ctrl-C does, with the best plan so far");
    command.option("--threads", "N", options.threads, "Use at most this many (all cores)");
    command.option("-o,--output", "SOLUTION", arguments->solution_path,
                   "Write the plan and its proof as JSON");
    command.flag("--own-times", arguments->own_times,
                 "Give each activity and price times of its own, as format 2");
    command.option("--csv", "FILE", arguments->csv_path,
                   "Write rates and levels over time as a table");
    command.option("--routes", "FILE", arguments->routes_path,
                   "Write who goes which way and when, as a table");
    command.option("--orders", "FILE", arguments->orders_path,
                   "Write when each order is complete, as a table");
    command.repeated_option("--quote", "BUFFER@TIME", arguments->quotes,
                            "Say what one more unit due then would cost; may be repeated");
    command.option("--report", "FILE.html", arguments->report_path,
                   "Write a page of charts that works offline");
    command.flag("--json", arguments->json, "Print the solution as JSON, not the summary");
    command.footer(R"(A small model in YAML; docs/models.md has every key, and networks:
  kind: processing
  resources: [{name: oven, capacity: 2}]
  buffers: [{name: dough, initial: 40, holding_cost: 3, arrival_rate: 1}]
  activities: [{name: bake, from: dough, uses: {oven: 0.5}}]

Examples:
  fluidopt solve plant.yaml --report plant.html
  fluidopt solve plant.yaml --gap 1e-6 -o plan.json --csv plan.csv
  fluidopt solve town.yaml --objective makespan
  fluidopt solve routes.xlsx --horizon 480 --max-pieces 6
  fluidopt solve shop.txt --method geometric --epsilon 0.1 --delta 1

Exit codes:
  0 solved   2 bad input or usage   3 no plan exists   4 stopped early)");
    command.on_run([arguments] { return run_solve(*arguments); });
}

}  // namespace fluidopt::cli
