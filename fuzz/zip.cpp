// Workbooks as they are on disk, which mostly tries the archive.
#include "fuzz.hpp"

void fluidopt::fuzz(const std::string& input) {
    require_round_trip(io::parse_route_workbook(input, {}, {}));
}
