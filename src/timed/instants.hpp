// The instants at which a price needs a value of its own, besides those before and after.
//
// An order is dear up to the moment at which it is due, and a delivery is cheap from the moment at
// which it comes. Whatever moves at once at that moment must be priced alike.
#pragma once

#include <vector>

#include "model/timed_problem.hpp"

namespace fluidopt::timed {

class Instants {
public:
    explicit Instants(const TimedProblem& timed);

    /// Only for a time that follows from the data.
    [[nodiscard]] bool has(int buffer, double time) const;

private:
    /// Buffers that instantaneous activities join.
    struct Group {
        std::vector<double> dates{};
        bool has_delay = false;  ///< It then carries those dates to other times.
    };

    std::vector<int> group_of_;
    std::vector<Group> groups_;
};

}  // namespace fluidopt::timed
