#include "trips/refinement.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "trips/packets.hpp"
#include "trips/tracing.hpp"
#include "trips/tuning.hpp"

namespace fluidopt::trips {
namespace {

using Times = std::vector<std::vector<double>>;

void locate_steps(const Network& network, const Knots& knots, std::vector<Step>& steps) {
    for (Step& step : steps) {
        step.knot = knots.locate(network.links[step.link].resource, step.time);
    }
}

/// Those that the LP itself shows: a toll that bends at a knot would bend between them too, and
/// work that fills a span on average may overfill a part of it.
void add_lp_errors(const Master& master, ByKnot& errors) {
    const Knots& knots = master.knots();
    for (int n = 0; n < knots.count(); ++n) {
        const double span = knots.span(n);
        if (knots.capacity(n) == 0 || span < 2 * knots.shortest()) {
            continue;
        }
        const double capacity = knots.capacity(n) / knots.width(n);
        const double load = std::midpoint(master.loads()[n] / knots.width(n),
                                          master.loads()[n + 1] / knots.width(n + 1));
        errors[n] += tuning::hidden_error * master.network().urgency[knots.resource_of(n)] * load *
                     std::pow(span * std::min(load / capacity, 1.0), 2);
        if (const double before = n > 0 ? knots.span(n - 1) : 0.0; before > 2 * knots.shortest()) {
            const double bend =
                std::abs(knots.slope(master.tolls(), n) - knots.slope(master.tolls(), n - 1));
            const double height = bend * before * span / (before + span);
            for (const int side : {n - 1, n}) {
                errors[side] += capacity * height * std::min(before, span) / 8;
            }
        }
    }
}

double error_of(const Master& master, const Search& prices, const Packet& packet) {
    if (packet.supply.length() == 0) {
        return 0;
    }
    double tolled = 0;
    for (const Trip& trip : packet.routes) {
        tolled += finest_toll(master.knots(), master.tolls(), trip.steps) < packet.supply.length()
                      ? trip.amount
                      : 0.0;
    }
    const Curve& price = prices.price_of(packet.buffer);
    return packet.supply.amount * std::abs(price.after(packet.time()) -
                                           price.mean(packet.supply.start, packet.supply.end)) +
           tuning::packet_error * tolled * packet.supply.length() *
               master.network().flow.stops[packet.buffer].dearest;
}

/// The least of those that are split.
double least_refined(std::vector<double> errors) {
    std::erase_if(errors, [](double error) { return !(error > 0); });
    std::ranges::sort(errors, std::greater<>());
    double left = tuning::refined_share * std::accumulate(errors.begin(), errors.end(), 0.0);
    for (const double error : errors) {
        if ((left -= error) <= 0) {
            return error;
        }
    }
    return unlimited;
}

int parts_for(double error, double least, double length, const Knots& knots) {
    return error >= least && length >= 4 * knots.shortest() ? 2 : 1;
}

Times finer_times(const Master& master, const ByKnot& errors, double least) {
    const Knots& knots = master.knots();
    Times times(master.network().problem().resources());
    for (int i = 0; i < std::ssize(times); ++i) {
        for (int n = knots.first(i); n <= knots.last(i); ++n) {
            const int parts = parts_for(errors[n], least, knots.span(n), knots);
            for (int part = 0; part < parts; ++part) {
                times[i].push_back(knots.time(n) + knots.span(n) * part / parts);
            }
        }
        // Nothing limits the work that comes later.
        if (const double end = master.network().timed().end();
            master.loads()[knots.last(i)] > 0 && times[i].back() < end) {
            times[i].push_back(std::min(2 * times[i].back(), end));
        }
    }
    return times;
}

ByKnot tolls_on(const Knots& knots, const Master& master) {
    const Knots& old = master.knots();
    ByKnot tolls = knots.closures();
    for (int n = 0; n < knots.count(); ++n) {
        if (const double time = knots.time(n); knots.capacity(n) > 0) {
            tolls[n] = old.toll(master.tolls(), old.locate(knots.resource_of(n), time), time);
        }
    }
    return tolls;
}

/// Work that stays at the old knots would overload them, and leave the new ones empty.
void add_neighbours(const Network& network, const Knots& knots, const ByKnot& tolls,
                    Packet& packet) {
    for (std::size_t r = 0, known = packet.routes.size(); r < known; ++r) {
        const double width = finest_toll(knots, tolls, packet.routes[r].steps);
        if (width == unlimited) {
            continue;
        }
        for (const double by : {-width, width}) {
            std::vector<Step> steps = packet.routes[r].steps;
            shift(network, knots, packet.time(), by, steps);
            if (steps.back().time != packet.routes[r].steps.back().time) {
                packet.routes.push_back(make_trip(network, knots, packet, std::move(steps)));
            }
        }
    }
}

}  // namespace

std::optional<Master> first_master(const Network& network, const timed::Context& context) {
    const int resources = network.problem().resources();
    std::vector<Packet> packets = first_packets(network);
    const Knots bare(network, Times(resources, {0.0}));
    const ByKnot none(bare.count());
    Search search(network, bare, none, 0, Aim::trips);
    search.price_all(context.team);
    for (Packet& packet : packets) {
        auto steps = cheapest_steps(network, bare, none, search, packet.buffer, packet.time());
        if (!steps) {
            return std::nullopt;
        }
        packet.routes = {{std::move(*steps)}};
    }
    const double needed = time_needed(network, packets);
    if (!(needed > 0)) {
        return std::nullopt;
    }
    std::vector<double> times{0.0, tuning::first_knot * needed};
    while (times.back() < std::min(tuning::last_knot * needed, network.timed().end())) {
        times.push_back(std::min(2 * times.back(), network.timed().end()));
    }
    Knots knots(network, Times(resources, times));
    for (Packet& packet : packets) {
        std::vector<Step> steps = std::move(packet.routes[0].steps);
        locate_steps(network, knots, steps);
        shift(network, knots, packet.time(), times.back(), steps);
        packet.routes = {make_trip(network, knots, packet, std::move(steps))};
        packet.routes[0].amount = packet.supply.amount;
    }
    ByKnot tolls = knots.closures();
    return Master(network, std::move(knots), std::move(tolls), std::move(packets), context);
}

Master refined(const Master& master, const Search& prices, ByKnot losses,
               const timed::Context& context) {
    const Network& network = master.network();
    std::vector<double> errors = std::move(losses);
    add_lp_errors(master, errors);
    for (const Packet& packet : master.packets()) {
        errors.push_back(error_of(master, prices, packet));
    }
    const double least = least_refined(errors);
    Knots knots(network, finer_times(master, errors, least));
    ByKnot tolls = tolls_on(knots, master);
    std::vector<Packet> packets;
    for (std::size_t place = master.knots().count(); Packet packet : master.packets()) {
        stop_point(static_cast<int>(place));
        std::erase_if(packet.routes, [](const Trip& trip) { return trip.amount == 0; });
        for (Trip& trip : packet.routes) {
            locate_steps(network, knots, trip.steps);
        }
        add_parts(network, knots, packet,
                  parts_for(errors[place++], least, packet.supply.length(), knots), packets);
    }
    for (int count = 0; Packet & packet : packets) {
        stop_point(++count);
        add_neighbours(network, knots, tolls, packet);
    }
    Master finer(network, std::move(knots), std::move(tolls), std::move(packets), context);
    finer.settle();
    return finer;
}

}  // namespace fluidopt::trips
