// Trips on the same links as a known one, at times nearby. They cost far less to find than a
// search.
#pragma once

#include "trips/trip.hpp"

namespace fluidopt::trips {

class Retimer {
public:
    Retimer(const Network& network, const Knots& knots, const ByKnot& tolls)
        : network_(network), knots_(knots), tolls_(tolls) {}

    /// Moves runs of the steps as long as that makes them cheaper. None is sooner than `ready`.
    /// Returns what a unit saves.
    double descend(double ready, std::vector<Step>& steps) const;

private:
    struct Move {
        std::size_t first = 0;
        std::size_t end = 0;
        bool is_later = false;
        double slope = 0;  ///< Of the cost, which is negative.
    };

    /// How long the work waits before this step.
    [[nodiscard]] double slack(double ready, const std::vector<Step>& steps, std::size_t s) const;
    /// The knot at the start of the span into which the step would move.
    [[nodiscard]] int span_ahead(const Step& step, bool is_later) const;
    [[nodiscard]] double slope(const Step& step, bool is_later) const;
    [[nodiscard]] Move steepest(double ready, const std::vector<Step>& steps) const;
    /// Until its slope changes.
    [[nodiscard]] double reach(double ready, const std::vector<Step>& steps,
                               const Move& move) const;

    const Network& network_;
    const Knots& knots_;
    const ByKnot& tolls_;
};

}  // namespace fluidopt::trips
