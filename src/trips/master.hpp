// The master problem: how to share each packet among the trips found so far.
//
// Each knot is a limit for `routes::Sharing`. The LP's dual is then the best bound that tolls with
// these knots can prove.
#pragma once

#include "routes/sharing.hpp"
#include "timed/context.hpp"
#include "trips/search.hpp"

namespace fluidopt::trips {

/// About what some tolls prove, and the same if each packet did come all at once.
struct Bounds {
    double of_model = 0;
    double of_lp = 0;
};

class Master {
public:
    /// The trips must be on these knots, and the tolls too.
    Master(const Network& network, Knots knots, ByKnot tolls, std::vector<Packet> packets,
           const timed::Context& context);

    /// Lets the work find its place on new knots, and keeps the tolls.
    void settle();
    /// Shifts work and updates the tolls. The LP is taken to be this share from its optimum.
    void solve(double gap);
    /// Drops the trips that have been idle, and adds those at other times that are cheaper.
    void retime(double gap);
    /// Prices all buffers at the search's tolls, and adds each packet's cheapest trip.
    Bounds add_cheapest_trips(Search& search);

    [[nodiscard]] const Network& network() const { return *network_; }
    [[nodiscard]] const Knots& knots() const { return knots_; }
    [[nodiscard]] const ByKnot& tolls() const { return tolls_; }
    [[nodiscard]] const ByKnot& loads() const { return loads_; }
    [[nodiscard]] const std::vector<Packet>& packets() const { return packets_; }
    [[nodiscard]] const routes::Sharing& sharing() const { return sharing_; }
    /// With the overloads paid for.
    [[nodiscard]] double objective() const { return cost_ + sharing_.overload_worth(); }
    [[nodiscard]] double cost_of_unit() const { return cost_ / amount_; }

private:
    [[nodiscard]] double price_of(const Trip& trip) const {
        return trip.cost + tolls_of(*network_, knots_, tolls_, trip.steps);
    }
    /// Adds up the loads and the cost. Returns what the overloads of the new rows are worth.
    double update_rows();
    void lay_out_columns();
    /// Unless it has one that costs the `least`.
    void add_cheapest_trip(const Search& search, double least, Packet& packet) const;
    void retime(Packet& packet, double least_saving) const;

    const Network* network_;
    const timed::Context* context_;
    Knots knots_;
    ByKnot tolls_;
    std::vector<Packet> packets_;
    routes::Sharing sharing_;
    routes::Pace pace_;
    ByKnot loads_;
    double cost_ = 0;
    double amount_ = 0;
};

}  // namespace fluidopt::trips
