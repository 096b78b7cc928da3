#include "trips/tracing.hpp"

#include <algorithm>

#include "base/clock.hpp"

namespace fluidopt::trips {
namespace {

/// Of a price: a choice that costs no more beyond the least counts as one of the cheapest.
constexpr double as_cheap = 1e-10;
/// In doubts of the prices: a wait that costs less may only seem to be free.
constexpr double long_wait = 2;

/// Circling can cost as little as waiting, or nothing. So a unit goes back to a buffer only if that
/// saves something, and where it then finds no other cheap link, it takes its last step back.
class Tracer {
public:
    Tracer(const Network& network, const Knots& knots, const ByKnot& tolls, const Search& prices)
        : network_(network),
          knots_(knots),
          tolls_(tolls),
          prices_(prices),
          end_(network.timed().end()) {}

    std::optional<std::vector<Step>> run(int buffer, double time) && {
        std::vector<Visit> way{{buffer, time}};
        visits_ = way;
        for (int count = 1; way.back().buffer != outside && way.back().time < end_; ++count) {
            stop_point(count);
            const auto [step, is_dead_end] = choose(way.back());
            if (is_dead_end && !steps_.empty()) {
                steps_.pop_back();
                way.pop_back();
            } else if (step.link >= 0) {
                const Link& link = network_.links[step.link];
                steps_.push_back({step.link, knots_.locate(link.resource, step.time), step.time});
                visits_.push_back(way.emplace_back(after(way.back(), link, step.time)));
            } else {
                break;
            }
        }
        wait_early();
        return way.back().buffer == outside || end_ < unlimited ? std::optional(std::move(steps_))
                                                                : std::nullopt;
    }

private:
    struct Visit {
        int buffer = 0;
        double time = 0;
        double cost = 0;  ///< So far, without the tolls.
    };
    struct Choice {
        Step step{-1};             ///< With no link, the unit stays.
        bool is_dead_end = false;  ///< Going back would cost less.
    };

    [[nodiscard]] Visit after(const Visit& from, const Link& link, double time) const {
        return {link.to, time + link.delay,
                from.cost + network_.holding_at(from.buffer) * (time - from.time) + link.cost +
                    link.holding * link.delay};
    }

    [[nodiscard]] bool circles(const Visit& next) const {
        return std::ranges::any_of(visits_, [&](const Visit& known) {
            return known.buffer == next.buffer && next.buffer != outside &&
                   known.time <= next.time &&
                   (known.cost + network_.holding_at(known.buffer) * (next.time - known.time)) *
                           (1 - as_cheap) <=
                       next.cost + prices_.doubt();
        });
    }

    /// Until when the unit loses nothing by waiting.
    [[nodiscard]] double end_of_free_wait(const Visit& visit) const {
        const Curve& price = prices_.price_of(visit.buffer);
        const double holding = network_.holding_at(visit.buffer);
        int n = price.knot_at(visit.time);
        const double most = price.along(n, visit.time) * (1 + as_cheap) + prices_.doubt() / 2;
        double end = visit.time;
        for (++n;
             n < price.knots() && holding * (price.times[n] - visit.time) + price.values[n] <= most;
             ++n) {
            end = price.times[n];
        }
        return holding * (end - visit.time) > long_wait * prices_.doubt() ? end : visit.time;
    }

    [[nodiscard]] Choice choose(const Visit& visit) const {
        const Curve& price = prices_.price_of(visit.buffer);
        const double holding = network_.holding_at(visit.buffer);
        Choice best;
        double least = end_ < unlimited ? holding * (end_ - visit.time) : unlimited;
        double least_barred = unlimited;
        const auto is_within = [&](double cost) {
            return least * (1 - as_cheap) <= cost + prices_.doubt();
        };
        double now = end_of_free_wait(visit);
        for (int n = price.knot_at(now); now < end_; now = price.times[++n]) {
            const double waiting = holding * (now - visit.time);
            for (const Link& link : network_.links_from(visit.buffer)) {
                const double cost = waiting + prices_.cost_of_going(link, now);
                if (cost < least && circles(after(visit, link, now))) {
                    least_barred = std::min(least_barred, cost);
                } else if (cost < least) {
                    least = cost;
                    best.step = {static_cast<int>(&link - network_.links.data()), 0, now};
                }
            }
            if (n + 1 == price.knots() || is_within(waiting + price.along(n, now))) {
                break;
            }
        }
        best.is_dead_end = !is_within(least_barred);
        return best;
    }

    /// Work that waits on its way would first hurry there all at once, over links that cannot take
    /// it.
    void wait_early() {
        for (std::size_t s = steps_.size(); s-- > 1;) {
            Step& step = steps_[s - 1];
            const Link& link = network_.links[step.link];
            const double later = steps_[s].time - link.delay;
            const int knot = knots_.relocate(step.knot, later);
            if (later > step.time &&
                network_.holding_at(link.from) <= network_.holding_at(link.to) &&
                knots_.toll(tolls_, knot, later) <= knots_.toll(tolls_, step.knot, step.time)) {
                step = {step.link, knot, later};
            }
        }
    }

    const Network& network_;
    const Knots& knots_;
    const ByKnot& tolls_;
    const Search& prices_;
    double end_;
    std::vector<Step> steps_;
    std::vector<Visit> visits_;  ///< Also those that were taken back.
};

}  // namespace

std::optional<std::vector<Step>> cheapest_steps(const Network& network, const Knots& knots,
                                                const ByKnot& tolls, const Search& prices,
                                                int buffer, double time) {
    return prices.price_of(buffer).knots() > 0
               ? Tracer(network, knots, tolls, prices).run(buffer, time)
               : std::nullopt;
}

}  // namespace fluidopt::trips
