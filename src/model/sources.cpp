#include "model/sources.hpp"

#include <algorithm>

#include "base/clock.hpp"

namespace fluidopt {
namespace {

/// Round a cycle that multiplies or loses work, an amount would be raised for ever.
constexpr int most_visits = 2;

/// Raises each buffer's amount, and each activity's, to what those next to it call for. With a sign
/// of 1 that goes from inputs to outputs, and with -1 the other way.
void pass_along(const Problem& problem, const SparseColumns& by_buffer, double sign,
                std::vector<double>& levels, std::vector<double>& amounts) {
    std::vector<int> visits(problem.buffers());
    std::vector<int> due(problem.buffers());
    std::iota(due.begin(), due.end(), 0);
    for (std::size_t next = 0; next < due.size(); ++next) {
        stop_point(next);
        for (const auto [j, take] : by_buffer[due[next]]) {
            if (const double amount = sign * levels[due[next]] / take; amount > amounts[j]) {
                amounts[j] = amount;
                for (const auto [k, other] : problem.takes[j]) {
                    if (-sign * other * amount > levels[k] && visits[k]++ < most_visits) {
                        levels[k] = -sign * other * amount;
                        due.push_back(k);
                    }
                }
            }
        }
    }
}

}  // namespace

std::vector<double> source_amounts(const Problem& problem, const std::vector<double>& supply) {
    std::vector<double> needed(problem.activities());
    bool has_sources = false;
    for (int j = 0; j < problem.activities(); ++j) {
        has_sources = has_sources || problem.is_source(j);
    }
    if (!has_sources) {
        return needed;
    }
    const SparseColumns by_buffer = problem.takes.transposed(problem.buffers());
    std::vector<double> reach = supply;
    std::vector<double> wanted(problem.activities());
    pass_along(problem, by_buffer, 1, reach, wanted);
    std::vector<double> needs(problem.buffers());
    for (int j = 0; j < problem.activities(); ++j) {
        for (const auto [k, take] :
             problem.inputs_of(j) > 1 ? problem.takes[j] : std::span<const Entry>()) {
            needs[k] = std::max(needs[k], take * wanted[j]);
        }
    }
    pass_along(problem, by_buffer, -1, needs, needed);
    for (int j = 0; j < problem.activities(); ++j) {
        needed[j] = problem.inputs_of(j) == 0 ? needed[j] : 0.0;
    }
    return needed;
}

}  // namespace fluidopt
