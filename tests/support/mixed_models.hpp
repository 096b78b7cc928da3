// Seeded models that mix every feature, full of ties and zeros, and ways to restate them.
#pragma once

#include "fluidopt/model.hpp"

namespace fluidopt::test {

[[nodiscard]] Model mixed_processing(unsigned seed);
[[nodiscard]] Model mixed_network(unsigned seed);

/// The same system in other units: each amount, time and sum of money is multiplied by its factor.
[[nodiscard]] Model in_units(Model model, double amount, double time, double money);

/// The same system with its lists reversed.
[[nodiscard]] Model reversed(Model model);

/// A network of free flow and linear or quadratic costs, written as a processing model.
[[nodiscard]] Model as_processing(const Model& model);

}  // namespace fluidopt::test
