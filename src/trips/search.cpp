#include "trips/search.hpp"

#include <algorithm>
#include <cmath>
#include <queue>

#include "base/clock.hpp"
#include "trips/curves.hpp"

namespace fluidopt::trips {
namespace {

/// A buffer uses the tolerance in so many passes. Work that circles would gain it again and again.
constexpr int most_thinnings = 3;
/// Of a price: all are lowered by this share, which spares the judge's repair.
constexpr double price_margin = 1e-9;

}  // namespace

Search::Search(const Network& network, const Knots& knots, const ByKnot& tolls, double tolerance,
               Aim aim)
    : network_(network),
      knots_(knots),
      tolls_(tolls),
      tolerance_(tolerance),
      slack_(aim == Aim::trips ? tolerance : 0),
      end_(network.timed().end()),
      labels_(network.problem().buffers()) {
    prices_.buffers.resize(network.problem().buffers(), {{}, {}});
    for (int i = 0; i <= network.problem().resources(); ++i) {
        Curve& toll = prices_.resources.emplace_back(Curve{{}, {}});
        for (int n = knots.first(i); n <= knots.last(i); ++n) {
            if (n == knots.first(i) || tolls[n] != tolls[n - 1] ||
                (n < knots.last(i) && tolls[n] != tolls[n + 1])) {
                toll.add(knots.time(n), tolls[n]);
            }
        }
    }
}

void Search::cost_of_going(const Link& link, Scratch& scratch) const {
    const Curve& toll = prices_.resources[link.resource];
    Curve& onwards = toll.knots() > 1 ? scratch.onwards : scratch.going;
    const double base =
        link.cost + link.holding * link.delay + (toll.knots() > 1 ? 0 : link.use * toll.values[0]);
    static const Curve nothing;
    const Curve& next = link.to == outside ? nothing : prices_.buffers[link.to];
    shift_earlier(next, link.delay, base, onwards);
    if (end_ < unlimited) {
        // What is under way at the horizon is held no longer.
        if (end_ <= link.delay) {
            onwards.values[0] -= link.holding * (link.delay - end_);
        } else if (link.to == outside && link.delay > 0) {
            onwards.add(end_ - link.delay, base);
        }
        if (onwards.times.back() < end_) {
            onwards.add(end_, base - link.holding * link.delay);
        }
    }
    if (toll.knots() > 1) {
        add_curves(onwards, link.use, toll, scratch.going);
    }
}

double Search::cost_of_going(const Link& link, double time) const {
    if (link.to != outside && prices_.buffers[link.to].knots() == 0) {
        return unlimited;
    }
    return link.cost + link.holding * std::min(link.delay, end_ - time) +
           link.use * prices_.resources[link.resource].after(time) +
           (link.to == outside ? 0.0 : prices_.buffers[link.to].after(time + link.delay));
}

// Labels are corrected in passes, each from the exit outwards. Three or four are usual, and tens
// where detours are long.
void Search::price(const std::vector<int>& buffers) {
    using Due = std::pair<double, int>;
    std::priority_queue<Due, std::vector<Due>, std::greater<>> due;
    decltype(due) later;
    int pass = 0;
    Scratch scratch;
    std::int64_t work = 0;
    const auto make_due = [&](int k) {
        const Curve& price = prices_.buffers[k];
        labels_[k].is_due = true;
        (labels_[k].pass == pass ? later : due).emplace(price.values[0] + price.values.back(), k);
    };
    const auto lower = [&](const Link& link) {
        cost_of_going(link, scratch);
        work += prices_.buffers[link.from].knots() + scratch.going.knots();
        if (take_lower(prices_.buffers[link.from], scratch.going,
                       network_.flow.stops[link.from].dearest, slack_, scratch.other)) {
            make_due(link.from);
        }
    };
    for (const int k : buffers) {
        if (end_ < unlimited) {
            prices_.buffers[k] = {{0, end_}, {network_.holding_at(k) * end_, 0}};
            make_due(k);
        }
        for (const Link& link : network_.links_from(k)) {
            if (link.to == outside) {
                lower(link);
            }
        }
    }
    for (int count = 0; !due.empty(); std::swap(due, later), ++pass) {
        while (!due.empty()) {
            const int k = due.top().second;
            due.pop();
            if (labels_[k].pass == pass || !labels_[k].is_due) {
                continue;
            }
            stop_point(++count);
            labels_[k] = {pass, labels_[k].count + 1, false};
            let_wait(prices_.buffers[k], network_.holding_at(k), scratch.other);
            thin_below(prices_.buffers[k], labels_[k].count <= most_thinnings ? tolerance_ : 0.0);
            for (const auto& [from, way] : network_.flow.stops[k].feeders) {
                lower(network_.links_from(from)[way]);
            }
        }
    }
    work_ += work;
}

void Search::price_all(Team& team) {
    team.for_each(static_cast<int>(network_.commodities.size()),
                  [&](int commodity, bool) { price(network_.commodities[commodity]); });
}

double Search::knots() const {
    double count = 0;
    for (const Curve& price : prices_.buffers) {
        count += price.knots();
    }
    return count;
}

double Search::earnings() const {
    double sum = 0;
    for (int n = 0; n < knots_.count(); ++n) {
        sum += tolls_[n] * knots_.capacity(n);
    }
    return sum;
}

OwnPrices Search::release() && {
    OwnPrices prices = std::move(prices_);
    prices.resources.pop_back();
    double highest = 0;
    for (const std::vector<Curve>* curves : {&prices.buffers, &prices.resources}) {
        for (const Curve& curve : *curves) {
            prices.end = std::max(prices.end, curve.knots() > 0 ? curve.times.back() : 0.0);
        }
    }
    for (Curve& price : prices.buffers) {
        price = scaled(std::move(price), 1 - price_margin);
        highest = std::max(highest, price.knots() > 0 ? std::ranges::max(price.values) : 0.0);
    }
    for (Curve& price : prices.buffers) {
        if (price.knots() == 0) {  // There is no way out of it.
            price.add(0, 2 * highest);
        }
    }
    for (Curve& toll : prices.resources) {
        if (end_ < unlimited && toll.times.back() < end_) {
            toll.add(end_, toll.values.back());
        }
    }
    return prices;
}

}  // namespace fluidopt::trips
