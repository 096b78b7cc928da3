#include "trips/master.hpp"

#include <algorithm>
#include <cmath>

#include "routes/route.hpp"
#include "routes/tuning.hpp"
#include "trips/packets.hpp"
#include "trips/retiming.hpp"
#include "trips/tracing.hpp"
#include "trips/tuning.hpp"

namespace fluidopt::trips {
namespace {

/// Trips whose prices agree to this share are taken to be the same.
constexpr double same_price = 1e-9;

}  // namespace

Master::Master(const Network& network, Knots knots, ByKnot tolls, std::vector<Packet> packets,
               const timed::Context& context)
    : network_(&network),
      context_(&context),
      knots_(std::move(knots)),
      tolls_(std::move(tolls)),
      packets_(std::move(packets)),
      sharing_(knots_.count()),
      pace_{routes::tuning::stiffness} {
    for (int n = 0; n < knots_.count(); ++n) {
        if (knots_.capacity(n) > 0 && tolls_[n] > 0) {
            sharing_.start(n, knots_.capacity(n), tolls_[n]);
        }
    }
    update_rows();
}

double Master::update_rows() {
    loads_.assign(knots_.count(), 0);
    cost_ = network_->timed().cost_under_way();
    amount_ = 0;
    for (int count = 0; const Packet& packet : packets_) {
        stop_point(++count);
        amount_ += packet.supply.amount;
        for (const Trip& trip : packet.routes) {
            cost_ += trip.amount * trip.cost;
            for (const Step& step : trip.amount > 0 ? trip.steps : std::span<const Step>()) {
                const double load = trip.amount * network_->links[step.link].use;
                const double later = load * knots_.later_share(step.knot, step.time);
                loads_[step.knot] += load - later;
                loads_[step.knot + 1] += later;
            }
        }
    }
    const auto is_open = [&](int n) { return n >= 0 && knots_.capacity(n) > 0; };
    const auto is_near = [&](int n) {
        return is_open(n) && loads_[n] > routes::tuning::near_capacity * knots_.capacity(n);
    };
    const auto rise_to = [&](int n, int other) {
        return is_open(other) ? std::max(tolls_[other] - tolls_[n], 0.0) : 0.0;
    };
    return sharing_.update_rows(
        [&](int n) { return is_open(n) && (is_near(n - 1) || is_near(n) || is_near(n + 1)); },
        [&](int n) {
            return routes::Strain{
                knots_.capacity(n), loads_[n],
                network_->urgency[knots_.resource_of(n)] * knots_.width(n) +
                    tuning::neighbour_share * std::max(rise_to(n, n - 1), rise_to(n, n + 1))};
        },
        pace_);
}

void Master::lay_out_columns() {
    sharing_.lay_out(packets_, context_->team,
                     [&](const Packet&, const Trip& trip, const auto& use) {
                         for (const Step& step : trip.steps) {
                             const double load = network_->links[step.link].use;
                             const double later = knots_.later_share(step.knot, step.time);
                             if (later < 1 - tuning::least_weight) {
                                 use(step.knot, load * (1 - later));
                             }
                             if (later > tuning::least_weight) {
                                 use(step.knot + 1, load * later);
                             }
                         }
                         return trip.cost;
                     });
}

// The second time, it has the rows that the first has filled.
void Master::settle() {
    lay_out_columns();
    sharing_.settle(tuning::settling_sweeps, context_->monitor);
    update_rows();
    lay_out_columns();
    sharing_.settle(tuning::settling_sweeps, context_->monitor);
    sharing_.join_small_routes();
    update_rows();
}

void Master::solve(double gap) {
    ++context_->statistics.iterations;
    pace_.stiffness = routes::soft_stiffness(gap) * tuning::softer;
    for (int attempt = 0; attempt < routes::tuning::most_row_rounds; ++attempt) {
        lay_out_columns();
        sharing_.solve(routes::tuning::sweeps, context_->monitor);
        tolls_ = knots_.closures();
        sharing_.for_each_toll([&](int n, double toll) { tolls_[n] = toll; });
        if (update_rows() <= routes::tuning::unforeseen_share * gap * cost_) {
            return;
        }
    }
}

void Master::retime(Packet& packet, double least_saving) const {
    std::erase_if(packet.routes, [](Trip& trip) {
        trip.idle_rounds = trip.amount > 0 ? 0 : trip.idle_rounds + 1;
        return trip.idle_rounds > routes::tuning::idle_route_rounds;
    });
    std::vector<double> prices;
    double mean = 0;
    for (const Trip& trip : packet.routes) {
        mean += prices.emplace_back(price_of(trip)) * trip.amount / packet.supply.amount;
    }
    const Retimer retimer(*network_, knots_, tolls_);
    std::vector<Step> steps;
    for (std::size_t r = 0, known = prices.size(); r < known; ++r) {
        if (packet.routes[r].amount == 0) {
            continue;
        }
        steps = packet.routes[r].steps;
        const double price = prices[r] - retimer.descend(packet.time(), steps);
        if (price < std::min(mean, prices[r]) - least_saving &&
            std::ranges::none_of(prices, [&](double other) {
                return std::abs(other - price) < same_price * price;
            })) {
            packet.routes.push_back(make_trip(*network_, knots_, packet, steps));
            prices.push_back(price);
        }
    }
}

void Master::retime(double gap) {
    const double least_saving = tuning::least_saving * gap * cost_of_unit();
    routes::in_batches(context_->team, packets_.size(),
                       [&](std::size_t p) { retime(packets_[p], least_saving); });
}

void Master::add_cheapest_trip(const Search& search, double least, Packet& packet) const {
    double known = unlimited;
    for (const Trip& trip : packet.routes) {
        known = std::min(known, price_of(trip) * (1 - same_price));
    }
    auto steps = least < known ? cheapest_steps(*network_, knots_, tolls_, search, packet.buffer,
                                                packet.time())
                               : std::nullopt;
    if (steps) {
        Retimer(*network_, knots_, tolls_).descend(packet.time(), *steps);
        if (Trip trip = make_trip(*network_, knots_, packet, std::move(*steps));
            price_of(trip) < known) {
            packet.routes.push_back(std::move(trip));
        }
    }
}

Bounds Master::add_cheapest_trips(Search& search) {
    std::vector<Bounds> paid(network_->commodities.size());
    context_->team.for_each(static_cast<int>(paid.size()), [&](int commodity, bool) {
        search.price(network_->commodities[commodity]);
        for (Packet& packet : packets_of(*network_, commodity, packets_)) {
            const Curve& price = search.price_of(packet.buffer);
            const double least = price.after(packet.time());
            paid[commodity].of_lp += packet.supply.amount * least;
            paid[commodity].of_model +=
                packet.supply.amount * price.mean(packet.supply.start, packet.supply.end);
            add_cheapest_trip(search, least, packet);
        }
    });
    const double fixed = network_->timed().cost_under_way() - search.earnings();
    Bounds bounds{fixed, fixed};
    for (const Bounds& own : paid) {
        bounds = {bounds.of_model + own.of_model, bounds.of_lp + own.of_lp};
    }
    return bounds;
}

}  // namespace fluidopt::trips
