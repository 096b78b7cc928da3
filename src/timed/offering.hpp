// From the plan LP's answer to a plan that the judge accepts.
#pragma once

#include "lp/context.hpp"
#include "timed/keeper.hpp"
#include "timed/plan_lp.hpp"

namespace fluidopt::timed {

/// Tries one remedy after another for what the interior point has left, until a plan is valid and
/// costs at most `spare` more than the solved LP. `toll` is that LP's.
Finding offer_plan(const Setting& setting, const PlanLp& solved, double toll, double spare,
                   Keeper& best, const lp::Context& context);

}  // namespace fluidopt::timed
