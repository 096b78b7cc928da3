#include "timed/leeway.hpp"

#include <algorithm>
#include <cmath>

#include "certify/judge.hpp"

namespace fluidopt::timed {

SpareLevel::SpareLevel(const LevelPoints& points, double base, double sign) {
    for (const LevelPoint& point : points) {
        times_.add(point.time);
        spare_.push_back(std::max(base + sign * point.level, 0.0));
    }
}

double SpareLevel::height_needed(const Nudge& shape, std::span<const Nudge> nudges,
                                 double rounding) {
    double ample = unlimited;
    if (nudges.size() == 1 && nudges[0].has_times_of(shape, shape.blur())) {
        ample = -nudges[0].height;
    }
    double needed = 0;
    for (std::size_t n = times_.first_from(shape.start); n < times_.size() && times_[n] < shape.end;
         ++n) {
        if (spare_[n] >= ample) {
            continue;
        }
        double missing = -std::max(spare_[n], 0.0);
        for (const Nudge& nudge : nudges) {
            missing -= nudge.height * nudge.share_at(times_[n]);
        }
        if (missing > rounding) {
            needed = std::max(needed, missing / shape.share_at(times_[n]));
            if (needed >= ample - rounding) {
                return ample;
            }
        }
    }
    return needed;
}

void SpareLevel::add(const Nudge& nudge) {
    const double rise = nudge.rise();
    const double fall = nudge.fall();
    for (std::size_t n = times_.first_from(nudge.start); n < times_.size() && times_[n] < nudge.end;
         ++n) {
        spare_[n] += times_[n] < nudge.peak ? rise * (times_[n] - nudge.start)
                                            : fall * (nudge.end - times_[n]);
    }
}

SpareCapacity::SpareCapacity(const std::vector<LoadStretch>& loads)
    : blocks_(loads.size() / block_size + 1) {
    for (const auto& [start, end, load, capacity] : loads) {
        double& least = blocks_[spare_.size() / block_size].least;
        starts_.add(start);
        least = std::min(least, spare_.emplace_back(std::max(capacity - load, 0.0)));
        full_share_ +=
            spare_.back() < load_tolerance * capacity ? (end - start) / loads.back().end : 0.0;
    }
}

double SpareCapacity::least_spare(double from, double to, double ample) {
    double least = ample;
    for (std::size_t n = starts_.first_from(from);
         n < starts_.size() && starts_[n] < to && least > 0;) {
        const Block& block = blocks_[n / block_size];
        const std::size_t next = std::min((n / block_size + 1) * block_size, starts_.size());
        for (; block.least + block.added < least && n < next && starts_[n] < to; ++n) {
            least = std::min(least, spare_[n] + block.added);
        }
        n = next;
    }
    return std::max(least, 0.0);
}

double SpareCapacity::height_needed(const Nudge& shape, std::span<const Nudge> nudges,
                                    double rounding) {
    const double slack = rounding / (shape.end - shape.start);
    double needed = 0;
    for (double from = shape.start; from < shape.end;) {
        double to = from < shape.peak ? shape.peak : shape.end;
        double taken = 0;
        for (const Nudge& nudge : nudges) {
            if (from < nudge.start) {
                to = std::min(to, nudge.start);
            } else if (from < nudge.end) {
                to = std::min(to, from < nudge.peak ? nudge.peak : nudge.end);
                taken += from < nudge.peak ? -nudge.rise() : nudge.fall();
            }
        }
        if (const double missing = taken > slack ? taken - least_spare(from, to, taken) : 0.0;
            missing > slack) {
            const double height =
                missing * (from < shape.peak ? shape.peak - shape.start : shape.peak - shape.end);
            if (height * needed < 0) {
                return unlimited;
            }
            needed = std::abs(height) > std::abs(needed) ? height : needed;
        }
        from = to;
    }
    return needed;
}

void SpareCapacity::add(const Nudge& nudge) {
    const std::size_t start = starts_.first_from(nudge.start);
    const std::size_t peak = starts_.first_from(nudge.peak);
    add(start, peak, nudge.rise());
    add(peak, starts_.first_from(nudge.end), -nudge.fall());
}

void SpareCapacity::add(std::size_t first, std::size_t last, double more) {
    while (first < last) {
        Block& block = blocks_[first / block_size];
        const std::size_t next = std::min((first / block_size + 1) * block_size, last);
        if (next - first == block_size) {
            block.added += more;
        } else {
            double least = block.least;
            for (std::size_t n = first; n < next; ++n) {
                least = std::min(least, spare_[n] += more);
            }
            block.least = least;
        }
        first = next;
    }
}

}  // namespace fluidopt::timed
