#include "lp/normal_equations.hpp"

#include <algorithm>

#include "linalg/grouping.hpp"
#include "linalg/multilevel.hpp"
#include "lp/tuning.hpp"

namespace fluidopt::lp {

std::unique_ptr<NormalEquations> make_normal_equations(const StagedLp& lp, const Presence& present,
                                                       const Context& context) {
    const StageBlock& block = *lp.block;
    const double size =
        block.balances() + 1.0 * std::count(present.begin(), present.end(), 1) / lp.stages;
    const double dense_entries = lp.stages * size * size / 2;
    const double vectors = lp.working_numbers();
    if (!block.is_dense()) {
        linalg::StagedOrdering ordering =
            block.is_whole()
                ? linalg::grouped(block.graph(), linalg::multilevel_order(block.graph()))
                : order_stages(block.dissection(), lp.stages, present);
        context.clock.check();
        const double padded = size + tuning::dense_padding;
        const double dense_work = lp.stages * padded * padded * (padded + linalg::flops_per_entry);
        if (block.shares_state_limit() || ordering.work < dense_work) {
            require_memory(1.2 * ordering.entries + vectors, lp.stages);
            return make_sparse_equations(lp, std::move(ordering), context);
        }
    }
    require_memory(dense_entries + 6 * size * size + vectors, lp.stages);
    return make_dense_equations(lp, present, context);
}

}  // namespace fluidopt::lp
