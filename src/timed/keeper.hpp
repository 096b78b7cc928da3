// The best plan and the best prices with own times that the judge has accepted so far.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "certify/own_judge.hpp"
#include "fluidopt/solution.hpp"

namespace fluidopt::timed {

class Keeper {
public:
    /// Starts with no plan, and with the prices that are all zero. See judge_plan for
    /// `earliest_end`.
    Keeper(const TimedProblem& timed, double earliest_end);

    /// Names the engine whose plans are offered from now on.
    void start(Method engine) { at_work_ = engine; }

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
    /// The engine that last made the plan cheaper or, if none has, the one at work.
    [[nodiscard]] Method method() const {
        return givers_.empty() ? at_work_.value_or(Method::adaptive) : givers_.back();
    }
    /// Whether a plan of that engine has ever been the best.
    [[nodiscard]] bool has_kept_one_of(Method engine) const {
        return std::ranges::find(givers_, engine) != givers_.end();
    }

private:
    const TimedProblem& timed_;
    double earliest_end_;
    std::optional<OwnControl> plan_;
    OwnPrices prices_;
    double cost_ = unlimited;
    double bound_;
    std::optional<Method> at_work_;
    std::vector<Method> givers_;  ///< In the order of their plans.
};

}  // namespace fluidopt::timed
