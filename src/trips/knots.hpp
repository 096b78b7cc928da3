// The knots of all resources, numbered one resource after another.
//
// A toll is linear between its knots. So a crossing loads the two knots around it, each the more
// the nearer it is, and a knot has the capacity around it with the same weights.
#pragma once

#include <vector>

#include "trips/network.hpp"

namespace fluidopt::trips {

/// One value for each knot.
using ByKnot = std::vector<double>;

class Knots {
public:
    /// From the rising times of each resource, to which this adds the changes of its capacity. The
    /// times start at 0, and nothing is limited from the last on.
    Knots(const Network& network, std::vector<std::vector<double>> times);

    [[nodiscard]] int count() const { return static_cast<int>(times_.size()); }
    [[nodiscard]] int first(int resource) const { return first_[resource]; }
    [[nodiscard]] int last(int resource) const { return first_[resource + 1] - 1; }
    [[nodiscard]] int resource_of(int knot) const { return resources_[knot]; }
    [[nodiscard]] double time(int knot) const { return times_[knot]; }
    /// Until the next knot, or 0 for a resource's last.
    [[nodiscard]] double span(int knot) const { return spans_[knot]; }
    /// The length of the time for which it stands.
    [[nodiscard]] double width(int knot) const {
        return (spans_[knot] + (knot > 0 ? spans_[knot - 1] : 0.0)) / 2;
    }
    /// It is 0 for a knot that needs no row: a last one, or one at which the resource is closed.
    [[nodiscard]] double capacity(int knot) const { return capacity_[knot]; }
    /// Tolls that no work would pay where a resource is closed, and are 0 elsewhere.
    [[nodiscard]] const ByKnot& closures() const { return closures_; }
    /// No shorter span is split. A toll takes so long to jump.
    [[nodiscard]] double shortest() const { return shortest_; }

    /// The resource's last knot at or before the time.
    [[nodiscard]] int locate(int resource, double time) const;
    /// The same, for a time that is near one of its knots.
    [[nodiscard]] int relocate(int knot, double time) const {
        for (; spans_[knot] > 0 && times_[knot + 1] <= time; ++knot) {
        }
        for (; times_[knot] > std::max(time, 0.0); --knot) {
        }
        return knot;
    }
    /// How much of a crossing at this time counts for the next knot.
    [[nodiscard]] double later_share(int knot, double time) const {
        return (time - times_[knot]) * steepness_[knot];
    }
    [[nodiscard]] double slope(const ByKnot& tolls, int knot) const {
        return (tolls[knot + 1] - tolls[knot]) * steepness_[knot];
    }
    [[nodiscard]] double toll(const ByKnot& tolls, int knot, double time) const {
        return tolls[knot] + slope(tolls, knot) * (time - times_[knot]);
    }

private:
    void add_resource(const std::vector<double>& times, const Steps& schedule, double barring);

    std::vector<int> first_;
    std::vector<int> resources_;
    ByKnot times_;
    ByKnot spans_;
    ByKnot steepness_;  ///< 1 / span, or 0.
    ByKnot capacity_;
    ByKnot closures_;
    double shortest_ = 0;
};

}  // namespace fluidopt::trips
