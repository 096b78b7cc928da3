// Solution files.
#include "fuzz.hpp"

void fluidopt::fuzz(const std::string& input) {
    const Solution solution = parse_solution(input);
    require(parse_solution(to_json(solution)) == solution);
}
