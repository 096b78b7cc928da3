#include "trips/storing.hpp"

#include "base/clock.hpp"

namespace fluidopt::trips {

booking::Net net_of(const Network& network, const std::vector<Leg>& legs) {
    booking::Net net{network.timed()};
    for (const Leg& leg : legs) {
        net.tanks.push_back({network.links[leg.link].from, leg.supply});
    }
    for (int number = 0; number < std::ssize(legs); ++number) {
        stop_point(number);
        const Leg& leg = legs[number];
        const Link& link = network.links[leg.link];
        booking::Runner& runner = net.runners.emplace_back(
            booking::Runner{link.activity, {{number, link.take}}, {}, {}, true});
        if (link.to != outside && leg.next == outside) {
            runner.outputs.push_back({static_cast<int>(net.tanks.size()), link.take, link.delay});
            net.tanks.push_back({link.to});
        } else if (link.to != outside) {
            runner.outputs.push_back({leg.next, link.take, link.delay});
        }
        for (int n = 0; n < leg.target.knots(); ++n) {
            if (leg.target.times[n] > 0) {
                runner.target.add(leg.target.times[n], leg.target.values[n] / link.take);
            }
        }
    }
    return net;
}

}  // namespace fluidopt::trips
