// Chooses an engine, and returns what the judge accepted of its work.
#include <fmt/core.h>

#include <cmath>

#include "certify/incumbent.hpp"
#include "fluidopt/error.hpp"
#include "fluidopt/solve.hpp"
#include "grid/adaptive.hpp"
#include "grid/feasibility.hpp"
#include "grid/geometric.hpp"
#include "grid/retiming.hpp"
#include "grid/thinning.hpp"
#include "model/limits.hpp"
#include "model/name_index.hpp"
#include "solve/exact_choice.hpp"
#include "solve/naming.hpp"
#include "solve/options.hpp"
#include "solve/workspace.hpp"

namespace fluidopt {

/// What a Solver keeps from one solve to the next.
struct SolverMemory {
    std::optional<grid::Analysis> analysis;
    std::optional<double> earliest_end;
    std::optional<grid::Restart> restart;  ///< None if there will be no next solve.
    linalg::Arena arena;
};

namespace {

class Run {
public:
    Run(const Problem& problem, const SolveOptions& options, SolverMemory& memory)
        : problem_(problem),
          options_(options),
          memory_(memory),
          work_(problem, options, memory.arena),
          best_(problem) {}

    Solution solve() && {
        solution_.method =
            options_.method == Method::geometric ? Method::geometric : Method::adaptive;
        try {
            find_plan();
            if (options_.max_pieces && best_.control() && best_.cost() > 0) {
                grid::limit_pieces(problem_, analysis().stencil, *options_.max_pieces, best_,
                                   work_.context);
            }
        } catch (const Stopped&) {
            solution_.status =
                work_.monitor.interrupted() ? Status::interrupted : Status::time_limit;
        } catch (const grid::TooLarge& error) {
            solution_.message = error.what();
        } catch (const std::bad_alloc&) {
            solution_.message = "the next grid does not fit in memory";
        }
        conclude();
        return std::move(solution_);
    }

private:
    const grid::Analysis& analysis() {
        return memory_.analysis ? *memory_.analysis : memory_.analysis.emplace(problem_);
    }

    void find_plan() {
        if (problem_.inflow_until(unlimited) == 0 || problem_.buffers() == 0) {
            best_.offer(problem_.horizon
                            ? Control{{0, *problem_.horizon}, Table(1, problem_.activities())}
                            : Control{.amounts = Table(0, problem_.activities())});
            return;
        }
        if (!memory_.earliest_end) {
            memory_.earliest_end = grid::earliest_end(problem_, work_.context);
        }
        best_.set_earliest_end(*memory_.earliest_end);
        grid::Feasibility feasibility = grid::assess(problem_, best_.earliest_end(), work_.context);
        if (!feasibility.obstacle.empty()) {
            solution_.status = feasibility.proven ? Status::infeasible : Status::stalled;
            solution_.message =
                (feasibility.proven ? "" : "not proved, but it seems that ") + feasibility.obstacle;
            return;
        }
        if (feasibility.control) {
            best_.offer(std::move(*feasibility.control));
        }
        if (options_.epsilon && options_.delta) {
            grid::solve_geometrically(analysis(), feasibility.end, *options_.epsilon,
                                      *options_.delta, best_, work_.context);
        } else {
            solve_adaptively(feasibility.end);
        }
    }

    void solve_adaptively(double end) {
        // A limit on the pieces needs some of the gap. Where it is cheap, a much finer plan shows
        // where the breakpoints belong, and a much tighter bound what the limit costs.
        const bool is_tiny = problem_.takes.nonzeros() <= 100 && options_.max_pieces <= 100;
        const double gap =
            options_.max_pieces ? std::min(options_.gap / 2, is_tiny ? 1e-6 : 1.0) : options_.gap;
        shortfall_ = grid::solve_adaptively(analysis(), end, gap,
                                            memory_.restart ? &*memory_.restart : nullptr, best_,
                                            work_.context);
    }

    [[nodiscard]] bool meets_request() const {
        const bool few_enough = !options_.max_pieces || !best_.control() ||
                                best_.control()->intervals() <= *options_.max_pieces;
        return few_enough && (options_.epsilon && options_.delta
                                  ? grid::meets_guarantee(best_, *options_.epsilon, *options_.delta)
                                  : best_.gap() <= options_.gap);
    }

    [[nodiscard]] std::string why_stalled() const {
        if (!best_.control()) {
            return "no valid plan was found";
        }
        const std::string pieces = fmt::format("{} piece{}", options_.max_pieces.value_or(0),
                                               options_.max_pieces == 1 ? "" : "s");
        if (options_.max_pieces && best_.control()->intervals() > *options_.max_pieces) {
            return fmt::format(
                "no valid plan of {} was found, since the schedules change more often", pieces);
        }
        return options_.max_pieces
                   ? fmt::format(
                         "the best plan found with {} has a gap of {:.3g}, above the gap asked for",
                         pieces, best_.gap())
                   : fmt::format("the gap stopped falling at {:.3g}{}{}", best_.gap(),
                                 shortfall_.empty() ? "" : ": ", shortfall_);
    }

    void conclude() {
        if (options_.max_pieces) {
            grid::merge_pieces(problem_, *options_.max_pieces, best_);
        }
        // The gap that is not needed buys a plan with fewer pieces, unless that would delay a stop.
        const bool may_spend =
            solution_.method == Method::adaptive && !options_.max_pieces && options_.gap < 1;
        const bool is_quick = static_cast<double>(problem_.takes.nonzeros()) *
                                  static_cast<double>(work_.statistics.grid.size()) <
                              2e6;
        if (solution_.status == Status::stalled || is_quick) {
            grid::thin(problem_, best_, may_spend ? best_.bound() / (1 - options_.gap) : 0.0);
        }
        if (solution_.status == Status::stalled && meets_request()) {
            solution_.status = Status::solved;
        } else if (solution_.status == Status::stalled && solution_.message.empty()) {
            solution_.message = why_stalled();
        }
        solution_.cost = best_.cost();
        solution_.gap = best_.gap();
        solution_.lower_bound = std::min(best_.bound(), best_.cost());
        if (solution_.status == Status::infeasible) {
            solution_.lower_bound = unlimited;
        } else {
            solution_.certificate = named(problem_, best_.prices());
        }
        if (const auto& control = best_.control()) {
            solution_.plan = named(problem_, *control);
        }
        solution_.statistics = std::move(work_.statistics);
        solution_.statistics.seconds = work_.monitor.seconds();
    }

    const Problem& problem_;
    const SolveOptions& options_;
    SolverMemory& memory_;
    Workspace work_;
    Incumbent best_;
    Solution solution_;
    std::string shortfall_;  ///< Why the engine gave up, if it knows.
};

Solution solve_problem(const Problem& problem, const SolveOptions& options, SolverMemory& memory) {
    check_options(options);
    if (options.method == Method::geometric) {
        grid::require_drainage(problem);
    }
    const auto on_grids = [&](const SolveOptions& rest) {
        return Run(problem, rest, memory).solve();
    };
    return solve_exactly_or(on_grids, problem, options);
}

}  // namespace

struct Solver::State {
    Problem problem;
    SolverMemory memory{};
};

Solver::Solver(const Model& model) : state_(new State{lower(model)}) {
    state_->memory.restart.emplace();
}
Solver::Solver(Solver&&) noexcept = default;
Solver& Solver::operator=(Solver&&) noexcept = default;
Solver::~Solver() = default;

void Solver::set_initial(const Amounts& levels) {
    const NameIndex buffers(state_->problem.buffer_names);
    std::vector<double> initial = state_->problem.initial;
    for (const auto& [name, level] : levels) {
        if (buffers.find(name) < 0) {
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
    return solve_problem(state_->problem, options, state_->memory);
}

Solution solve(const Model& model, const SolveOptions& options) {
    const Problem problem = lower(model);
    SolverMemory memory;
    return solve_problem(problem, options, memory);
}

}  // namespace fluidopt
