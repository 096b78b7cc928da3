#include "support/linear_program.hpp"

#include <ClpSimplex.hpp>

#include <algorithm>
#include <stdexcept>

namespace fluidopt::test {

int LinearProgram::add_row(double lower, double upper) {
    row_lowers_.push_back(std::max(lower, -COIN_DBL_MAX));
    row_uppers_.push_back(std::min(upper, COIN_DBL_MAX));
    return static_cast<int>(row_lowers_.size()) - 1;
}

int LinearProgram::add_column(double lower, double upper, double cost) {
    lowers_.push_back(std::max(lower, -COIN_DBL_MAX));
    uppers_.push_back(std::min(upper, COIN_DBL_MAX));
    costs_.push_back(cost);
    columns_.emplace_back();
    return static_cast<int>(costs_.size()) - 1;
}

void LinearProgram::add(int row, int column, double value) {
    if (value != 0) {
        columns_[column].push_back({row, value});
    }
}

std::optional<LinearProgram::Optimum> LinearProgram::minimise() const {
    std::vector<int> starts{0};
    std::vector<int> rows;
    std::vector<double> values;
    for (const std::vector<Entry>& column : columns_) {
        for (const Entry& entry : column) {
            rows.push_back(entry.index);
            values.push_back(entry.value);
        }
        starts.push_back(static_cast<int>(rows.size()));
    }
    // Where the dual simplex method gives up, the primal one gets a try.
    for (const bool dual : {true, false}) {
        ClpSimplex lp;
        lp.setLogLevel(0);
        lp.loadProblem(static_cast<int>(costs_.size()), static_cast<int>(row_lowers_.size()),
                       starts.data(), rows.data(), values.data(), lowers_.data(), uppers_.data(),
                       costs_.data(), row_lowers_.data(), row_uppers_.data());
        lp.setPrimalTolerance(1e-9);
        lp.setDualTolerance(1e-9);
        dual ? lp.dual() : lp.primal();
        if (lp.isProvenPrimalInfeasible()) {
            return std::nullopt;
        }
        if (lp.isProvenOptimal()) {
            const double* solution = lp.primalColumnSolution();
            return Optimum{lp.objectiveValue(), {solution, solution + costs_.size()}};
        }
    }
    throw std::runtime_error("the general solver could not solve its LP");
}

}  // namespace fluidopt::test
