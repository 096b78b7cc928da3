// Prices that may hold for ever: no activity earns, and the arrivals pay for the capacity.
//
// The judge leaves these rules no room but the last digits, and with assemblies or at a load of 1
// they hold only with equality, which no lowering of single prices can reach. So the prices are
// projected onto one broken rule after another (Agmon, Motzkin and Schoenberg's relaxation method).
#pragma once

#include <span>
#include <vector>

#include "model/problem.hpp"

namespace fluidopt::grid {

/// Moves the buffers' prices as little as it can, whatever their signs, until the rules hold to the
/// last digits of the highest.
void approach_last_prices(const Problem& problem, const std::vector<int>& activities,
                          std::span<double> p, std::span<const double> q);

/// Moves each price in proportion to its size, so that a zero stays zero. Tells whether each rule
/// now holds to the last digits of its own terms.
bool project_last_prices(const Problem& problem, const std::vector<int>& activities,
                         std::span<double> p, std::span<double> q);

}  // namespace fluidopt::grid
