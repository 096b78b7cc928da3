#include "report/frames.hpp"

#include <algorithm>
#include <cmath>

#include "report/script_data.hpp"

namespace fluidopt::report {

Framing::Framing(std::span<const double> times, double end, int frames)
    : end_(end), frames_(frames), instants_{{}} {
    const int last = static_cast<int>(times.size()) - 1;
    for (int n = 0; n < last && times[n] <= end; ++n) {
        const double from = times[n] / end * frames;
        const double to = times[n + 1] / end * frames;
        const int first = std::min(static_cast<int>(from), frames - 1);
        if (from == to) {
            overlaps_.push_back({n, first, 0, 1});
        }
        for (int frame = first; frame < frames && frame < to && from < to; ++frame) {
            const double shared = std::min<double>(to, frame + 1) - std::max<double>(from, frame);
            overlaps_.push_back({n, frame, shared, shared / (to - from)});
        }
    }
    for (int frame = 1; frame <= frames; ++frame) {
        const double time = frame == frames ? end : end * frame / frames;
        const int after = static_cast<int>(std::ranges::upper_bound(times, time) - times.begin());
        instants_.push_back(
            after > last ? Instant{last, last, 0}
                         : Instant{after - 1, after,
                                   (time - times[after - 1]) / (times[after] - times[after - 1])});
    }
}

std::vector<double> Framing::levels(std::span<const double> values) const {
    std::vector<double> result(instants_.size());
    for (std::size_t k = 0; k < result.size() && !values.empty(); ++k) {
        const auto [before, after, share] = instants_[k];
        result[k] = std::lerp(values[before], values[after], share);
    }
    return result;
}

std::vector<double> Framing::rates(std::span<const double> amounts) const {
    std::vector<double> result(frames_);
    for (const Overlap& overlap : overlaps_) {
        result[overlap.frame] += overlap.of_interval * amounts[overlap.interval] * frames_ / end_;
    }
    return result;
}

std::vector<double> Framing::means(std::span<const double> values) const {
    std::vector<double> result(frames_);
    for (const Overlap& overlap : overlaps_) {
        result[overlap.frame] += overlap.of_frame * values[overlap.interval];
    }
    return result;
}

std::string json_letters(std::span<const int> codes) {
    std::string letters = "\"";
    for (std::size_t start = 0, end = 0; start < codes.size(); start = end) {
        while (end < codes.size() && codes[end] == codes[start]) {
            ++end;
        }
        if (end < codes.size() || codes[start] != 0) {
            letters += frame_letters[codes[start]];
            letters += end - start > 1 ? std::to_string(end - start) : "";
        }
    }
    return letters + '"';
}

std::string json_series(std::span<const double> values, double noise) {
    const double peak = values.empty() ? 0 : std::ranges::max(values);
    if (!(peak > noise && std::isfinite(peak))) {
        return "0";
    }
    std::vector<int> codes;
    codes.reserve(values.size());
    for (const double value : values) {
        const double root = value > 0 ? std::sqrt(value / peak) : 0;
        codes.push_back(static_cast<int>(std::lround(root * (frame_letters.size() - 1))));
    }
    return json_list({json_number(peak, 4), json_letters(codes)});
}

}  // namespace fluidopt::report
