// The times at which tolls are set, and at which work makes its choices.
//
// Tolls are linear between their knots. With delays the knots are even, and each buffer has them
// early by a phase of its own, so that its quickest way leads from knot to knot. Without delays all
// share the same knots, and a change of the data has two, between which prices may jump.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "model/trajectory.hpp"
#include "tolls/flow.hpp"

namespace fluidopt::tolls {

/// What tolls are for. With delays the same knots serve both.
enum class Aim : std::uint8_t {
    bound,
    plan,  ///< A knot is the middle of a cell in which the toll is constant and work moves evenly.
};

struct Knots {
    /// They are about `longest` apart, and with delays exactly so. Without `follows_changes` they
    /// are even, and see only the means of the data.
    Knots(const Flow& flow, double last, double longest, Aim aim, bool follows_changes);

    [[nodiscard]] int count() const { return static_cast<int>(times.size()); }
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

    /// The tolls, with one that no work would pay wherever a resource is closed.
    [[nodiscard]] std::vector<double> with_closures(std::span<const double> tolls) const;
    /// Whether work comes to some resource between its knots.
    [[nodiscard]] bool has_phases() const;

    double end;
    double step;
    bool are_middles;
    std::vector<double> times{};
    /// Around the knots, from 0 on: the stretches for which each of them stands.
    std::vector<double> edges{};
    std::vector<double> phases{};  ///< Per buffer, in steps.
    int resources;
    /// By knot and then resource, like tolls: the capacity that a unit of that toll pays for.
    std::vector<double> capacity{};
    std::vector<double> barring_tolls;  ///< Per resource.
};

}  // namespace fluidopt::tolls
