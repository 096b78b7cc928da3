// A unit for each buffer and activity, in which what passes through it is about 1.
//
// The engines compare amounts with each other and with fixed thresholds. In these units they treat
// a vial as carefully as the tank beside it. Every unit is a power of two, so no digit changes.
#pragma once

#include <vector>

#include "model/problem.hpp"

namespace fluidopt {

struct Units {
    std::vector<double> buffers{};
    std::vector<double> activities{};

    /// From the supplies until the horizon, or until they could have left. Buffers that share a
    /// storage limit share a unit.
    [[nodiscard]] static Units suited_to(const Problem& problem);
    /// The same for passing the last period's arrivals through, for a unit of time.
    [[nodiscard]] static Units suited_to_arrivals(Problem problem);
    /// The model's own.
    [[nodiscard]] static Units ones(const Problem& problem);

    /// Whether these differ from the others by about one common factor, which the engines remove.
    [[nodiscard]] bool is_like(const Units& other) const;
    bool operator==(const Units&) const = default;
};

/// The order of magnitude of the time that emptying takes after the last change, if each buffer
/// takes its quickest way out and meets no other work. Infinite if that is no time, or none has a
/// way.
[[nodiscard]] double quickest_draining_time(const Problem& problem);

/// The same problem, counted in these units.
[[nodiscard]] Problem in_units(Problem problem, const Units& units);

}  // namespace fluidopt
