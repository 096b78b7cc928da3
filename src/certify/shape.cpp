#include "certify/shape.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace fluidopt {

std::string check_times(const Problem& problem, const std::vector<double>& times,
                        std::string_view owner) {
    if (times.empty() || times.front() != 0) {
        return fmt::format("the {}'s times must start at 0", owner);
    }
    for (std::size_t n = 1; n < times.size(); ++n) {
        if (!std::isfinite(times[n]) || times[n] < times[n - 1]) {
            return fmt::format("the {}'s times must not fall, but {} follows {}", owner, times[n],
                               times[n - 1]);
        }
    }
    if (problem.horizon && times.back() != *problem.horizon) {
        return fmt::format("the {} ends at t = {}, not at the horizon {}", owner, times.back(),
                           *problem.horizon);
    }
    return {};
}

bool is_finite_table(const Table& table, int rows, int columns) {
    if (table.rows() != rows || (rows > 0 && table.columns() != columns)) {
        return false;
    }
    for (int row = 0; row < rows; ++row) {
        const auto values = table[row];
        if (!std::all_of(values.begin(), values.end(), [](double v) { return std::isfinite(v); })) {
            return false;
        }
    }
    return true;
}

}  // namespace fluidopt
