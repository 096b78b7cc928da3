// Seeded models of the kinds that the engine for evacuations and the toll engine cover.
#pragma once

#include <string>

#include "fluidopt/solve.hpp"

namespace fluidopt::test {

/// Two-way streets on a square lattice with two exits. Its times are whole numbers if the seed is
/// even. Some seeds add a closure, a horizon, arrivals, work under way or an unlimited arc.
[[nodiscard]] Model evacuated_town(int side, unsigned seed);

/// A `street_grid` whose costs are travel times. The seed chooses among closures, rush hours, a
/// horizon, tolls, cheap places to wait, and arcs that take no time or have no limit.
[[nodiscard]] Model timed_city(int side, int destinations, unsigned seed);

/// Ten leave by a slow gate, where waiting costs least. Eight would wait there if they could.
[[nodiscard]] Model gate_with_room(double room);

/// Lines of steps on shared machines. The seed chooses among delays, shifts, closures, rising
/// holding costs, arrivals, a second machine for some steps and rework.
[[nodiscard]] Model timed_lines(int lines, int steps, unsigned seed);

/// So many copies of a `random_shop`, whose delays are its times.
[[nodiscard]] Model timed_shop(int jobs, int machines, double copies, unsigned seed);

/// With this limit wherever nothing is at first and nothing arrives.
[[nodiscard]] Model with_room(Model model, double room);

/// Why the solution, saved and read back, is not valid, solved by this method and in agreement with
/// the adaptive engine's, or nothing.
[[nodiscard]] std::string check_engine(const Model& model, Method method, double gap);

}  // namespace fluidopt::test
