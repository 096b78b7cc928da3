// The public face of solving: from a model to a solution in its own names.
#include <fmt/core.h>

#include <cmath>
#include <utility>

#include "adaptive/geometric.hpp"
#include "base/bulky.hpp"
#include "feasibility/trap.hpp"
#include "fluidopt/error.hpp"
#include "fluidopt/solve.hpp"
#include "model/limits.hpp"
#include "model/name_index.hpp"
#include "solve/by_parts.hpp"
#include "solve/by_slices.hpp"
#include "solve/claims.hpp"
#include "solve/for_ever.hpp"
#include "solve/large_flows.hpp"
#include "solve/makespan.hpp"
#include "solve/naming.hpp"
#include "solve/options.hpp"
#include "solve/shortfall.hpp"
#include "solve/with_delays.hpp"
#include "solve/workspace.hpp"

namespace fluidopt {

/// What a Solver keeps from one solve to the next.
struct SolverMemory {
    bool solves_again = false;
    std::optional<Decomposition> decomposition{};
    linalg::Arena arena{};
};

namespace {

Solution solution_of(const Problem& problem, Answer answer, const SolveOptions& options) {
    const StopScope answer_is_due(nullptr);
    Solution solution{.status = answer.status,
                      .method = answer.method,
                      .message = std::move(answer.message),
                      .cost = answer.cost,
                      .lower_bound = answer.bound,
                      .certificate = named(problem, answer.prices)};
    if (answer.control) {
        solution.plan = named(problem, *answer.control);
    }
    settle_claims(solution, options);
    if (const auto& plan = solution.plan;
        plan && !problem.horizon && problem.has_arrivals_after(plan->times.back())) {
        solution.steady_state = named(problem, answer.steady, plan->times.back());
    }
    return solution;
}

/// Runs `find(monitor)`, which throws Stopped only while it has nothing to show.
template <typename Subject, typename Find>
Solution on_the_clock(const Subject& subject, const SolveOptions& options, const Find& find) {
    check_options(options);
    const Monitor monitor(options);
    const StopScope scope(&monitor);
    Solution solution;
    try {
        solution = find(monitor);
    } catch (const Stopped&) {
        if (options.objective == Objective::holding) {
            solution = nothing_found(subject, monitor.status());
        } else {
            // Without a look at the model, not even the time of its last order is known.
            solution = nothing_found(std::nullopt, monitor.status());
            solution.lower_bound = -unlimited;
        }
    }
    solution.objective = options.objective;
    solution.statistics.seconds = monitor.seconds();
    return solution;
}

Solution solve_by_engines(const Problem& problem, const SolveOptions& options,
                          const Monitor& monitor, SolverMemory& memory) {
    if (problem.needs_own_times() || options.method == Method::orders ||
        options.method == Method::shops) {
        Workspace work(problem.takes.nonzeros(), options, monitor, memory.arena);
        Solution solution = solve_with_delays(problem, options, work.context);
        solution.statistics = std::move(work.statistics);
        return solution;
    }
    if (options.method == Method::geometric) {
        grid::require_drainage(problem);
    }
    if (grid::Feasibility trap = grid::find_trap(problem); trap.proof) {
        return solution_of(
            problem,
            {.status = Status::infeasible, .message = trap.obstacle, .prices = *trap.proof},
            options);
    }
    Workspace work(problem.takes.nonzeros(), options, monitor, memory.arena);
    if (std::optional<Answer> answer = solve_large_flow(problem, options, work.context)) {
        Solution solution = solution_of(problem, std::move(*answer), options);
        solution.statistics = std::move(work.statistics);
        return solution;
    }
    if (options.method == Method::evacuation || options.method == Method::tolls) {
        SolveOptions other = options;
        other.method = Method::adaptive;
        Solution solution = solve_by_engines(problem, other, monitor, memory);
        note_other_engine(options.method, solution);
        return solution;
    }
    // A limit on the pieces, and the geometric method's grid, are for all parts together.
    const bool apart = !options.max_pieces && options.method != Method::geometric;
    // One that is stopped halfway through an update must not be kept.
    std::optional<Decomposition> parts = std::exchange(memory.decomposition, std::nullopt);
    if (parts) {
        parts->update(apart);
    } else {
        parts.emplace(problem, apart);
    }
    memory.decomposition = std::move(parts);
    Solution solution = solution_of(
        problem, solve_by_parts(*memory.decomposition, options, memory.solves_again, work.context),
        options);
    solution.statistics = std::move(work.statistics);
    return solution;
}

Solution solve_problem(const Problem& problem, const SolveOptions& options, const Monitor& monitor,
                       SolverMemory& memory) {
    Solution solution = solve_by_engines(problem, options, monitor, memory);
    if (problem.added_activities > 0 && solution.status != Status::infeasible) {
        judge_by_names(problem, solution, options);
    }
    return solution;
}

/// `problem` is the model's own, with the levels that it is to start from.
Solution solve_model(const Model& model, const Problem& problem, const SolveOptions& options,
                     const Monitor& monitor, SolverMemory& memory) {
    const auto lowering = [&](const Model& lowered) {
        return [&](const Unrolling& unrolling) {
            Problem result = lower(lowered, unrolling);
            std::copy_n(problem.initial.begin(), problem.named_buffers(), result.initial.begin());
            return result;
        };
    };
    const auto solve_one = [&](const Problem& one, const SolveOptions& asked) {
        return solve_problem(one, asked, monitor, *make_bulky<SolverMemory>());
    };
    const auto solve_quietly = [&](const Problem& one, const SolveOptions& asked) {
        const Monitor quiet = monitor.quiet();
        return solve_problem(one, asked, quiet, *make_bulky<SolverMemory>());
    };
    Solution solution;
    if (options.objective == Objective::makespan) {
        const Model endless = as_solved(model, options.objective);
        solution = solve_for_makespan(lowering(endless), solve_quietly, options, monitor);
    } else {
        solution = problem.is_unrolled ? solve_for_ever(lowering(model), solve_one, options)
                                       : solve_problem(problem, options, monitor, memory);
    }
    if (solution.status == Status::infeasible && !problem.demands.empty()) {
        explain_shortfall(as_solved(model, options.objective), problem.initial, solve_quietly,
                          options.threads, solution);
    }
    return solution;
}

}  // namespace

struct Solver::State {
    Problem problem;
    Model model;
    SolverMemory memory{.solves_again = true};
};

Solver::Solver(const Model& model) : state_(new State{lower(model), model}) {}
Solver::Solver(Solver&&) noexcept = default;
Solver& Solver::operator=(Solver&&) noexcept = default;
Solver::~Solver() = default;

void Solver::set_initial(const Amounts& levels) {
    const NameIndex buffers(state_->problem.buffer_names);
    std::vector<double> initial = state_->problem.initial;
    for (const auto& [name, level] : levels) {
        if (buffers.find(name) < 0 || buffers.find(name) >= state_->problem.named_buffers()) {
            throw InputError(fmt::format("initial levels: '{}' is not a buffer", name));
        }
        if (!(level >= 0 && level <= largest_number)) {
            throw InputError(fmt::format("buffer '{}': initial is {} but must be between 0 and {}",
                                         name, level, largest_number));
        }
        initial[buffers.find(name)] = level;
    }
    state_->problem.initial = std::move(initial);
}

Solution Solver::solve(const SolveOptions& options) {
    return on_the_clock(state_->problem, options, [&](const Monitor& monitor) {
        return solve_model(state_->model, state_->problem, options, monitor, state_->memory);
    });
}

Solution solve(const Model& model, const SolveOptions& options) {
    return on_the_clock(model, options, [&](const Monitor& monitor) {
        if (Slices::are_quicker(model) && !options.max_pieces &&
            options.objective == Objective::holding &&
            (options.method == Method::automatic || options.method == Method::routes)) {
            // Any release can check a solution of a network that it can lower whole.
            const bool lists_prices =
                copied_items(std::get<Network>(model.system)) <= most_network_items;
            return solve_by_slices(Slices(model), options, monitor, lists_prices);
        }
        return solve_model(model, *make_bulky<Problem>(lower(model)), options, monitor,
                           *make_bulky<SolverMemory>());
    });
}

int available_threads() { return usable_processors(); }

}  // namespace fluidopt
