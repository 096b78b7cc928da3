// Any file given as a model: encodings, telling formats apart, JSON and YAML.
#include "fuzz.hpp"

void fluidopt::fuzz(const std::string& input) { require_round_trip(parse_model(input)); }
