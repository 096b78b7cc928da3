// The cells of time in which a plan's activities run evenly.
//
// With delays they are even, and each buffer has them late by a phase of its own (see
// phases.hpp). Without delays they are the same for all, and end wherever
// data change.
#pragma once

#include <vector>

#include "tolls/knots.hpp"

namespace fluidopt::tolls {

class Cells {
public:
    /// There are `split` for each knot, and they go on after the last.
    Cells(const Flow& flow, const Knots& knots, int split, std::vector<double> phases);

    [[nodiscard]] double phase_of(int buffer) const { return phases_[buffer]; }
    [[nodiscard]] double start(double phase, int cell) const;
    /// The cells, and the part of one, until what a way gives starts to come. At most `most`.
    [[nodiscard]] double crossed(int from, double delay, int to, int most) const;
    /// The number of the first cell that starts at this time or later, or about that.
    [[nodiscard]] int count_until(double time) const;

    /// The most that the schedule allows at an even rate throughout the cell.
    [[nodiscard]] double capacity(const Steps& schedule, double phase, int cell) const;
    /// The most that can have been taken from the supply by the cell's end, at an even rate in it.
    [[nodiscard]] double available(const Curve& supply, double phase, int cell) const;

private:
    const Flow& flow_;
    double step_;
    std::vector<double> phases_;
    std::vector<double> starts_;  ///< Only without delays.
};

}  // namespace fluidopt::tolls
