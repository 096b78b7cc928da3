#include "trips/legs.hpp"

#include <algorithm>
#include <cstdint>
#include <unordered_map>

#include "base/clock.hpp"
#include "trips/tuning.hpp"

namespace fluidopt::trips {
namespace {

/// The sum of what the pieces have moved by each time. They all have a length.
Curve progress_by(const Pieces& pieces) {
    std::vector<std::pair<double, double>> changes;
    for (const Piece& piece : pieces) {
        changes.insert(changes.end(), {{piece.start, piece.rate()}, {piece.end, -piece.rate()}});
    }
    std::ranges::sort(changes);
    Curve done{{changes[0].first}, {0.0}};
    double rate = 0;
    for (const auto& [time, change] : changes) {
        if (time > done.times.back()) {
            done.add(time, done.values.back() + std::max(rate, 0.0) * (time - done.times.back()));
        }
        rate += change;
    }
    return done;
}

class Forest {
public:
    Forest(const Master& master, const Blur& blur)
        : master_(master), network_(master.network()), blur_(blur) {}

    void add(const Packet& packet, const std::vector<Step>& steps, double amount) {
        if (steps.empty()) {
            return;
        }
        const double finest = finest_toll(master_.knots(), master_.tolls(), steps);
        const double width = std::max({blur_.after(steps[0].time - packet.time()),
                                       packet.supply.length(), finest < unlimited ? finest : 0.0});
        int leg = outside;
        for (std::size_t s = steps.size(); s-- > 0;) {
            if (const double time = steps[s].time; time < network_.timed().end()) {
                leg = find(steps[s].link, leg);
                boxes_[leg].push_back({time - width / 2, time + width / 2, amount});
            }
        }
        if (leg == outside) {
            return;
        }
        Pieces& supply = legs_[leg].supply;
        if (supply.empty() || supply.back().start != packet.supply.start ||
            supply.back().end != packet.supply.end) {
            supply.push_back({packet.supply.start, packet.supply.end});
        }
        supply.back().amount += amount;
    }

    std::vector<Leg> finish() && {
        for (int number = 0; number < std::ssize(legs_); ++number) {
            stop_point(number);
            Leg& leg = legs_[number];
            leg.target = progress_by(std::exchange(boxes_[number], {}));
            const Link& link = network_.links[leg.link];
            if (network_.holding_at(link.to) > network_.holding_at(link.from) ||
                (link.to != outside && network_.timed().limit_of[link.to] >= 0)) {
                leg.permits = pieces_of(leg.target);
            }
            for (Piece& permit : leg.permits) {
                permit = {std::max(permit.start, 0.0), std::max(permit.end, 0.0), permit.amount};
            }
        }
        for (std::size_t leg = 0, known = legs_.size(); leg < known; ++leg) {
            const int escape = add_escape(leg);
            legs_[leg].escape = escape;
        }
        return std::move(legs_);
    }

private:
    /// It takes the quickest way that stays open, and is due once the link has closed.
    int add_escape(std::size_t leg) {
        const Link& link = network_.links[legs_[leg].link];
        if (link.use == 0 || network_.timed().capacity[link.resource].steps.back().value > 0) {
            return outside;
        }
        const double closes = network_.timed().capacity[link.resource].steps.back().from;
        const Curve target{{closes, closes + blur_.most}, {0, legs_[leg].target.values.back()}};
        const auto first = static_cast<int>(legs_.size());
        for (int k = link.from; k != outside && network_.flow.stops[k].quickest >= 0;) {
            const tolls::Stop& stop = network_.flow.stops[k];
            legs_.push_back({network_.first_link[k] + stop.quickest,
                             stop.next == outside ? outside : static_cast<int>(legs_.size()) + 1,
                             target});
            k = stop.next;
        }
        return first < std::ssize(legs_) ? first : outside;
    }

    int find(int link, int next) {
        const std::int64_t key = (next + 1) * std::ssize(network_.links) + link;
        const auto [place, is_new] = known_.try_emplace(key, static_cast<int>(legs_.size()));
        if (is_new) {
            legs_.push_back({link, next});
            boxes_.emplace_back();
        }
        return place->second;
    }

    const Master& master_;
    const Network& network_;
    Blur blur_;
    std::vector<Leg> legs_;
    std::vector<Pieces> boxes_;  ///< Per leg, its trips.
    std::unordered_map<std::int64_t, int> known_;
};

}  // namespace

double Blur::after(double wait) const { return std::min(least + tuning::blur_growth * wait, most); }

std::vector<Leg> legs_of(const Master& master, const Blur& blur) {
    Forest forest(master, blur);
    for (const Packet& packet : master.packets()) {
        stop_point();
        const Trip& largest = *std::ranges::max_element(packet.routes, {}, &Trip::amount);
        double rest = packet.supply.amount;
        for (const Trip& trip : packet.routes) {
            if (&trip != &largest && trip.amount > tuning::dust * packet.supply.amount) {
                forest.add(packet, trip.steps, trip.amount);
                rest -= trip.amount;
            }
        }
        forest.add(packet, largest.steps, rest);
    }
    return std::move(forest).finish();
}

}  // namespace fluidopt::trips
