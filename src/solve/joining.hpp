// Puts the answers for a problem's parts together, in the whole problem's own units.
#pragma once

#include <span>

#include "solve/answer.hpp"
#include "solve/part.hpp"

namespace fluidopt {

struct PartAnswer {
    const Part* part;
    Answer answer;
};

/// Every part must have a plan. One that ends before the others goes on at its steady rates.
[[nodiscard]] Control joint_plan(const Problem& whole, std::span<const PartAnswer> parts);

/// A part's last prices go on until those of the others end. Items in none of the parts get zeros.
[[nodiscard]] Prices joint_prices(const Problem& whole, std::span<const PartAnswer> parts);

[[nodiscard]] SteadyRates joint_steady_rates(const Problem& whole,
                                             std::span<const PartAnswer> parts);

}  // namespace fluidopt
