// What must hold for the answer to any model.
#pragma once

#include <string>

#include "fluidopt/solve.hpp"

namespace fluidopt::test {

/// Why a person would not carry this plan out, or nothing: dust, a circulation, equal neighbours,
/// or going on after the system is empty.
[[nodiscard]] std::string blemish(const Model& model, const Solution& solution);

/// Solves the seed's mixed model and restatements of it. Returns the first property that fails.
[[nodiscard]] std::string check_properties(unsigned seed, Method method);

/// The same for the seed's model of mixed scales.
[[nodiscard]] std::string check_mixed_scales(unsigned seed, Method method);

}  // namespace fluidopt::test
