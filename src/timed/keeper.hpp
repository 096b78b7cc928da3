// The best plan and the best prices with own times that the judge has accepted so far.
#pragma once

#include <optional>

#include "certify/own_judge.hpp"

namespace fluidopt::timed {

class Keeper {
public:
    /// Starts with no plan, and with the prices that are all zero. See judge_plan for
    /// `earliest_end`.
    Keeper(const TimedProblem& timed, double earliest_end);

    /// Keeps the plan if it is valid, and the cheapest so far or no dearer than `also_up_to`.
    Finding offer(OwnControl plan, double also_up_to = -unlimited);
    /// Keeps the prices, repaired, if they are valid and prove the highest bound so far.
    Finding offer(OwnPrices prices);

    [[nodiscard]] double earliest_end() const { return earliest_end_; }
    [[nodiscard]] const std::optional<OwnControl>& plan() const { return plan_; }
    [[nodiscard]] const OwnPrices& prices() const { return prices_; }
    [[nodiscard]] double cost() const { return cost_; }
    [[nodiscard]] double bound() const { return bound_; }
    [[nodiscard]] double gap() const { return plan_ ? relative_gap(cost_, bound_) : unlimited; }

private:
    const TimedProblem& timed_;
    double earliest_end_;
    std::optional<OwnControl> plan_;
    OwnPrices prices_;
    double cost_ = unlimited;
    double bound_;
};

}  // namespace fluidopt::timed
