#include "model/own_times.hpp"

#include <algorithm>
#include <cmath>

namespace fluidopt {

int Curve::knot_at(double time) const {
    return std::max(static_cast<int>(std::ranges::upper_bound(times, time) - times.begin()) - 1, 0);
}

double Curve::along(int knot, double time) const {
    if (knot + 1 == knots() || times[knot + 1] == times[knot]) {
        return values[knot];
    }
    return std::lerp(values[knot], values[knot + 1],
                     (time - times[knot]) / (times[knot + 1] - times[knot]));
}

double Curve::before(double time) const {
    const auto next = static_cast<int>(std::ranges::lower_bound(times, time) - times.begin());
    return next == 0 ? values[0] : along(next - 1, time);
}

double Curve::mean(double start, double end) const {
    if (start == end) {
        return after(start);
    }
    double sum = 0;
    double time = start;
    for (int n = knot_at(time); time < end; ++n) {
        const double until = n + 1 < knots() ? std::min(times[n + 1], end) : end;
        sum += (until - time) * along(n, (time + until) / 2);
        time = until;
    }
    return sum / (end - start);
}

bool Curve::is_zero() const { return std::ranges::count(values, 0.0) == knots(); }

void Curve::drop_needless_knots(double share) {
    Curve kept{{times[0]}, {values[0]}};
    // The slopes from the last knot that was kept, within which a line passes all that were
    // dropped.
    double lowest = -HUGE_VAL;
    double highest = HUGE_VAL;
    for (int n = 1; n < knots(); ++n) {
        const double length = times[n] - kept.times.back();
        const double rise = values[n] - kept.values.back();
        const double room = share * std::abs(values[n]);
        bool is_needless = n + 1 < knots() && length == 0 && std::abs(rise) <= room;
        if (n + 1 < knots() && length > 0) {
            lowest = std::max(lowest, (rise - room) / length);
            highest = std::min(highest, (rise + room) / length);
            const double slope =
                (values[n + 1] - kept.values.back()) / (times[n + 1] - kept.times.back());
            is_needless = slope >= lowest && slope <= highest;
        }
        if (!is_needless) {
            kept.add(times[n], values[n]);
            lowest = -HUGE_VAL;
            highest = HUGE_VAL;
        }
    }
    *this = std::move(kept);
}

Curve until(Curve curve, double end) {
    const double last = curve.after(end);
    curve.times.resize(curve.knot_at(end) + 1);
    curve.values.resize(curve.times.size());
    curve.add(end, last);
    return curve;
}

Curve scaled(Curve curve, double factor) {
    for (double& value : curve.values) {
        value *= factor;
    }
    return curve;
}

Curve simplified(Curve curve, double tolerance) {
    // So far above the curve that a share of any value is about the same amount.
    constexpr double headroom = 64;
    const auto [least, most] = std::ranges::minmax(curve.values);
    const double lift = headroom * std::max({-least, most, tolerance});
    if (lift > 0) {
        std::ranges::for_each(curve.values, [&](double& value) { value += lift; });
        curve.drop_needless_knots(tolerance / lift);
        std::ranges::for_each(curve.values, [&](double& value) { value -= lift; });
    }
    return curve;
}

Curve higher_of(const Curve& first, const Curve& second) {
    return scaled(lower_of(scaled(first, -1), scaled(second, -1)), -1);
}

Curve sum_of(const Curve& first, double factor, const Curve& second) {
    Curve sum{{}, {}};
    for_each_knot(first, second, [&](double time, double one, double other) {
        sum.add(time, one + factor * other);
    });
    return sum;
}

Curve lower_of(const Curve& first, const Curve& second) {
    Curve lower{{}, {}};
    double lead = 0;  // Of the first, at the last knot.
    for_each_knot(first, second, [&](double time, double one, double other) {
        if ((lead < 0 && one > other) || (lead > 0 && one < other)) {
            const double start = lower.times.back();
            if (const double crossing = std::lerp(start, time, lead / (lead - (one - other)));
                crossing > start && crossing < time) {
                lower.add(crossing, std::min(first.after(crossing), second.after(crossing)));
            }
        }
        lead = one - other;
        lower.add(time, std::min(one, other));
    });
    return lower;
}

Curve least_from_then_on(const Curve& curve, double slope, double last) {
    Curve least{{curve.times.back()}, {std::min(curve.values.back(), last)}};  // Backwards.
    const auto add = [&](double time, double value) {
        least.add(time, std::min(value, least.values.back() + slope * (least.times.back() - time)));
    };
    for (int n = curve.knots() - 2; n >= 0; --n) {
        const double start = curve.times[n];
        const double end = curve.times[n + 1];
        const double above = curve.values[n + 1] - least.values.back();
        const double below = least.values.back() + slope * (end - start) - curve.values[n];
        if (below > 0 && above > 0) {
            if (const double time = std::lerp(start, end, below / (below + above));
                time > start && time < end) {
                add(time, curve.along(n, time));
            }
        }
        add(start, curve.values[n]);
    }
    std::ranges::reverse(least.times);
    std::ranges::reverse(least.values);
    return least;
}

Pieces pieces_of(const Curve& done) {
    Pieces pieces;
    for (int n = 1; n < done.knots(); ++n) {
        if (done.values[n] > done.values[n - 1]) {
            pieces.push_back(
                {done.times[n - 1], done.times[n], done.values[n] - done.values[n - 1]});
        }
    }
    return pieces;
}

OwnPrices OwnPrices::zeros(int buffers, int resources, double end) {
    Curve zero;
    if (end > 0) {
        zero.add(end, 0);
    }
    return {std::vector(buffers, zero), std::vector(resources, zero), end};
}

void join_equal_rates(Pieces& pieces, double share) {
    Pieces joined;
    for (const Piece& piece : pieces) {
        if (piece.amount == 0) {
            continue;
        }
        if (!joined.empty() && joined.back().end == piece.start) {
            Piece& last = joined.back();
            const bool are_alike =
                last.length() > 0 && piece.length() > 0
                    ? std::abs(last.rate() - piece.rate()) <= share * piece.rate()
                    : last.length() == piece.length();
            if (are_alike) {
                last = {last.start, piece.end, last.amount + piece.amount};
                continue;
            }
        }
        joined.push_back(piece);
    }
    pieces = std::move(joined);
}

double last_time(const Solution& solution) {
    double last = 0;
    const auto note = [&](const std::vector<double>& times, const NamedSeries& own_times) {
        const auto note_end = [&](const std::vector<double>& list) {
            last = !list.empty() && std::isfinite(list.back()) ? std::max(last, list.back()) : last;
        };
        note_end(times);
        for (const auto& [name, own] : own_times) {
            note_end(own);
        }
    };
    if (const auto& plan = solution.plan) {
        note(plan->times, plan->own_times);
    }
    if (const auto& prices = solution.certificate) {
        note(prices->times, prices->own_times);
        note(prices->times, prices->own_resource_times);
    }
    return last;
}

bool has_own_times(const Solution& solution) {
    const auto& prices = solution.certificate;
    return (solution.plan && !solution.plan->own_times.empty()) ||
           (prices && !(prices->own_times.empty() && prices->own_resource_times.empty()));
}

}  // namespace fluidopt
