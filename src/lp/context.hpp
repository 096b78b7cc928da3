// What the LPs of one solve share.
#pragma once

#include <limits>
#include <stdexcept>

#include "base/clock.hpp"
#include "base/team.hpp"
#include "fluidopt/solution.hpp"
#include "linalg/arena.hpp"

namespace fluidopt::lp {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// An LP that would not fit in memory. Thrown before the memory is asked for.
struct TooLarge : std::runtime_error {
    using std::runtime_error::runtime_error;
};

struct Context {
    const Clock& clock;
    Team& team;
    linalg::Arena& arena;  ///< Holds the latest factor only.
    Statistics& statistics;
    /// Past either of these, the solve is stopped.
    int most_iterations = std::numeric_limits<int>::max();
    double most_factor_flops = infinity;
    bool is_wide = false;  ///< Every LP is solved by the method of wide_method.hpp.

    void count_iteration() const {
        if (statistics.iterations >= most_iterations ||
            statistics.factor_flops > most_factor_flops) {
            throw Stopped();
        }
        ++statistics.iterations;
    }
};

/// Throws TooLarge unless this many numbers fit in the memory that the process may use.
void require_memory(double numbers, double stages);

/// Adds the counts of a part of a solve to those of all of it.
void add_work(const Statistics& part, Statistics& all);

}  // namespace fluidopt::lp
