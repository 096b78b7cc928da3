// Owns what the parts of one solve share.
#pragma once

#include <algorithm>

#include "fluidopt/solve.hpp"
#include "grid/context.hpp"
#include "model/problem.hpp"

namespace fluidopt {

struct Workspace {
    Workspace(const Problem& problem, const SolveOptions& options, linalg::Arena& arena)
        : monitor(options),
          team(threads_for(problem, options)),
          context{monitor, team, arena, statistics} {}

    Monitor monitor;
    linalg::Team team;
    Statistics statistics;
    grid::Context context;

private:
    static int threads_for(const Problem& problem, const SolveOptions& options) {
        constexpr std::size_t worth_a_thread = 120;  // Nonzeros of G.
        const int wanted = options.threads > 0 ? options.threads : linalg::available_threads();
        const auto useful = std::min<std::size_t>(1 + problem.takes.nonzeros() / worth_a_thread,
                                                  linalg::most_threads);
        return std::min(wanted, static_cast<int>(useful));
    }
};

}  // namespace fluidopt
