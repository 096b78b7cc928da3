// One run of the homotopy with one perturbation. Where rounding makes it lose its way, it goes back
// a little and on with more digits, and returns to fewer once no piece is too short for them.
#pragma once

#include "exact/effort.hpp"
#include "exact/exact.hpp"
#include "exact/rates_lp.hpp"

namespace fluidopt::exact {

enum class Precision { plain, wide, longest };

struct Attempt {
    double perturbation = 0;
    unsigned seed = 0;
    Precision least = Precision::plain;
};

/// A plan and prices, which have not been judged. Throws Lost, Tied or Hopeless. See Limits for
/// `stall`.
[[nodiscard]] Outcome run(const Attempt& attempt, const Problem& problem, const RatesLp& lp,
                          double stall, Effort& effort);

}  // namespace fluidopt::exact
