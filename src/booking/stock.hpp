// What a tank holds in one step of a sweep, and what comes to it from outside.
#pragma once

#include <vector>

#include "booking/net.hpp"

namespace fluidopt::booking {

class Stock {
public:
    explicit Stock(const Tank& tank);

    double level = 0;   ///< By the end of this cell, with what the runners have booked so far.
    double coming = 0;  ///< On a slower way, or from outside.
    double wished = 0;  ///< By its runners.
    std::vector<Entry> feeders{};  ///< The runners whose work comes in the same step.
    std::vector<Entry> takers{};

    /// The level, unless that is what rounding has left.
    [[nodiscard]] double ready() const { return level > residue * entered_ ? level : 0.0; }
    /// The level without the feeders' work, and before any was taken.
    [[nodiscard]] double opening() const { return opening_; }
    /// What came from the feeders in the last step.
    [[nodiscard]] double last_inflow() const { return last_inflow_; }
    [[nodiscard]] bool awaits_supply() const { return supplied_ < all_supply_; }
    [[nodiscard]] double end_of_supply() const { return supply_.times.back(); }

    /// Of what was coming.
    void receive(double amount);
    /// Receives as much from outside as can be drawn at an even rate in this cell.
    void open(double start, double end);
    /// Sets the level anew, or the rounding of what was booked and taken back would stay in it.
    void close(double inflow, double outflow);

private:
    /// Of what has entered: less counts as nothing, well within the judge's tolerance.
    static constexpr double residue = 1e-11;

    double opening_ = 0;
    double last_inflow_ = 0;
    double entered_ = 0;
    double supplied_ = 0;
    double all_supply_ = 0;
    Curve supply_;
};

}  // namespace fluidopt::booking
