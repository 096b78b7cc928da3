#include "trips/packets.hpp"

#include <algorithm>
#include <cmath>

#include "base/clock.hpp"
#include "model/calendar.hpp"

namespace fluidopt::trips {

std::vector<Packet> first_packets(const Network& network) {
    const double end = network.timed().end();
    std::vector<Packet> packets;
    for (const std::vector<int>& buffers : network.commodities) {
        stop_point();
        for (const int k : buffers) {
            Pieces pieces = network.timed().deliveries(k, end);
            pieces.push_back({0, 0, network.problem().initial[k]});
            for (const Piece& piece : pieces) {
                if (piece.amount > 0 && piece.start < end) {
                    packets.push_back(
                        {k, piece.end > end
                                ? Piece{piece.start, end, piece.rate() * (end - piece.start)}
                                : piece});
                }
            }
        }
    }
    return packets;
}

std::span<Packet> packets_of(const Network& network, int commodity, std::vector<Packet>& packets) {
    const auto from = [&](int line) {
        return std::ranges::lower_bound(packets, line, {}, [&](const Packet& packet) {
            return network.flow.stops[packet.buffer].line;
        });
    };
    return {from(commodity), from(commodity + 1)};
}

void add_parts(const Network& network, const Knots& knots, const Packet& packet, int parts,
               std::vector<Packet>& packets) {
    const auto [start, end, amount] = packet.supply;
    for (int n = 0; n < parts; ++n) {
        Packet& part = packets.emplace_back(
            Packet{packet.buffer,
                   {std::lerp(start, end, 1.0 * n / parts),
                    std::lerp(start, end, (n + 1.0) / parts), amount / parts}});
        for (const Trip& trip : packet.routes) {
            std::vector<Step> steps = trip.steps;
            shift(network, knots, part.time(), part.time() - packet.time(), steps);
            part.routes.push_back(make_trip(network, knots, part, std::move(steps)));
            part.routes.back().amount = trip.amount / parts;
        }
    }
}

double mean_trip_time(const Network& network, const std::vector<Packet>& packets) {
    const double end = network.timed().end();
    double time = 0;
    double amount = 0;
    for (const Packet& packet : packets) {
        amount += packet.supply.amount;
        for (const Trip& trip : packet.routes) {
            const Link* last =
                trip.steps.empty() ? nullptr : &network.links[trip.steps.back().link];
            const double out =
                last != nullptr && last->to == outside ? trip.steps.back().time + last->delay : end;
            time += trip.amount * (std::min(out, end) - packet.time());
        }
    }
    return time / amount;
}

double time_needed(const Network& network, const std::vector<Packet>& packets) {
    std::vector<double> work(network.problem().resources() + 1);
    double latest = 0;
    for (const Packet& packet : packets) {
        latest = std::max(latest, packet.supply.end);
        for (const Step& step : packet.routes[0].steps) {
            const Link& link = network.links[step.link];
            work[link.resource] += link.use * packet.supply.amount;
            latest = std::max(latest, step.time + link.delay + packet.supply.length() / 2);
        }
    }
    double longest = 0;
    for (int i = 0; i < network.problem().resources(); ++i) {
        const double most = highest_value(network.timed().capacity[i]);
        longest = most > 0 ? std::max(longest, work[i] / most) : longest;
    }
    return std::min(latest + longest, network.timed().end());
}

}  // namespace fluidopt::trips
