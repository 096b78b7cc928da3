// The files of a fab.
#include "fuzz.hpp"

#include <algorithm>

void fluidopt::fuzz(const std::string& input) {
    const auto files = split_files(input, 5);
    const std::vector<std::string> names = {"WIP.txt", "order.txt", "part.txt", "tool.txt"};
    const auto read = [&](const std::string& name) {  // any other name is the route's
        return files[std::find(names.begin(), names.end(), name) - names.begin()];
    };
    require_round_trip(io::parse_smt2020({{}, "tool.txt", read}));
}
