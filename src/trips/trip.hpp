// Trips: the links that some work crosses, and the time at which it enters each.
#pragma once

#include <vector>

#include "trips/knots.hpp"

namespace fluidopt::trips {

struct Step {
    int link = 0;
    int knot = 0;  ///< Of its resource, the last at or before the time.
    double time = 0;
};

struct Trip {
    std::vector<Step> steps{};  ///< If they do not lead outside, the work stays until the horizon.
    double amount = 0;
    double cost = 0;  ///< Of a unit, with the tolls of closures.
    int idle_rounds = 0;
};

/// Work that comes to a buffer from outside. The LP takes it all to come in the middle of its time.
struct Packet {
    int buffer = 0;
    Piece supply{};
    std::vector<Trip> routes{};

    [[nodiscard]] double time() const { return (supply.start + supply.end) / 2; }
};

/// Of one unit, at these tolls.
[[nodiscard]] inline double tolls_of(const Network& network, const Knots& knots,
                                     const ByKnot& tolls, const std::vector<Step>& steps) {
    double sum = 0;
    for (const Step& step : steps) {
        sum += network.links[step.link].use * knots.toll(tolls, step.knot, step.time);
    }
    return sum;
}

/// With nothing on it yet.
[[nodiscard]] Trip make_trip(const Network& network, const Knots& knots, const Packet& packet,
                             std::vector<Step> steps);

/// Moves all the steps in time, but none to before the work can be there if it is `ready` then.
void shift(const Network& network, const Knots& knots, double ready, double by,
           std::vector<Step>& steps);

/// The time for which the narrowest knots stand at which the steps pay a toll, or else infinity.
[[nodiscard]] double finest_toll(const Knots& knots, const ByKnot& tolls,
                                 const std::vector<Step>& steps);

}  // namespace fluidopt::trips
