// Turns prices that are nearly feasible into prices that are, by one pass backwards in time.
//
// At each knot a buffer's price is first cut to what the next knot allows. An activity that would
// still earn is then stopped by raising the price of one of its resources or, if it has none, by
// lowering the price of what it takes.
#pragma once

#include <vector>

#include "model/problem.hpp"
#include "model/trajectory.hpp"

namespace fluidopt::grid {

class Mender {
public:
    explicit Mender(const Problem& problem);

    /// Each pair of knots at different times must lie in one period. Without a horizon the last
    /// prices hold for ever, so capacity is made free there unless arrivals are to pay for it.
    void mend(Prices& prices, bool arrivals_pay_at_end = false) const;

    /// Whether prices of different buffers constrain each other directly, with no resource between.
    [[nodiscard]] bool has_rigid_activities() const { return !rigid_.empty(); }

    /// Whether more work never helps, so that no price need be negative.
    [[nodiscard]] bool is_monotone() const { return monotone_; }

private:
    [[nodiscard]] double profit(int activity, std::span<const double> p) const;
    /// The size of the terms of the profit.
    [[nodiscard]] double reach(int activity, std::span<const double> p) const;
    void lower_inputs(const std::vector<int>& activities, std::span<double> p) const;
    void raise_resources(const Period& period, std::span<const double> p,
                         std::span<double> q) const;

    void make_capacity_free(std::span<double> p, std::span<double> q) const;
    void push_inputs_down(std::span<double> p) const;
    void cut(std::span<double> p, std::span<const double> next, double length) const;

    const Problem& problem_;
    bool monotone_;
    std::vector<int> rigid_;  ///< Instantaneous activities.

    std::vector<bool> limited_;  ///< Per buffer: its storage excuses a steep fall.
    std::vector<bool> derived_;  ///< Per resource: its best price follows from the buffers'.
};

}  // namespace fluidopt::grid
