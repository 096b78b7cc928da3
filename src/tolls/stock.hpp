// What a buffer can give at an even rate throughout one cell of a plan.
//
// Work from cells with another phase comes at one rate in the first part of this cell, and at the
// next rate after that. If the second is higher, the surplus can be taken in this cell only as far
// as the opening stock bridges the first part. So a steady flow never waits.
#pragma once

#include <algorithm>

namespace fluidopt::tolls {

/// What comes in one cell.
struct Inflow {
    double even = 0;     ///< No later than at an even rate.
    double surplus = 0;  ///< Later than that.
    double bridge = 0;   ///< The opening stock that it takes to use all the surplus.

    /// A cell's `amount` starts to come after `part` of this one. Up to `steady` of it keeps up a
    /// rate that is coming already.
    void add(double amount, double steady, double part) {
        const double kept_up = part > 0 ? std::clamp(steady, 0.0, amount) : amount;
        even += (1 - part) * kept_up;
        surplus += (1 - part) * (amount - kept_up);
        bridge += part * (amount - kept_up);
    }
};

class Stock {
public:
    void open() {
        ready_ = unpledged_ = level();
        late_ = 0;
    }
    void receive(const Inflow& inflow) {
        ready_ += inflow.even;
        if (inflow.surplus > 0) {
            const double pledged = std::clamp(unpledged_, 0.0, inflow.bridge);
            const double usable = pledged > 0 ? inflow.surplus * (pledged / inflow.bridge) : 0.0;
            unpledged_ -= pledged;
            ready_ += usable;
            late_ += inflow.surplus - usable;
        }
    }
    void take(double amount) { ready_ -= amount; }

    [[nodiscard]] double ready() const { return ready_; }
    /// At the cell's end.
    [[nodiscard]] double level() const { return ready_ + late_; }

private:
    double ready_ = 0;
    double late_ = 0;
    double unpledged_ = 0;
};

}  // namespace fluidopt::tolls
