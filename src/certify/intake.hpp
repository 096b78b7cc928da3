// What has entered each buffer so far: the scale on which its level is judged.
//
// A plan could make that as large as it likes, by sending work round a cycle or by going on while
// arrivals pass through. So arrivals count only until a time that the model sets, and work that
// comes round again does not count again. To tell, the supplies are followed through the plan's
// amounts, one lap of all buffers after another. No lap can bring a buffer more than there is, so
// what n laps have brought it, divided by n, is never more than the model can bring there.
//
// What is brought from outside counts only up to what the model could have use for.
#pragma once

#include <vector>

#include "model/flow_order.hpp"
#include "model/problem.hpp"
#include "model/trajectory.hpp"

namespace fluidopt {

class Intake {
public:
    Intake(const Problem& problem, const FlowOrder& order);
    /// For a caller that has counted the supplies itself, arrivals included.
    Intake(const Problem& problem, const FlowOrder& order, std::vector<double> supply);

    /// What has entered the buffer, however often, and however late.
    [[nodiscard]] double gross(int buffer) const { return gross_[buffer]; }

    /// Whether at least this much has entered the buffer that counts.
    [[nodiscard]] bool is_at_least(int buffer, double amount) {
        return amount <= counted_[buffer] || (amount <= gross_[buffer] && trace(buffer, amount));
    }

    /// Records the arrivals from `start` to `end`, and this share of an interval's amounts and of
    /// what they give each buffer.
    void add(std::span<const double> amounts, const std::vector<double>& given, double share,
             const Period& period, double start, double end);

private:
    bool trace(int buffer, double amount);
    /// Tells whether it accounted for any more.
    bool follow_one_lap();

    const Problem& problem_;
    double last_counted_ = unlimited;  ///< The time until which arrivals count.
    const FlowOrder& order_;
    std::vector<double> gross_;
    std::vector<double> counted_;
    std::vector<double> supply_;  ///< All that was there at first, and the arrivals that count.
    std::vector<double> done_;    ///< Per activity, its amount so far,
    std::vector<double> traced_;  ///< and the part of that which the laps have accounted for.
    std::vector<double> useful_;  ///< Per activity, if the model has sources: the most that counts.
    int laps_ = 0;
    bool is_traced_ = false;  ///< Further laps would add nothing.
};

}  // namespace fluidopt
