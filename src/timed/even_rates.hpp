// The least time in which constant rates do all the work, from one LP without time in it.
//
// Where the data never change and nothing has a delay, no plan is quicker. Its prices are constant,
// so with delays they still prove that no plan is done before that time.
#pragma once

#include "timed/inequalities.hpp"
#include "timed/setting.hpp"

namespace fluidopt::timed {

class EvenRates {
public:
    /// The problem has no horizon. Each capacity counts at its highest, and all that comes until
    /// the setting's end is there at once.
    EvenRates(const Setting& setting, const lp::Context& context);

    /// With endless arrivals, it is exact only if it is also the setting's end, and otherwise too
    /// low.
    [[nodiscard]] double least_time() const;
    [[nodiscard]] OwnPrices prices(double end) const;
    /// Only as exact as the LP's answer, and of no use with delays or schedules.
    [[nodiscard]] OwnControl plan(double end) const;

private:
    const Setting& setting_;
    Inequalities lp_;
    std::vector<int> rows_;  ///< Per activity.
};

}  // namespace fluidopt::timed
