// The LP's prices of the items are made into curves. Each resource gets the least price at which
// none of its users earns, so an error costs only while it lasts. The items then get the best
// prices that go with those.
#include "orders/proof.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "certify/completion.hpp"
#include "certify/own_repair.hpp"
#include "certify/price_rules.hpp"
#include "orders/worth.hpp"

namespace fluidopt::orders {
namespace {

/// Of the highest price in the LP or the model: the worth of what cannot be had.
constexpr double out_of_reach = 4;
/// A price that rises at a point by more than at both its neighbours has a jump there. Its slopes
/// then move towards theirs by this many times the excess, so that noise makes only small jumps.
constexpr double sharpness = 4;

/// The LP's price in a cell belongs to its middle, and a line from one middle to the next keeps its
/// rules. But at an order, or where a machine opens or closes, the price jumps between two cells.
Curve price_curve(const Series& falls, const Series& times, const std::vector<bool>& is_due,
                  double most_fall) {
    const int count = static_cast<int>(times.size()) - 1;
    Series middles(count + 2);
    for (int n = count; n > 0; --n) {
        middles[n] = middles[n + 1] + falls[n];
    }
    const auto fall_at = [&](int n) { return n < 1 || n >= count ? most_fall : falls[n]; };
    Curve p{{0.0}, {middles[1] + most_fall / 2}};
    for (int n = 1; n <= count; ++n) {
        p.add(std::midpoint(times[n - 1], times[n]), middles[n]);
        const double left = fall_at(n - 1);
        const double right = fall_at(n + 1);
        const double excess = std::min(left, right) - falls[n];
        double before = std::min(left, falls[n] + sharpness * excess);
        double after = std::min(right, falls[n] + sharpness * excess);
        if (is_due[n]) {
            before = std::max(left, falls[n]);
            after = std::max(right, 2 * falls[n] - before);
        }
        if (n == count) {
            p.add(times[n], middles[n] - left / 2);
        } else if (is_due[n] || excess > 0) {
            p.add(times[n], middles[n] - before / 2);
            p.add(times[n], middles[n + 1] + after / 2);
        }
    }
    p.drop_needless_knots(same_worth);
    return p;
}

Curve price_of_item(const Saddle& saddle, int item, const Series& times) {
    stop_point();
    const EvenCells& cells = saddle.cells();
    const Problem& problem = cells.plant.timed.problem;
    const Demand* demand = cells.plant.items[item].demand;
    const double holding = problem.holding_cost[item];
    std::vector<bool> is_due(times.size());
    for (const Dated& order :
         demand != nullptr ? problem.dated(demand->backlog) : std::span<const Dated>()) {
        is_due[std::lround(cells.position(order.time))] = true;
    }
    Curve p = price_curve(saddle.falls(item), times, is_due, holding * cells.length());
    // An order could be a little late, so its worth can fall no faster than lateness costs.
    if (demand != nullptr && demand->may_be_late) {
        p = least_until_then(std::move(p), problem.holding_cost[demand->backlog], cells.end);
    }
    for (int n = 0; n < p.knots() && !problem.must_empty(item); ++n) {
        p.values[n] = std::min(p.values[n], holding * (cells.end - p.times[n]));
    }
    return p;
}

/// `worth` must read its prices of the resources from `tolls`.
void stop_profits(const Plant& plant, Worth& worth, std::vector<Curve>& tolls) {
    for (const int m : plant.bottom_up) {
        stop_point();
        const Maker& maker = plant.makers[m];
        Curve& made = worth[maker.output];
        if (maker.uses.empty()) {
            made = lower_of(made, worth.cost_by(maker.activity, maker.output));
            continue;
        }
        const auto [i, time] = maker.uses[0];
        const Curve loss = sum_of(worth.cost_of_making(maker.activity, maker.output), -maker.gives,
                                  delayed(made, -maker.delay, 0));
        tolls[i] = sum_of(tolls[i], -1 / time, lower_of(loss, {}));
        tolls[i].drop_needless_knots(same_worth);
    }
}

/// So that nothing is worth making while a resource is closed, or is charged for after the end.
void close_resources(const Plant& plant, double never, OwnPrices& prices) {
    std::vector<double> closing(prices.resources.size());
    for (const Maker& maker : plant.makers) {
        double stake = maker.gives;
        for (const Entry& input : maker.inputs) {
            stake += input.value;
        }
        for (const auto [i, time] : maker.uses) {
            closing[i] = std::max(closing[i], never * stake / time);
        }
    }
    for (std::size_t i = 0; i < closing.size(); ++i) {
        Curve q = until(std::move(prices.resources[i]), prices.end);
        if (!plant.timed.problem.horizon) {
            q.add(prices.end, 0);
        }
        prices.resources[i] =
            higher_of(q, while_closed(plant.timed.capacity[i], closing[i], prices.end));
    }
}

}  // namespace

OwnPrices prices_of(const Saddle& saddle) {
    const Plant& plant = saddle.cells().plant;
    const Problem& problem = plant.timed.problem;
    const auto items = static_cast<int>(plant.items.size());
    const Series times = saddle.cells().times();
    OwnPrices prices = OwnPrices::zeros(problem.buffers(), problem.resources(), times.back());
    double highest = natural_price(problem);
    for (int k = 0; k < items; ++k) {
        prices.buffers[k] = price_of_item(saddle, k, times);
        const auto [least, most] = std::ranges::minmax(prices.buffers[k].values);
        highest = std::max({highest, -least, most});
    }
    Worth worth(plant.timed, prices, prices.end, out_of_reach * highest);
    stop_profits(plant, worth, prices.resources);
    close_resources(plant, out_of_reach * highest, prices);

    std::vector<std::size_t> made(items);
    for (int k = 0; k < items; ++k) {
        if (plant.items[k].makers.empty()) {
            worth[k] = worth.cheapest(k);
        }
    }
    for (const int m : plant.bottom_up) {
        if (const int k = plant.makers[m].output; ++made[k] == plant.items[k].makers.size()) {
            worth[k] = worth.cheapest(k);
        }
    }
    for (int k = 0; k < items; ++k) {
        prices.buffers[k] = scaled(std::move(worth[k]), -1);
    }
    complete(problem, prices);
    std::ignore = repair_prices(plant.timed, prices);
    return prices;
}

}  // namespace fluidopt::orders
