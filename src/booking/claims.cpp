#include "booking/claims.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace fluidopt::booking {
namespace {

/// A line between the last two bounds on the time then shares out the rest.
constexpr int bisections = 8;

}  // namespace

double Claim::due_by(double time) const {
    return time >= target->times.back()
               ? most
               : std::clamp(target->after(std::max(time, target->times[0])) - done, 0.0, most);
}

double time_of(const Curve& target, double amount) {
    const auto next = std::upper_bound(target.values.begin() + 1, target.values.end(), amount);
    if (next == target.values.end()) {
        return target.times.back();
    }
    const auto n = next - target.values.begin();
    return std::lerp(target.times[n - 1], target.times[n],
                     (amount - next[-1]) / (*next - next[-1]));
}

void grant(std::span<Claim> claims, double room) {
    struct Bound {
        double time = 0;
        double load = 0;
        std::vector<double> amounts{};
    };
    Bound low{HUGE_VAL, 0, std::vector<double>(claims.size())};
    Bound high{-HUGE_VAL};
    for (const Claim& claim : claims) {
        low.time = std::min(low.time, time_of(*claim.target, claim.done));
        high.time = std::max(high.time, time_of(*claim.target, claim.done + claim.most));
        high.load += claim.use * high.amounts.emplace_back(claim.most);
    }
    Bound trial = low;
    for (int count = 0; count < bisections && high.load > room; ++count) {
        trial.time = (low.time + high.time) / 2;
        trial.load = 0;
        for (std::size_t c = 0; c < claims.size(); ++c) {
            trial.amounts[c] =
                low.amounts[c] == high.amounts[c] ? low.amounts[c] : claims[c].due_by(trial.time);
            trial.load += claims[c].use * trial.amounts[c];
        }
        std::swap(trial.load <= room ? low : high, trial);
    }
    const double share = high.load > room ? (room - low.load) / (high.load - low.load) : 1.0;
    for (std::size_t c = 0; c < claims.size(); ++c) {
        claims[c].granted = std::lerp(low.amounts[c], high.amounts[c], share);
    }
}

}  // namespace fluidopt::booking
