// A timeline cut into frames of equal length, and written with a letter for each.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace fluidopt::report {

/// The letters for 0 to 63. None is a digit, or needs an escape in the page.
inline constexpr std::string_view frame_letters =
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ!#$%()*+-./:";

class Framing {
public:
    /// `end` must be positive. What happens after it is left out.
    Framing(std::span<const double> times, double end, int frames);

    [[nodiscard]] int frames() const { return frames_; }

    /// Of levels at the times, those at the ends of the frames: one more than there are frames.
    /// The first is from before any jump at time 0, and the others from after theirs.
    [[nodiscard]] std::vector<double> levels(std::span<const double> values) const;
    /// Of amounts in the intervals, the mean rate in each frame.
    [[nodiscard]] std::vector<double> rates(std::span<const double> amounts) const;
    /// Of values that hold throughout the intervals, the mean in each frame.
    [[nodiscard]] std::vector<double> means(std::span<const double> values) const;

private:
    /// What an interval and a frame have in common, as a share of each.
    struct Overlap {
        int interval = 0;
        int frame = 0;
        double of_frame = 0;
        double of_interval = 0;
    };
    /// Where the end of a frame lies between two times.
    struct Instant {
        int before = 0;
        int after = 0;
        double share = 0;
    };

    double end_;
    int frames_;
    std::vector<Overlap> overlaps_;
    std::vector<Instant> instants_;
};

/// A quoted string of their letters, in which a number after a letter says how often it stands.
/// Zeros at the end are left out.
[[nodiscard]] std::string json_letters(std::span<const int> codes);

/// `[peak, letters]`, or 0 if no value is above `noise`. A letter stands for the root of a value's
/// share of the peak, so that small values are not lost.
[[nodiscard]] std::string json_series(std::span<const double> values, double noise);

}  // namespace fluidopt::report
