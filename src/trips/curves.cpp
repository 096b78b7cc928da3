#include "trips/curves.hpp"

#include <algorithm>
#include <cmath>

namespace fluidopt::trips {
namespace {

/// Of a value and the cost of waiting until its time: a smaller difference is rounding.
constexpr double same_value = 1e-11;
/// The same for a knot that is dropped. Many of those must not add up to a difference.
constexpr double straight = 1e-13;
/// Of a value: no tolerance lowers it by more, so none turns negative.
constexpr double most_lowering = 0.1;
constexpr double just_above = 1 + 0x1p-52;

void clear(Curve& curve) {
    curve.times.clear();
    curve.values.clear();
}

/// Calls `visit(time, first's value, second's value, is first's knot, is second's)` at the knots of
/// both, until that returns false.
template <typename Visit>
void merge(const Curve& first, const Curve& second, const Visit& visit) {
    const auto value = [](const Curve& curve, int next, double time) {
        if (next == curve.knots()) {
            return curve.values[next - 1];
        }
        return curve.values[next - 1] + (curve.values[next] - curve.values[next - 1]) *
                                            (time - curve.times[next - 1]) /
                                            (curve.times[next] - curve.times[next - 1]);
    };
    for (int one = 0, other = 0; one < first.knots() || other < second.knots();) {
        const double one_time = one < first.knots() ? first.times[one] : HUGE_VAL;
        const double other_time = other < second.knots() ? second.times[other] : HUGE_VAL;
        const double time = std::min(one_time, other_time);
        const bool is_one = one_time == time;
        const bool is_other = other_time == time;
        if (!visit(time, is_one ? first.values[one] : value(first, one, time),
                   is_other ? second.values[other] : value(second, other, time), is_one,
                   is_other)) {
            return;
        }
        one += is_one ? 1 : 0;
        other += is_other ? 1 : 0;
    }
}

}  // namespace

void shift_earlier(const Curve& curve, double delay, double rise, Curve& result) {
    const int first = curve.knot_at(delay);
    const std::size_t count = curve.knots() - first;
    result.times.resize(count);
    result.values.resize(count);
    result.times[0] = 0;
    result.values[0] = curve.along(first, delay) + rise;
    for (std::size_t n = 1; n < count; ++n) {
        // Rounding could make two times the same.
        result.times[n] =
            std::max(curve.times[first + n] - delay, result.times[n - 1] * just_above);
        result.values[n] = curve.values[first + n] + rise;
    }
}

void add_curves(const Curve& first, double factor, const Curve& second, Curve& sum) {
    clear(sum);
    merge(first, second, [&](double time, double one, double other, bool, bool) {
        sum.add(time, one + factor * other);
        return true;
    });
}

bool take_lower(Curve& curve, const Curve& other, double holding, double slack, Curve& spare) {
    if (curve.knots() == 0) {
        curve = other;
        return true;
    }
    bool is_lower = false;
    merge(curve, other, [&](double time, double own, double offer, bool, bool) {
        is_lower = offer < own - same_value * (own + holding * time) - slack;
        return !is_lower;
    });
    if (!is_lower) {
        return false;
    }
    clear(spare);
    double last_time = 0;
    double last_own = 0;
    double last_lead = 0;
    merge(curve, other, [&](double time, double own, double offer, bool is_own, bool is_offer) {
        const double lead = own - offer;
        if (lead * last_lead < 0) {
            const double share = last_lead / (last_lead - lead);
            const double crossing =
                std::clamp(last_time + share * (time - last_time), last_time, time);
            if (crossing > spare.times.back()) {
                spare.add(crossing, last_own + share * (own - last_own));
            }
        }
        if (((is_own && lead <= 0) || (is_offer && lead >= 0)) &&
            (spare.knots() == 0 || time > spare.times.back())) {
            spare.add(time, std::min(own, offer));
        }
        last_time = time;
        last_own = own;
        last_lead = lead;
        return true;
    });
    std::swap(curve, spare);
    return true;
}

void let_wait(Curve& curve, double holding, Curve& spare) {
    const auto total = [&](int n) { return curve.values[n] + holding * curve.times[n]; };
    clear(spare);
    spare.add(curve.times.back(), curve.values.back());
    double least = total(curve.knots() - 1);
    bool waits = false;
    for (int n = curve.knots() - 2; n >= 0; --n) {
        if (total(n) > least) {
            waits = true;
            continue;
        }
        if (std::exchange(waits, false)) {
            const double time = std::lerp(curve.times[n], curve.times[n + 1],
                                          (least - total(n)) / (total(n + 1) - total(n)));
            if (time > curve.times[n] && time < spare.times.back()) {
                spare.add(time, least - holding * time);
            }
        }
        least = total(n);
        spare.add(curve.times[n], curve.values[n]);
    }
    if (waits) {
        spare.add(0, least);
    }
    curve.times.assign(spare.times.rbegin(), spare.times.rend());
    curve.values.assign(spare.values.rbegin(), spare.values.rend());
}

// Each line starts where the last ended, and takes the highest slope that stays below the curve.
void thin_below(Curve& curve, double tolerance) {
    const int last = curve.knots() - 1;
    int kept = 0;
    double lowest = -HUGE_VAL;
    double highest = HUGE_VAL;
    double reached = 0;
    for (int n = 1; n <= last;) {
        const double steepness = 1 / (curve.times[n] - curve.times[kept]);
        const double slope = (curve.values[n] - curve.values[kept]) * steepness;
        const double room =
            std::min(tolerance, most_lowering * curve.values[n]) + straight * curve.values[n];
        const double low = std::max(lowest, n < last ? slope - room * steepness : slope);
        if (const double high = std::min(highest, slope); low <= high) {
            lowest = low;
            highest = high;
            reached = curve.times[n++];
            continue;
        }
        curve.values[kept + 1] = curve.values[kept] + highest * (reached - curve.times[kept]);
        curve.times[++kept] = reached;
        lowest = -HUGE_VAL;
        highest = HUGE_VAL;
    }
    if (last > 0) {
        curve.times[++kept] = curve.times[last];
        curve.values[kept] = curve.values[last];
        curve.times.resize(kept + 1);
        curve.values.resize(kept + 1);
    }
}

}  // namespace fluidopt::trips
