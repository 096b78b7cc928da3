#include "lp/context.hpp"

#include <fmt/core.h>

#include "base/memory.hpp"

namespace fluidopt::lp {
void require_memory(double numbers, double stages) {
    constexpr double always_fits = 1e8;
    const double bytes = numbers * sizeof(double);
    if (bytes < always_fits) {
        return;
    }
    if (const double limit = usable_memory(); bytes > 0.8 * limit) {
        throw TooLarge(fmt::format(
            "a grid of {:.0f} intervals needs about {:.3g} GB of memory, and there are {:.3g} GB",
            stages, bytes / 1e9, limit / 1e9));
    }
}

void add_work(const Statistics& part, Statistics& all) {
    all.iterations += part.iterations;
    all.grids += part.grids;
    all.factor_flops += part.factor_flops;
    all.factor_seconds += part.factor_seconds;
}

}  // namespace fluidopt::lp
