// What is to be booked: work that waits in tanks, and the runners that move it on.
//
// A tank is a buffer, or the part of one that takes the same way. A runner is an activity, or the
// part of one that serves such a tank.
#pragma once

#include <vector>

#include "model/timed_problem.hpp"

namespace fluidopt::booking {

struct Tank {
    int buffer = 0;
    Pieces supply{};   ///< From outside, with what is there at first.
    double keeps = 0;  ///< In a shelter: what is left there when the rest is taken.
};

struct Output {
    int tank = 0;
    double amount = 0;
    double delay = 0;
};

/// All amounts are for a unit of its activity.
struct Runner {
    int activity = 0;
    std::vector<Entry> inputs{};
    std::vector<Output> outputs{};
    Curve target{};           ///< What it should have done by each time.
    bool takes_rest = false;  ///< Of its tanks' work, once their targets are over.
};

struct Net {
    const TimedProblem& timed;
    std::vector<Tank> tanks{};
    std::vector<Runner> runners{};

    /// Per tank, whether work may stay there.
    [[nodiscard]] std::vector<bool> shelters() const;
    /// When the last target is reached.
    [[nodiscard]] double span() const;
};

/// Whether work may stay in some store that has a limit. An engine that leaves the limits out is
/// then of no use.
[[nodiscard]] bool has_limited_shelter(const TimedProblem& timed);

/// A tank for each buffer and a runner for each activity, with no targets.
[[nodiscard]] Net whole_net(const TimedProblem& timed, double end);

/// Only the activities that have targets. If it `empties`, also a way out for all other work.
[[nodiscard]] Net net_of(const TimedProblem& timed, std::vector<Curve> targets, bool empties);
/// The same with what a plan does as the targets.
[[nodiscard]] Net net_of(const TimedProblem& timed, const OwnControl& plan);

}  // namespace fluidopt::booking
