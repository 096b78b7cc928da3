#include "timed/offering.hpp"

#include <algorithm>

#include "timed/plan_mending.hpp"

namespace fluidopt::timed {

Finding offer_plan(const Setting& setting, const PlanLp& solved, double toll, double spare,
                   Keeper& best, const lp::Context& context) {
    const OwnControl plan = solved.plan();
    const double cost = solved.cost();
    const auto is_good = [&](const Finding& finding) {
        return finding.valid() && finding.value <= cost + spare;
    };
    const auto solved_again = [&](double each) {
        PlanLp lp(setting, without_dust(setting, plan).activities, each);
        lp.inequalities().solve(setting.money, tuning::solved_error * cost, true, context);
        return lp.plan();
    };
    Finding finding{"work is left over"};
    if (solved.leftover() <= tuning::no_leftover) {
        finding = offer_without_dust(setting, plan, best);
        if (!is_good(finding)) {
            // Dropping the dust has upset a level. The LP on the other slots makes up for it.
            finding = offer_without_dust(setting, solved_again(toll), best);
        }
    }
    if (!is_good(finding) && !setting.problem.horizon) {
        finding = offer_flushed(setting, plan, best);
    }
    finding = is_good(finding) ? finding : offer_mended(setting, plan, best);
    if (!finding.valid() && best.cost() > cost + spare &&
        solved.leftover() <= tuning::no_leftover) {
        // No cut mends work that goes round a free cycle, and the usual toll is lost in rounding.
        finding = offer_without_dust(
            setting,
            solved_again(std::max(toll, tuning::firm_toll * setting.penalty * setting.money)),
            best);
    }
    return finding;
}

}  // namespace fluidopt::timed
