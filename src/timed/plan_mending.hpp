// From an LP's iterate to a plan that the judge accepts.
#pragma once

#include "timed/keeper.hpp"
#include "timed/setting.hpp"

namespace fluidopt::timed {

/// Drops the amounts below `dust`, in units of their activity. Then cuts others back until no level
/// or load is out of range. That is meant for what rounding and dust have left, and may not
/// succeed.
[[nodiscard]] OwnControl mended(const Setting& setting, OwnControl plan, double dust);

/// Only drops what an interior point leaves in the slots that it has no use for.
[[nodiscard]] OwnControl without_dust(const Setting& setting, OwnControl plan);
/// Offers that, mended. It ends when its work has.
Finding offer_without_dust(const Setting& setting, const OwnControl& plan, Keeper& best);
/// The same without a horizon, but what is left at the end is sent on, and not cut from its source.
Finding offer_flushed(const Setting& setting, const OwnControl& plan, Keeper& best);

/// Offers the plan, mended, with as little dust as the judge allows. It ends when its work has.
Finding offer_mended(const Setting& setting, const OwnControl& plan, Keeper& best,
                     double also_up_to = -unlimited);

}  // namespace fluidopt::timed
