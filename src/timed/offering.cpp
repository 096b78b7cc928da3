#include "timed/offering.hpp"

#include "timed/plan_mending.hpp"

namespace fluidopt::timed {

Finding offer_plan(const Setting& setting, const PlanLp& solved, double toll, double spare,
                   Keeper& best, const lp::Context& context) {
    const OwnControl plan = solved.plan();
    const double cost = solved.cost();
    const auto is_good = [&](const Finding& finding) {
        return finding.valid() && finding.value <= cost + spare;
    };
    Finding finding{"work is left over"};
    if (solved.leftover() <= tuning::no_leftover) {
        finding = offer_without_dust(setting, plan, best);
        if (!is_good(finding)) {
            // Dropping the dust has upset a level. The LP on the other slots makes up for it.
            PlanLp lp(setting, without_dust(setting, plan).activities, toll);
            lp.inequalities().solve(setting.money, tuning::solved_error * cost, true, context);
            finding = offer_without_dust(setting, lp.plan(), best);
        }
    }
    if (!is_good(finding) && !setting.problem.horizon) {
        finding = offer_flushed(setting, plan, best);
    }
    return is_good(finding) ? finding : offer_mended(setting, plan, best);
}

}  // namespace fluidopt::timed
