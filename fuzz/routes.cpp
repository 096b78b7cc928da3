// Route tables as CSV.
#include "fuzz.hpp"

void fluidopt::fuzz(const std::string& input) {
    require_round_trip(io::parse_route_text(io::decode_text(input, {}), {}, {}));
}
