// What a plan leaves to spare of a level or of a capacity, and what nudges do to that.
//
// Each has a time wherever an activity that touches it has one, so nudges need no new times.
#pragma once

#include <span>
#include <variant>
#include <vector>

#include "certify/own_replay.hpp"
#include "timed/runs.hpp"

namespace fluidopt::timed {

/// A nudge adds its height.
class SpareLevel {
public:
    /// What is spare is `base` + `sign` x the level.
    SpareLevel(const LevelPoints& points, double base, double sign);

    /// The least height of a nudge with the times of `shape` that makes up for what `nudges` would
    /// overdraw between those times. Infinite if there is none. `rounding` may be overdrawn.
    [[nodiscard]] double height_needed(const Nudge& shape, std::span<const Nudge> nudges,
                                       double rounding);
    void add(const Nudge& nudge);

private:
    RisingTimes times_;
    std::vector<double> spare_;
};

/// A nudge adds its slope.
class SpareCapacity {
public:
    explicit SpareCapacity(const std::vector<LoadStretch>& loads);

    /// As for a level.
    [[nodiscard]] double height_needed(const Nudge& shape, std::span<const Nudge> nudges,
                                       double rounding);
    void add(const Nudge& nudge);

    /// Of all the time, before any nudge: for how long the resource is open and full.
    [[nodiscard]] double full_share() const { return full_share_; }

private:
    /// A resource has the times of all its users, so a nudge spans many. They are kept in blocks.
    static constexpr std::size_t block_size = 32;
    struct Block {
        double added = 0;          ///< To all its stretches.
        double least = unlimited;  ///< Of them, without that. It may be too low.
    };

    /// Between these times, but at most `ample`.
    [[nodiscard]] double least_spare(double from, double to, double ample);
    void add(std::size_t first, std::size_t last, double more);

    RisingTimes starts_;
    std::vector<double> spare_;
    std::vector<Block> blocks_;
    double full_share_ = 0;
};

using Leeway = std::variant<SpareLevel, SpareCapacity>;

}  // namespace fluidopt::timed
