// What has entered each buffer by some time, for a plan with own times. See intake.hpp.
//
// Items are replayed one at a time, so no single `Intake` can follow the plan. One is made for the
// whole plan, and others for the few moments at which a question is not settled more cheaply.
#pragma once

#include <map>
#include <tuple>

#include "certify/intake.hpp"
#include "certify/own_replay.hpp"

namespace fluidopt {

class OwnIntake {
public:
    /// The plan is replayed until `end`.
    OwnIntake(const TimedProblem& timed, const OwnControl& plan, double end);

    /// Whether work can come back to a buffer that it has left.
    [[nodiscard]] bool has_cycle() const { return shortest_lap_ < unlimited; }

    /// The same, by activities whose delays are at most this long.
    [[nodiscard]] bool has_cycle_within(double delay) const;

    /// Whether at least this much has entered the buffer that counts, by a point of its replay.
    [[nodiscard]] bool is_at_least(int buffer, double amount, const LevelPoint& point,
                                   Timing timing);

private:
    /// The time, and whether what moves at once at that time has moved.
    using Moment = std::tuple<Timing, double, bool>;

    [[nodiscard]] double find_shortest_lap() const;
    [[nodiscard]] std::vector<double> given_by(std::span<const double> amounts) const;
    [[nodiscard]] Intake intake_until(const Moment& moment) const;

    const TimedProblem& timed_;
    const Problem& problem_;
    const OwnControl& plan_;
    Table totals_;
    FlowOrder order_;
    double shortest_lap_;  ///< No cycle of the plan takes less time.
    Intake whole_;
    std::map<Moment, Intake> earlier_;
};

}  // namespace fluidopt
