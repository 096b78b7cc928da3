// The catalogue of small models whose optima are known in closed form.
#pragma once

#include <fstream>
#include <sstream>
#include <string>
#include <vector>

#include "fluidopt/io.hpp"
#include "support/paths.hpp"

namespace fluidopt::test {

inline Model known_case(const std::string& name) {
    return read_model(data_file("cases/" + name + ".json"));
}

/// The rows below the header, cut at every comma.
inline std::vector<std::vector<std::string>> csv_rows(const std::filesystem::path& path) {
    std::ifstream file(path);
    std::vector<std::vector<std::string>> rows;
    std::string line;
    for (std::getline(file, line); std::getline(file, line);) {
        std::istringstream cells(line);
        rows.emplace_back();
        for (std::string cell; std::getline(cells, cell, ',');) {
            rows.back().push_back(cell);
        }
    }
    return rows;
}

}  // namespace fluidopt::test
