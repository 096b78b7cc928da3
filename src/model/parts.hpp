// The parts of a problem that share no buffer, resource or storage limit, and so can be solved
// apart.
#pragma once

#include <vector>

#include "model/idle.hpp"
#include "model/problem.hpp"

namespace fluidopt {

/// Some of a problem's items, by rising index.
struct Selection {
    std::vector<int> buffers{};
    std::vector<int> activities{};
    std::vector<int> resources{};

    [[nodiscard]] static Selection all_of(const Problem& problem);
    [[nodiscard]] bool is_all_of(const Problem& problem) const;
    bool operator==(const Selection&) const = default;
};

/// The smallest first. Idle items, and resources that nothing else uses, are in no part.
/// If there are more than `most`, neighbours in that order are joined.
[[nodiscard]] std::vector<Selection> independent_parts(const Problem& problem,
                                                       const IdleItems& idle, int most);

/// The problem on these items alone, with only the periods that they need. They must include all
/// that their activities touch.
[[nodiscard]] Problem restricted(const Problem& problem, const Selection& items);

}  // namespace fluidopt
