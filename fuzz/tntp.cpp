// A road network and its trips, by destination and as an evacuation.
#include "fuzz.hpp"

void fluidopt::fuzz(const std::string& input) {
    const auto files = split_files(input, 2);
    const io::RoadLinks roads = io::parse_road_links(io::decode_text(files[0], {}), {});
    const io::RoadTrips trips = io::parse_road_trips(io::decode_text(files[1], {}), {});
    require_round_trip(io::road_model(roads, trips, {}));
    require_round_trip(io::road_model(roads, trips, {.exits = {3}}));
}
