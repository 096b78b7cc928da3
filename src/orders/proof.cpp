// The LP's prices of the items are joined by lines. Each resource gets the least price at which
// none of its users earns, so an error costs only while it lasts. In a plain plant, the items
// then get the best prices that go with those.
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
    // What arrives after the horizon is worth nothing, but is not held for all of its delay.
    const bool is_cut_off = timed.problem.horizon && maker.delay > 0;
    Curve loss = worth.cost_of_starting(maker.activity);
    if (is_cut_off) {
        const Curve saved{{0, timed.end(), timed.end() + maker.delay}, {0, 0, maker.delay}};
        loss = sum_of(loss, -timed.delays.holding[maker.activity], delayed(saved, -maker.delay, 0));
    }
    for (const auto [k, given] : maker.outputs) {
        Curve made = worth[k];
        if (is_cut_off) {
            made = until(std::move(made), timed.end());
            made.add(timed.end(), 0);
        }
        loss = sum_of(loss, -given, delayed(made, -maker.delay, 0));
    }
    return scaled(lower_of(loss, {}), -1);
}

/// Lowers the worth of what is pulled through activities that have no resource to charge.
void stop_free_profits(const Plant& plant, double end, Worth& worth) {
    for (const int m : plant.bottom_up) {
        stop_point();
        const Maker& maker = plant.makers[m];
        if (const int k = maker.main.index;
            maker.uses.empty() && k >= 0 && (plant.items[k].is_pulled || maker.inputs.empty())) {
            worth[k] = until(lower_of(worth[k], worth.cost_by(maker.activity, k)), end);
            if (plant.items[k].storage == unlimited) {
                worth[k] = least_until_then(worth[k], plant.timed.problem.holding_cost[k], end);
            }
        }
    }
}

/// `worth` must read its prices of the resources from `prices`.
void charge_profits(const Plant& plant, Worth& worth, OwnPrices& prices) {
    const auto charge = [&](const Entry& use, const Curve& profit) {
        Curve& toll = prices.resources[use.index];
        toll = sum_of(toll, 1 / use.value, profit);
        toll.drop_needless_knots(same_worth);
    };
    for (const int m : plant.bottom_up) {
        stop_point();
        const Maker& maker = plant.makers[m];
        if (maker.uses.empty()) {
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

/// Likewise. An error in an item's price is paid for each unit that could pass, as a resource's
/// price follows whichever of its users earns most.
void trim_worth(const Cells& cells, double allowance, OwnPrices& prices) {
    const Plant& plant = cells.plant();
    const std::vector<Item>& items = plant.items;
    for (int k = 0; k < std::ssize(items); ++k) {
        stop_point();
        double total = cells.supply(k).back() + cells.demand(k).back();
        for (const std::vector<Entry>* list : {&items[k].givers, &items[k].takers}) {
            for (const auto [m, amount] : *list) {
                const Maker& maker = plant.makers[m];
                total += maker.uses.empty()
                             ? 0.0
                             : amount * plant.timed.highest_rate(maker.activity) * prices.end;
            }
        }
        if (total > 0 && allowance > 0) {
            prices.buffers[k] = simplified(std::move(prices.buffers[k]),
                                           allowance / static_cast<double>(items.size()) / total);
        }
    }
}

/// Each item of a plain plant gets the cheapest way of having it.
void raise_worth(const Plant& plant, Worth& worth) {
    for (int k = 0; k < std::ssize(plant.items); ++k) {
        if (plant.items[k].makers.empty()) {
            worth[k] = worth.cheapest(k);
        }
    }
    std::vector<std::size_t> made(plant.items.size());
    for (const int m : plant.bottom_up) {
        if (const int k = plant.makers[m].main.index; ++made[k] == plant.items[k].makers.size()) {
            worth[k] = worth.cheapest(k);
        }
    }
}

/// The judge forgives a profit that is a rounding error of the items' prices, but not one of a
/// resource's price, which may be far higher.
void cover_rounding(const Plant& plant, OwnPrices& prices) {
    for (Curve& toll : prices.resources) {
        const double margin = same_worth * std::ranges::max(toll.values);
        std::for_each(toll.values.begin(),
                      toll.values.end() - (plant.timed.problem.horizon ? 0 : 1),
                      [&](double& value) { value += margin; });
    }
}

/// The repair stops all other profits that have no resource to charge.
void take_over(const Plant& plant, Worth& worth, OwnPrices& prices) {
    for (int k = 0; k < std::ssize(plant.items); ++k) {
        prices.buffers[k] = scaled(worth[k], -1);
    }
    complete(plant.timed.problem, prices);
    std::ignore = repair_prices(plant.timed, prices);
    for (int k = 0; k < std::ssize(plant.items); ++k) {
        worth[k] = scaled(prices.buffers[k], -1);
    }
}

}  // namespace

OwnPrices prices_of(const Saddle& saddle, double allowance) {
    const Plant& plant = saddle.cells().plant();
    const Problem& problem = plant.timed.problem;

    OwnPrices prices =
        OwnPrices::zeros(problem.buffers(), problem.resources(), saddle.cells().division().end);
    double highest = natural_price(problem);
    for (int k = 0; k < std::ssize(plant.items); ++k) {
        prices.buffers[k] = curve_through(saddle.cells(), saddle.item_prices(k));
        const auto [least, most] = std::ranges::minmax(prices.buffers[k].values);
        highest = std::max({highest, -least, most});
    }
    if (!plant.is_plain) {
        trim_worth(saddle.cells(), allowance, prices);
    }
    Worth worth(plant.timed, prices, prices.end, out_of_reach * highest);
    share_tolls(saddle, prices.resources);
    stop_free_profits(plant, prices.end, worth);
    if (!plant.is_plain) {
        take_over(plant, worth, prices);
    }
    charge_profits(plant, worth, prices);
    trim_tolls(saddle.cells(), plant.is_plain ? allowance : 0, prices);
    if (plant.is_plain) {
        raise_worth(plant, worth);
        take_over(plant, worth, prices);
    }
    cover_rounding(plant, prices);
    return prices;
}

}  // namespace fluidopt::orders
