#include "timed/keeper.hpp"

namespace fluidopt::timed {

Keeper::Keeper(const TimedProblem& timed, double earliest_end)
    : timed_(timed),
      earliest_end_(earliest_end),
      prices_(OwnPrices::zeros(timed.problem.buffers(), timed.problem.resources(),
                               timed.problem.horizon.value_or(0))),
      bound_(repair_and_judge(timed, prices_).value) {}

Finding Keeper::offer(OwnControl plan, double also_up_to) {
    Finding finding = judge_plan(timed_, plan, earliest_end_);
    if (finding.valid() && (finding.value < cost_ || finding.value <= also_up_to)) {
        if (finding.value < cost_ && at_work_ && (givers_.empty() || givers_.back() != at_work_)) {
            givers_.push_back(*at_work_);
        }
        plan_ = std::move(plan);
        cost_ = finding.value;
    }
    return finding;
}

Finding Keeper::offer(OwnPrices prices) {
    Finding finding = repair_and_judge(timed_, prices);
    if (finding.valid() && finding.value > bound_) {
        prices_ = std::move(prices);
        bound_ = finding.value;
    }
    return finding;
}

}  // namespace fluidopt::timed
