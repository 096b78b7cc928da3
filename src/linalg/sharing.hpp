// Which thread works on which fronts.
#pragma once

#include <vector>

#include "linalg/symbolic.hpp"

namespace fluidopt::linalg {

struct Sharing {
    /// Per thread, the rising roots of the subtrees that it works on alone.
    std::vector<std::vector<int>> roots;
    /// The other fronts, rising. All threads work on each of them together.
    std::vector<int> top;
};

[[nodiscard]] Sharing share_fronts(const std::vector<Front>& fronts, int threads);

}  // namespace fluidopt::linalg
