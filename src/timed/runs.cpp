#include "timed/runs.hpp"

#include <algorithm>

namespace fluidopt::timed {

std::size_t RisingTimes::first_from(double time) {
    std::size_t low = found_;
    std::size_t high = found_;
    for (std::size_t stride = 2; low > 0 && times_[low - 1] >= time; stride *= 2) {
        high = low - 1;
        low -= std::min(stride, low);
    }
    for (std::size_t stride = 2; high < size() && times_[high] < time; stride *= 2) {
        low = high + 1;
        high = std::min(high + stride, size());
    }
    return found_ =
               std::lower_bound(times_.data() + low, times_.data() + high, time) - times_.data();
}

Runs::Runs(const Pieces& pieces) {
    const auto add = [&](double time) {
        if (!runs_.empty()) {
            runs_.back().after = knots();
        }
        runs_.push_back({.before = knots() - 1});
        times_.add(time);
    };
    runs_.reserve(pieces.size() + 1);
    for (const Piece& piece : pieces) {
        if (runs_.empty() || times_[knots() - 1] < piece.start) {
            add(piece.start);
        }
        runs_.back().amount = piece.amount;
        add(piece.end);
    }
}

std::optional<Runs::Window> Runs::around(int knot) const {
    const auto [amount, before, after] = runs_[knot];
    return before >= 0 && after >= 0 && times_[before] < times_[knot] &&
                   times_[knot] < times_[after]
               ? std::optional(Window{before, knot, after})
               : std::nullopt;
}

std::optional<Runs::Window> Runs::window_at(const Nudge& nudge) {
    const double blur = nudge.blur();
    const std::size_t peak = times_.first_from(nudge.peak - blur);
    if (peak == times_.size() || times_[peak] > nudge.peak + blur) {
        return std::nullopt;
    }
    std::optional<Window> window = around(static_cast<int>(peak));
    if (!window) {
        return std::nullopt;
    }
    auto& [start, middle, end] = *window;
    while (times_[start] > nudge.start + blur && runs_[start].before >= 0) {
        start = runs_[start].before;
    }
    while (times_[end] < nudge.end - blur && runs_[end].after >= 0) {
        end = runs_[end].after;
    }
    return nudge_in(*window, 0).has_times_of(nudge, blur) ? window : std::nullopt;
}

std::optional<double> Runs::evening_height(const Window& window) const {
    const auto [start, peak, end] = window;
    if (runs_[start].after != peak || runs_[peak].after != end) {
        return std::nullopt;
    }
    return (runs_[peak].amount * (times_[peak] - times_[start]) -
            runs_[start].amount * (times_[end] - times_[peak])) /
           (times_[end] - times_[start]);
}

double Runs::share_of(const Window& window, int knot) const {
    return (times_[runs_[knot].after] - times_[knot]) /
           (times_[window.peak] - times_[knot < window.peak ? window.start : window.end]);
}

bool Runs::can_take(const Window& window, double height) const {
    for (int n = window.start; n != window.end; n = runs_[n].after) {
        if (runs_[n].amount + std::min(height * share_of(window, n), 0.0) <= 0) {
            return false;
        }
    }
    return true;
}

void Runs::take(const Window& window, double height) {
    for (int n = window.start; n != window.end; n = runs_[n].after) {
        runs_[n].amount += height * share_of(window, n);
    }
}

void Runs::even_out(const Window& window) {
    runs_[window.start].amount += runs_[window.peak].amount;
    runs_[window.start].after = window.end;
    runs_[window.end].before = window.start;
    runs_[window.peak] = {};
}

Pieces Runs::pieces() const {
    Pieces pieces;
    for (int n = 0; n < knots() && runs_[n].after >= 0; n = runs_[n].after) {
        if (runs_[n].amount > 0) {
            pieces.push_back({times_[n], times_[runs_[n].after], runs_[n].amount});
        }
    }
    return pieces;
}

}  // namespace fluidopt::timed
