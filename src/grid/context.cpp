#include "grid/context.hpp"

#include <fmt/core.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

namespace fluidopt::grid {
namespace {

double memory_limit() {
    double limit =
        static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
    for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
        if (rlimit cap{}; getrlimit(resource, &cap) == 0 && cap.rlim_cur != RLIM_INFINITY) {
            limit = std::min(limit, static_cast<double>(cap.rlim_cur));
        }
    }
    if (double container = 0; std::ifstream("/sys/fs/cgroup/memory.max") >> container) {
        limit = std::min(limit, container);
    }
    return limit;
}

}  // namespace

void require_memory(double numbers, double stages) {
    constexpr double always_fits = 1e8;
    const double bytes = numbers * sizeof(double);
    if (bytes < always_fits) {
        return;
    }
    if (const double limit = memory_limit(); bytes > 0.8 * limit) {
        throw TooLarge(fmt::format(
            "a grid of {:.0f} intervals needs about {:.3g} GB of memory, and there are {:.3g} GB",
            stages, bytes / 1e9, limit / 1e9));
    }
}

}  // namespace fluidopt::grid
