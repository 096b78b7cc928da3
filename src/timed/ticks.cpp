#include "timed/ticks.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "timed/tuning.hpp"

namespace fluidopt::timed {
namespace {

/// Of the convergents of the continued fraction, the first that the ratio equals but for rounding.
double denominator_of(double ratio, double most) {
    double rest = ratio;
    double before = 0;
    double denominator = 1;
    while (denominator <= most && std::fmod(snapped(ratio * denominator), 1.0) != 0) {
        rest = 1 / (rest - std::floor(rest));
        before = std::exchange(denominator, std::floor(rest) * denominator + before);
    }
    return denominator;
}

}  // namespace

double snapped(double count) {
    const double whole = std::round(count);
    return std::abs(count - whole) <= tuning::same_time / 2 * whole ? whole : count;
}

std::optional<double> common_tick(const TimedProblem& timed, double least) {
    std::vector<double> times{timed.problem.horizon.value_or(0)};
    for (const Period& period : timed.problem.periods) {
        times.push_back(period.start);
    }
    times.insert(times.end(), timed.delays.length.begin(), timed.delays.length.end());
    for (int k = 0; k < timed.problem.buffers(); ++k) {
        for (const Piece& piece : timed.deliveries(k, 0)) {
            times.insert(times.end(), {piece.start, piece.end});
        }
    }
    const double longest = std::ranges::max(times);
    if (longest == 0) {
        return std::nullopt;
    }
    double parts = 1;
    for (const double time : times) {
        const double most = longest / least / parts;
        const double factor = denominator_of(time / longest * parts, most);
        if (!(factor <= most)) {
            return std::nullopt;
        }
        parts *= factor;
    }
    return longest / parts;
}

double in_cells(double time, double cell, bool rounds_up) {
    constexpr double finest = 1.0 / (1 << 20);
    const double count = snapped(time / cell) / finest;
    return finest * (rounds_up ? std::ceil(count) : std::floor(count));
}

}  // namespace fluidopt::timed
