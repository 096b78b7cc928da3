// What has entered each buffer so far: the scale on which its level is judged.
//
// A plan could make that as large as it likes, by sending work round a cycle or by going on while
// arrivals pass through. So arrivals count only until a time that the model sets, and work that
// comes round again does not count again. To tell, the supplies are followed through the plan's
// amounts, one lap of all buffers after another. No lap can bring a buffer more than there is, so
// what n laps have brought it, divided by n, is never more than the model can bring there.
#pragma once

#include <vector>

#include "model/flow_order.hpp"
#include "model/problem.hpp"
#include "model/trajectory.hpp"

namespace fluidopt {

class Intake {
public:
    /// For a plan with these amounts, none of them negative.
    Intake(const Problem& problem, const Table& amounts);

    /// What has entered the buffer, however often, and however late.
    [[nodiscard]] double gross(int buffer) const { return gross_[buffer]; }

    /// Whether at least this much has entered the buffer that counts.
    [[nodiscard]] bool is_at_least(int buffer, double amount) {
        return amount <= counted_[buffer] || (amount <= gross_[buffer] && trace(buffer, amount));
    }

    /// Records that the activities have done this share of an interval's amounts.
    void add_amounts(std::span<const double> amounts, double share);
    /// Records what they gave a buffer meanwhile, and what arrived there from `start` to `end`.
    void add_inflow(int buffer, double given, double arrival_rate, double start, double end);

private:
    bool trace(int buffer, double amount);
    void follow_one_lap();

    const Problem& problem_;
    double last_counted_;         ///< The time until which arrivals count.
    FlowOrder order_;
    std::vector<double> gross_;
    std::vector<double> counted_;
    std::vector<double> supply_;  ///< The initial levels, and the arrivals that count.
    std::vector<double> done_;    ///< Per activity, its amount so far,
    std::vector<double> traced_;  ///< and the part of that which the laps have accounted for.
    int laps_ = 0;
};

}  // namespace fluidopt
