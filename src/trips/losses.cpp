#include "trips/losses.hpp"

#include <algorithm>
#include <numeric>

#include "base/clock.hpp"
#include "certify/own_replay.hpp"
#include "timed/setting.hpp"

namespace fluidopt::trips {
namespace {

/// Of all that leaves a buffer: a lower level is what rounding leaves.
constexpr double no_level = 1e-9;

class Losses {
public:
    Losses(const Master& master, const Search& prices, const OwnControl& plan)
        : network_(master.network()),
          knots_(master.knots()),
          tolls_(master.tolls()),
          prices_(prices),
          plan_(plan),
          losses_(knots_.count()) {}

    /// As if it were all idle. The crossings take their part off again.
    void add_resource(int i, const std::vector<Dated>& overdue) {
        const std::vector<Steps::Step>& steps = network_.timed().capacity[i].steps;
        auto step = steps.begin();
        for (int n = knots_.first(i); n < knots_.last(i); ++n) {
            for (; step + 1 != steps.end() && step[1].from <= knots_.time(n); ++step) {
            }
            losses_[n] += step->value * knots_.span(n) * std::midpoint(tolls_[n], tolls_[n + 1]);
        }
        for (const auto [time, amount] : overdue) {
            const int n = knots_.locate(i, time);
            losses_[n] += network_.urgency[i] * amount * knots_.span(n);
        }
    }

    void add_buffer(int k) {
        double all = 0;
        for (const Link& link : network_.links_from(k)) {
            all += taken_by(link);
            add_crossings(link);
        }
        if (all == 0) {
            return;
        }
        const Curve level = level_curve(replay_level(network_.timed(), plan_, k, plan_.end));
        for (const Link& link : network_.links_from(k)) {
            const double share = taken_by(link) / all;
            for (int m = 0; m + 1 < level.knots() && share > 0; ++m) {
                if (level.values[m] + level.values[m + 1] > no_level * all) {
                    add_waiting(link, level, m, share);
                }
            }
        }
    }

    ByKnot release() && { return std::move(losses_); }

private:
    [[nodiscard]] double taken_by(const Link& link) const {
        return link.take * timed::total_amount(plan_.activities[link.activity]);
    }

    /// Adds `loss(knot, start, end)` for the part of a stretch of time in each span.
    template <typename Loss>
    void add(int resource, double start, double end, const Loss& loss) {
        for (int n = knots_.locate(resource, start); start < end; ++n) {
            const double until = knots_.span(n) > 0 ? std::min(end, knots_.time(n + 1)) : end;
            losses_[n] += loss(n, std::exchange(start, until), until);
        }
    }

    void add_crossings(const Link& link) {
        for (const Piece& piece : plan_.activities[link.activity]) {
            add(link.resource, piece.start, piece.end, [&](int n, double start, double end) {
                const double time = std::midpoint(start, end);
                return piece.rate() * link.take * (end - start) *
                       (prices_.cost_of_going(link, time) -
                        prices_.price_of(link.from).after(time) -
                        link.use * knots_.toll(tolls_, n, time));
            });
        }
    }

    void add_waiting(const Link& link, const Curve& level, int knot, double share) {
        const Curve& price = prices_.price_of(link.from);
        add(link.resource, level.times[knot], level.times[knot + 1],
            [&](int, double start, double end) {
                return share * level.along(knot, std::midpoint(start, end)) *
                       (price.after(end) - price.after(start) +
                        network_.holding_at(link.from) * (end - start));
            });
    }

    const Network& network_;
    const Knots& knots_;
    const ByKnot& tolls_;
    const Search& prices_;
    const OwnControl& plan_;
    ByKnot losses_;
};

}  // namespace

ByKnot losses_of(const Master& master, const Search& prices, const Run& run) {
    Losses losses(master, prices, run.plan);
    for (int i = 0; i < std::ssize(run.overdue); ++i) {
        losses.add_resource(i, run.overdue[i]);
    }
    for (int k = 0; k < master.network().problem().buffers(); ++k) {
        stop_point(k);
        losses.add_buffer(k);
    }
    return std::move(losses).release();
}

}  // namespace fluidopt::trips
