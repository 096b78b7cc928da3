// A horizon for a case that states none. Without one, every last unit of stock would have to leave.
#pragma once

#include "import/case_items.hpp"
#include "import/case_machines.hpp"

namespace fluidopt::io {

/// Seconds in which, by a rough count of the work, late orders too can be finished. 0 if nothing
/// is dated and there is no work in progress.
[[nodiscard]] double rough_horizon(const CaseItems& items, const CaseMachines& machines,
                                   TimeUnit unit);

}  // namespace fluidopt::io
