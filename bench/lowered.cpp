// Prints a model's lowered form as JSON, from which the benchmark builds the baseline's LP.
#include <fmt/format.h>

#include <exception>

#include "fluidopt/io.hpp"
#include "model/problem.hpp"

namespace {

void print_vector(std::string_view name, const std::vector<double>& values) {
    fmt::print("\"{}\": [{}],\n", name, fmt::join(values, ","));
}

/// As rows, columns and values.
void print_matrix(std::string_view name, const fluidopt::SparseColumns& matrix) {
    std::vector<int> rows;
    std::vector<int> columns;
    std::vector<double> values;
    for (int column = 0; column < matrix.columns(); ++column) {
        for (const fluidopt::Entry& entry : matrix[column]) {
            rows.push_back(entry.index);
            columns.push_back(column);
            values.push_back(entry.value);
        }
    }
    fmt::print("\"{}\": [[{}], [{}], [{}]],\n", name, fmt::join(rows, ","), fmt::join(columns, ","),
               fmt::join(values, ","));
}

}  // namespace

int main(int argc, char** argv) try {
    if (argc != 2) {
        throw std::runtime_error("usage: fluidopt_lowered MODEL");
    }
    const fluidopt::Problem problem = fluidopt::lower(fluidopt::read_model(argv[1]));
    if (problem.periods.size() > 1 || !problem.storage.empty() || problem.has_quadratic_costs()) {
        throw std::runtime_error(
            "the baseline takes no schedules, storage limits or quadratic costs");
    }
    fmt::print("{{\n");
    print_vector("initial", problem.initial);
    print_vector("holding_cost", problem.holding_cost);
    print_vector("arrivals", problem.periods[0].arrivals);
    print_vector("capacity", problem.periods[0].capacity);
    print_vector("cost", problem.cost);
    print_matrix("takes", problem.takes);
    print_matrix("uses", problem.uses);
    fmt::print("\"must_drain\": {}}}\n", !problem.horizon);
    return 0;
} catch (const std::exception& error) {
    std::fputs(error.what(), stderr);
    return 2;
}
