// Seeded models that mix every feature, full of ties and zeros, and ways to restate them.
#pragma once

#include "fluidopt/model.hpp"

namespace fluidopt::test {

[[nodiscard]] Model mixed_processing(unsigned seed);
[[nodiscard]] Model mixed_network(unsigned seed);

/// The same system in other units: each amount, time and sum of money is multiplied by its factor.
[[nodiscard]] Model in_units(Model model, double amount, double time, double money);

/// The same processing system with each buffer, activity and resource counted in a unit of its own,
/// from 1e-9 to 1e9.
[[nodiscard]] Model in_units_of_their_own(Model model, unsigned seed);

/// Two processing systems in one model, the second up to 1e12 times smaller in its amounts and
/// costs and up to 1e3 times quicker. They share nothing, or a resource, or the small one's
/// products pass through the large one, or it draws on a huge stock of free material. Some
/// models also have a huge capacity, storage limit or penalty, or a way out that takes ages.
[[nodiscard]] Model mixed_scales(unsigned seed);

/// The same system with its lists reversed.
[[nodiscard]] Model reversed(Model model);

/// A network of free flow and linear or quadratic costs, written as a processing model.
[[nodiscard]] Model as_processing(const Model& model);

}  // namespace fluidopt::test
