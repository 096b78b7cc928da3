// The LP's prices of the items are joined by lines. Each resource gets the least price at which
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

Curve curve_through(const Cells& cells, const Series& prices) {
    stop_point();
    Curve p{{cells.knots().begin() + 1, cells.knots().end()}, {prices.begin() + 1, prices.end()}};
    p.drop_needless_knots(same_worth);
    return p;
}

/// Where an activity needs several resources, only the LP knows how they share its profit.
void share_tolls(const Saddle& saddle, std::vector<Curve>& tolls) {
    std::vector<bool> is_shared(tolls.size());
    for (const Maker& maker : saddle.cells().plant().makers) {
        for (const Entry& use : maker.uses) {
            is_shared[use.index] = is_shared[use.index] || maker.uses.size() > 1;
        }
    }
    for (int i = 0; i < std::ssize(tolls); ++i) {
        if (is_shared[i]) {
            tolls[i] =
                scaled(lower_of(curve_through(saddle.cells(), saddle.resource_prices(i)), {}), -1);
        }
    }
}

/// What a unit of the activity earns at each time, or 0.
Curve profit_of(const TimedProblem& timed, const Maker& maker, Worth& worth) {
    Curve made = worth[maker.output];
    if (timed.problem.horizon && maker.delay > 0) {
        // What arrives later is worth nothing, but is not held for all of its delay.
        made = until(std::move(made), timed.end());
        made.add(timed.end(), 0);
        made.add(timed.end() + maker.delay,
                 timed.delays.holding[maker.activity] * maker.delay / maker.gives);
    }
    const Curve loss = sum_of(worth.cost_of_making(maker.activity, maker.output), -maker.gives,
                              delayed(made, -maker.delay, 0));
    return scaled(lower_of(loss, {}), -1);
}

/// `worth` must read its prices of the resources from `prices`.
void stop_profits(const Plant& plant, Worth& worth, OwnPrices& prices) {
    const auto charge = [&](const Entry& use, const Curve& profit) {
        Curve& toll = prices.resources[use.index];
        toll = sum_of(toll, 1 / use.value, profit);
        toll.drop_needless_knots(same_worth);
    };
    for (const int m : plant.bottom_up) {
        stop_point();
        const Maker& maker = plant.makers[m];
        if (maker.uses.empty()) {
            worth[maker.output] =
                lower_of(worth[maker.output], worth.cost_by(maker.activity, maker.output));
            continue;
        }
        // The price of a resource that is closed costs the bound nothing.
        for (const Entry& use : maker.uses.subspan(1)) {
            const Curve profit = profit_of(plant.timed, maker, worth);
            charge(use,
                   lower_of(profit, while_closed(plant.timed.capacity[use.index],
                                                 std::ranges::max(profit.values), prices.end)));
        }
        charge(maker.uses[0], profit_of(plant.timed, maker, worth));
    }
}

/// Ends them with the cells. Each has an equal share of the allowance.
void trim_tolls(const Cells& cells, double allowance, OwnPrices& prices) {
    const Problem& problem = cells.plant().timed.problem;
    for (int i = 0; i < problem.resources(); ++i) {
        const Series capacity = cells.capacity(i);
        const double total = std::accumulate(capacity.begin(), capacity.end(), 0.0);
        Curve& toll = prices.resources[i];
        toll = until(std::move(toll), prices.end);
        if (total > 0 && allowance > 0) {
            toll = simplified(std::move(toll), allowance / problem.resources() / total);
        }
        if (!problem.horizon) {
            toll.add(prices.end, 0);
        }
    }
}

}  // namespace

OwnPrices prices_of(const Saddle& saddle, double allowance) {
    const Plant& plant = saddle.cells().plant();
    const Problem& problem = plant.timed.problem;
    const auto items = static_cast<int>(plant.items.size());

    OwnPrices prices =
        OwnPrices::zeros(problem.buffers(), problem.resources(), saddle.cells().division().end);
    double highest = natural_price(problem);
    for (int k = 0; k < items; ++k) {
        prices.buffers[k] = curve_through(saddle.cells(), saddle.item_prices(k));
        const auto [least, most] = std::ranges::minmax(prices.buffers[k].values);
        highest = std::max({highest, -least, most});
    }
    Worth worth(plant.timed, prices, prices.end, out_of_reach * highest);
    share_tolls(saddle, prices.resources);
    stop_profits(plant, worth, prices);
    trim_tolls(saddle.cells(), allowance, prices);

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
