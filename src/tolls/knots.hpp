// The times at which tolls are set, and at which work makes its choices.
//
// Tolls are linear between their knots. With delays the knots are even, and each buffer has them
// early by a phase of its own, so that its quickest way leads from knot to knot. Without delays all
// share the same knots, and a change of the data has two, between which prices may jump.
#pragma once

#include <vector>

#include "model/trajectory.hpp"
#include "tolls/flow.hpp"

namespace fluidopt::tolls {

struct Knots {
    /// They are about `longest` apart, and with delays exactly so.
    Knots(const Flow& flow, double end, double longest);

    [[nodiscard]] int count() const { return static_cast<int>(times.size()); }
    [[nodiscard]] double end() const { return times.back(); }
    /// The buffer's own. The first may be negative.
    [[nodiscard]] double time_of(int buffer, int knot) const {
        return times[knot] - phases[buffer] * step;
    }
    /// Shares the amount among the knots around it, which are earlier by `phase`. What comes after
    /// the last has a place of its own.
    void spread(const Piece& piece, double phase, std::vector<double>& amounts) const;
    /// Tolls for these knots, from those for others.
    [[nodiscard]] std::vector<double> tolls_from(const Knots& others,
                                                 const std::vector<double>& tolls) const;

    double step;
    std::vector<double> times{};
    std::vector<double> phases{};  ///< Per buffer, in steps.
    int resources;
    /// By knot and then resource, like tolls: the capacity that a unit of that toll pays for.
    std::vector<double> capacity{};
};

}  // namespace fluidopt::tolls
