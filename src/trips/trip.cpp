#include "trips/trip.hpp"

#include <algorithm>

namespace fluidopt::trips {

Trip make_trip(const Network& network, const Knots& knots, const Packet& packet,
               std::vector<Step> steps) {
    const double end = network.timed().end();
    double cost = tolls_of(network, knots, knots.closures(), steps);
    double now = packet.time();
    int place = packet.buffer;
    for (const Step& step : steps) {
        const Link& link = network.links[step.link];
        if (step.time >= end) {
            break;
        }
        cost += network.holding_at(place) * (step.time - now) + link.cost +
                link.holding * std::min(link.delay, end - step.time);
        now = step.time + link.delay;
        place = link.to;
    }
    cost += place != outside && now < end ? network.holding_at(place) * (end - now) : 0.0;
    return {std::move(steps), 0, cost};
}

void shift(const Network& network, const Knots& knots, double ready, double by,
           std::vector<Step>& steps) {
    for (Step& step : steps) {
        const double time = std::max(step.time + by, ready);
        step = {step.link, knots.relocate(step.knot, time), time};
        ready = time + network.links[step.link].delay;
    }
}

double finest_toll(const Knots& knots, const ByKnot& tolls, const std::vector<Step>& steps) {
    double finest = unlimited;
    for (const Step& step : steps) {
        if (const int n = step.knot; knots.span(n) > 0 && tolls[n] + tolls[n + 1] > 0) {
            const int nearest = knots.later_share(n, step.time) < 0.5 ? n : n + 1;
            finest = std::min(finest, knots.width(nearest));
        }
    }
    return finest;
}

}  // namespace fluidopt::trips
