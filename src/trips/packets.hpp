// The work that comes from outside, in packets.
#pragma once

#include <span>
#include <vector>

#include "trips/trip.hpp"

namespace fluidopt::trips {

/// One for each stock, delivery and stretch of even arrivals, in the order of the commodities. They
/// have no trips.
[[nodiscard]] std::vector<Packet> first_packets(const Network& network);
/// Those of one commodity.
[[nodiscard]] std::span<Packet> packets_of(const Network& network, int commodity,
                                           std::vector<Packet>& packets);
/// Adds so many even parts of the packet. Their trips are its own, moved along with them.
void add_parts(const Network& network, const Knots& knots, const Packet& packet, int parts,
               std::vector<Packet>& packets);

/// From when its work comes until it is out or the horizon has come, for each unit.
[[nodiscard]] double mean_trip_time(const Network& network, const std::vector<Packet>& packets);
/// No sooner could all be over if it kept to its first trips.
[[nodiscard]] double time_needed(const Network& network, const std::vector<Packet>& packets);

}  // namespace fluidopt::trips
