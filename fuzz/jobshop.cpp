// Job shops.
#include "fuzz.hpp"

void fluidopt::fuzz(const std::string& input) {
    require_round_trip(io::parse_jobshop(io::decode_text(input, {}), {}));
}
