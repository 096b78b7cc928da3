// The exact engine: finds the optimal plan, which has finitely many pieces, and prices that prove
// it. docs/exact.md explains the method.
#pragma once

#include <cstdint>
#include <string>

#include "model/monitor.hpp"
#include "model/problem.hpp"
#include "model/trajectory.hpp"

namespace fluidopt::exact {

/// About as many units of work as one core does in a second.
inline constexpr double work_per_second = 3e8;

/// The engine has finished when the judge finds a gap of at most this.
inline constexpr double finished_gap = 1e-9;

struct Limits {
    double work = 600 * work_per_second;  ///< Counted, so the outcome is the same on any machine.
    double bytes = 1e9;                   ///< For the pieces, which take most of the memory.
    /// The work that may pass while the horizon hardly grows. Each doubling of the horizon earns a
    /// little more than this again. Data with ties gets three times this in all.
    double stall = 5e9;
};

struct Outcome {
    std::string gave_up{};  ///< Why there is no answer, as a clause for users; else empty.
    Control control{};
    SteadyRates steady{};
    Prices prices{};
    double cost = 0;         ///< What the judge found for `control`,
    double lower_bound = 0;  ///< and for `prices`.
    std::int64_t pivots = 0;
    double work = 0;

    [[nodiscard]] bool finished() const { return gave_up.empty(); }
};

/// The feature of the problem that the engine lacks, such as "storage limits"; empty if none.
[[nodiscard]] std::string unsupported(const Problem& problem);

/// Whether the data is sure to have ties, which make the engine much slower on large problems.
[[nodiscard]] bool is_bound_to_tie(const Problem& problem);

/// Throws Stopped if the monitor says so. Gives up on an infeasible or unsupported problem.
[[nodiscard]] Outcome solve(const Problem& problem, const Limits& limits, const Monitor& monitor);

}  // namespace fluidopt::exact
