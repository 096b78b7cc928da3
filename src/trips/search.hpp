// The prices of the buffers at given tolls, in continuous time.
//
// A buffer's price is a curve: the least that a unit which is there at each time must still pay.
// Those curves keep the judge's rules whatever the tolls are.
#pragma once

#include <atomic>
#include <cstdint>
#include <vector>

#include "base/team.hpp"
#include "trips/trip.hpp"

namespace fluidopt::trips {

/// Prices that only lead to trips may also be too high by the tolerance, which spares passes.
enum class Aim : std::uint8_t { trips, proof };

class Search {
public:
    /// To have fewer knots, a price may be lower by the tolerance for each link of a trip.
    Search(const Network& network, const Knots& knots, const ByKnot& tolls, double tolerance,
           Aim aim);

    /// Works out the prices of these buffers, which must be one of the network's commodities.
    /// Threads may do so for different ones.
    void price(const std::vector<int>& buffers);
    void price_all(Team& team);
    /// How many knots the prices have,
    [[nodiscard]] double knots() const;
    /// and how many that has read.
    [[nodiscard]] double work() const { return static_cast<double>(work_); }

    /// It has no knots if there is no way out of the buffer, and no horizon.
    [[nodiscard]] const Curve& price_of(int buffer) const { return prices_.buffers[buffer]; }
    /// What a unit must pay if it takes the link at that time. Infinite if that leads to no way
    /// out.
    [[nodiscard]] double cost_of_going(const Link& link, double time) const;
    /// How far a price may be from the least cost of going on.
    [[nodiscard]] double doubt() const { return tolerance_ + slack_; }
    /// The tolls on all the capacity.
    [[nodiscard]] double earnings() const;
    /// Once all are priced.
    [[nodiscard]] OwnPrices release() &&;

private:
    struct Label {
        int pass = -1;        ///< In which its price was last passed on,
        int count = 0;        ///< how often it has been,
        bool is_due = false;  ///< and whether it has fallen since.
    };
    struct Scratch {
        Curve onwards;
        Curve going;
        Curve other;
    };

    /// The same at each time.
    void cost_of_going(const Link& link, Scratch& scratch) const;

    const Network& network_;
    const Knots& knots_;
    const ByKnot& tolls_;
    double tolerance_;
    double slack_;
    double end_;                 ///< The horizon, or infinity.
    std::vector<Label> labels_;  ///< Per buffer.
    OwnPrices prices_;
    std::atomic<std::int64_t> work_ = 0;
};

}  // namespace fluidopt::trips
