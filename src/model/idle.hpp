// The buffers that no work can reach, and the activities that need them.
//
// They stay at zero in every plan. That leaves an LP without an interior and their units without a
// scale, so the engines never see them.
#pragma once

#include <vector>

#include "model/problem.hpp"
#include "model/trajectory.hpp"

namespace fluidopt {

class IdleItems {
public:
    explicit IdleItems(const Problem& problem);

    [[nodiscard]] bool has_buffer(int buffer) const { return buffers_[buffer]; }
    [[nodiscard]] bool has_activity(int activity) const { return activities_[activity]; }

    /// Lowers the idle buffers' prices from zero to constants at which no idle activity earns. That
    /// costs the bound nothing, as they have no supply.
    void complete(const Problem& problem, Prices& prices) const;

    bool operator==(const IdleItems&) const = default;

private:
    void add_unfed(const Problem& problem, const SparseColumns& by_buffer,
                   const std::vector<double>& supply);
    void add_unreached(const Problem& problem, const SparseColumns& by_buffer,
                       const std::vector<double>& supply);

    std::vector<bool> buffers_;
    std::vector<bool> activities_;
    /// Idle activities, each with the empty buffer that stops it. None gives to an earlier buffer.
    std::vector<std::pair<int, int>> stopped_;
};

}  // namespace fluidopt
