// One activity's pieces and pauses, in a form from which changes of rate can be taken out.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "model/own_times.hpp"

namespace fluidopt::timed {

/// A change in what has been done by each time. It rises evenly from nothing at `start` to `height`
/// at `peak`, and falls to nothing at `end`.
struct Nudge {
    double start = 0;
    double peak = 0;
    double end = 0;
    double height = 0;

    [[nodiscard]] double area() const { return height * (end - start) / 2; }
    [[nodiscard]] double rise() const { return height / (peak - start); }
    [[nodiscard]] double fall() const { return height / (end - peak); }
    /// Of its height.
    [[nodiscard]] double share_at(double time) const {
        return time < peak ? std::max(time - start, 0.0) / (peak - start)
                           : std::max(end - time, 0.0) / (end - peak);
    }
    [[nodiscard]] Nudge moved(double delay, double factor) const {
        return {start + delay, peak + delay, end + delay, factor * height};
    }
    /// How far from its times others may be, and still count as the same.
    [[nodiscard]] double blur() const {
        constexpr double share = 1e-9;  // Above what the rounding of delays to cells leaves.
        return share * std::min(peak - start, end - peak);
    }
    [[nodiscard]] bool has_times_of(const Nudge& other, double within) const {
        return std::abs(other.peak - peak) <= within && std::abs(other.start - start) <= within &&
               std::abs(other.end - end) <= within;
    }
};

/// Times in order. A search is quick if it ends near the last one.
class RisingTimes {
public:
    void add(double time) { times_.push_back(time); }
    [[nodiscard]] std::size_t size() const { return times_.size(); }
    [[nodiscard]] double operator[](std::size_t n) const { return times_[n]; }
    /// The place of the first that is not before the time.
    [[nodiscard]] std::size_t first_from(double time);

private:
    std::vector<double> times_;
    std::size_t found_ = 0;
};

class Runs {
public:
    /// The knots at a nudge's three times.
    struct Window {
        int start = 0;
        int peak = 0;
        int end = 0;
    };

    explicit Runs(const Pieces& pieces);

    /// With those that were dropped, which keep their numbers.
    [[nodiscard]] int knots() const { return static_cast<int>(times_.size()); }
    /// From the knot before to the one after. Nothing if it was dropped, if it is the first or the
    /// last, or if work moves at once there.
    [[nodiscard]] std::optional<Window> around(int knot) const;
    /// Nothing unless it has knots at all three times.
    [[nodiscard]] std::optional<Window> window_at(const Nudge& nudge);
    [[nodiscard]] Nudge nudge_in(const Window& window, double height) const {
        return {times_[window.start], times_[window.peak], times_[window.end], height};
    }
    /// The height that makes the rate even in the window, if that has just two runs.
    [[nodiscard]] std::optional<double> evening_height(const Window& window) const;
    /// What is done in its first run and its last.
    [[nodiscard]] double amount_in(const Window& window) const {
        return runs_[window.start].amount + runs_[runs_[window.end].before].amount;
    }
    /// Whether it runs throughout the window, and still would after that nudge.
    [[nodiscard]] bool can_take(const Window& window, double height) const;

    void take(const Window& window, double height);
    /// Joins the window's two runs.
    void even_out(const Window& window);

    [[nodiscard]] Pieces pieces() const;

private:
    /// From a knot to the next one that is left.
    struct Run {
        double amount = 0;
        int before = -1;
        int after = -1;
    };

    /// Of a nudge's height: what it adds to the run that starts at the knot.
    [[nodiscard]] double share_of(const Window& window, int knot) const;

    RisingTimes times_;
    std::vector<Run> runs_;
};

}  // namespace fluidopt::timed
