// A problem as an LP on even knots. Each buffer has them early by a phase of its own, so that its
// quickest way leads from knot to knot.
//
// The LP charges for the work around a knot as if it were all done at that knot. Work that comes
// to a buffer or a resource between two knots counts at both, each the more the nearer it is. The
// multipliers are then prices at the knots, and the totals are targets for a plan.
#pragma once

#include <vector>

#include "booking/stations.hpp"
#include "saddle/method.hpp"

namespace fluidopt::shops {

class Lattice {
public:
    /// With so many cells until the end. If the problem has a deadline, that must be the end, and
    /// the LP finds the least factor on all capacities with which it is met, plus its costs.
    /// Otherwise what is left at the end costs no more. It starts from where a coarser one has got
    /// to, if there is one.
    Lattice(const TimedProblem& timed, double end, int cells, const Lattice* coarser, Team& team);

    [[nodiscard]] const TimedProblem& timed() const { return timed_; }
    [[nodiscard]] double end() const { return end_; }
    [[nodiscard]] int cells() const { return cells_; }
    [[nodiscard]] double cell() const { return cell_; }
    [[nodiscard]] saddle::Method& method() { return method_; }
    [[nodiscard]] const saddle::Method& method() const { return method_; }

    /// Per activity, what it has done by each time. Before a deadline, it is over when the rest of
    /// its way would take too long.
    [[nodiscard]] std::vector<Curve> targets() const;
    /// These two end at the end.
    [[nodiscard]] Curve buffer_price(int buffer) const;
    [[nodiscard]] Curve resource_price(int resource) const;
    /// From then on, holding costs next to nothing.
    [[nodiscard]] double time_of_emptying() const;
    [[nodiscard]] int longest_way() const { return layout_.longest_way(); }

private:
    Lattice(const booking::Net& net, double end, int cells, Team& team);

    /// Point 1 is the first knot, which is not after time 0. The last point is after the end.
    [[nodiscard]] double time_of(double point, double phase) const {
        return (point - 1 - phase) * cell_;
    }
    [[nodiscard]] double point_of(double time, double phase) const {
        return time / cell_ + 1 + phase;
    }
    /// The rows of the resources follow those of the buffers, and have no phase.
    [[nodiscard]] double phase_of_row(int row) const;
    [[nodiscard]] double phase_of_column(int activity) const {
        return layout_.leads[layout_.of_runner[activity]].phase;
    }

    [[nodiscard]] double time_to_exit(int activity) const;

    [[nodiscard]] saddle::Lp lp_of(const booking::Net& net) const;
    [[nodiscard]] saddle::Floats at_knots(const Pieces& pieces, double phase) const;
    [[nodiscard]] saddle::Row level_of(const booking::Tank& tank) const;
    void add_column(const booking::Runner& runner, saddle::Lp& lp) const;
    void guess_flows(const booking::Net& net, saddle::Lp& lp) const;
    void guess_prices(saddle::Lp& lp) const;
    [[nodiscard]] Curve curve_of(const saddle::Series& values, double phase) const;

    const TimedProblem& timed_;
    double end_;
    int cells_;
    double cell_;
    booking::Layout layout_;
    saddle::Method method_;
};

}  // namespace fluidopt::shops
