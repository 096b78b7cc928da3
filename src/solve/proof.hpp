// Judges a certificate by name, whichever kind of times it has.
#pragma once

#include "certify/judge.hpp"
#include "fluidopt/solution.hpp"

namespace fluidopt {

/// As `judge_prices` or, with `proves_infeasibility`, `judge_infeasibility`. If the problem is
/// unrolled, that must be as far as the certificate goes, with the easiest rest. Throws InputError
/// if the certificate does not fit the problem.
[[nodiscard]] Finding judge_proof(const Problem& problem, const Certificate& certificate,
                                  bool proves_infeasibility);

}  // namespace fluidopt
