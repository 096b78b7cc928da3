#include "import/case_horizon.hpp"

#include <algorithm>
#include <cmath>

#include "model/time_words.hpp"

namespace fluidopt::io {
namespace {

/// The count of work ignores that machines wait for each other, and for the next shift.
constexpr double horizon_slack = 1.25;

/// For each machine, the time that it needs for all orders and work in progress. Stock is not set
/// against them. The machines of a step share it so as to finish together.
std::vector<double> busy_times(const CaseItems& all, const std::vector<double>& capacity) {
    const std::vector<CaseItem>& items = all.items();
    std::vector<double> needed(items.size());
    std::vector<double> busy(capacity.size());
    for (const std::size_t number : all.parents_first()) {
        const CaseItem& item = items[number];
        for (const Dated& order : item.stock.orders) {
            needed[number] += order.amount;
        }
        for (const CaseItem::Component& component : item.components) {
            needed[component.item] += needed[number] * component.quantity;
        }
        double wip = 0;
        for (const RouteStep& step : item.route) {
            wip += step.wip.value_or(0);
            double rate = 0;
            for (const RouteStep::Choice& choice : step.choices) {
                rate += choice.time > 0 ? capacity[choice.machine] / choice.time : unlimited;
            }
            for (const RouteStep::Choice& choice : step.choices) {
                busy[choice.machine] += rate > 0 ? std::max(needed[number], wip) / rate : 0;
            }
        }
    }
    return busy;
}

/// The longest chain of lead times and delays.
double longest_lead_time(const CaseItems& all) {
    std::vector<double> lead(all.items().size());
    const std::vector<std::size_t> order = all.parents_first();
    double longest = 0;
    for (std::size_t i = order.size(); i-- > 0;) {
        const CaseItem& item = all.items()[order[i]];
        double made = 0;
        for (const CaseItem::Component& component : item.components) {
            made = std::max(made, lead[component.item]);
        }
        for (const RouteStep& step : item.route) {
            made += std::ranges::max(step.choices, {}, &RouteStep::Choice::delay).delay;
        }
        lead[order[i]] = std::max(made, item.purchase ? item.purchase->lead_time : 0);
        longest = std::max(longest, lead[order[i]]);
    }
    return longest;
}

}  // namespace

double rough_horizon(const CaseItems& items, const CaseMachines& machines, TimeUnit unit) {
    const double unit_seconds = seconds_in(unit);
    double last_order = 0;
    double last_delivery = 0;
    for (const CaseItem& item : items.items()) {
        for (const Dated& order : item.stock.orders) {
            last_order = std::max(last_order, order.time);
        }
        for (const Dated& delivery : item.stock.deliveries) {
            last_delivery = std::max(last_delivery, delivery.time);
        }
    }
    std::vector<double> capacity(machines.names().size());
    for (std::size_t machine = 0; machine < capacity.size(); ++machine) {
        capacity[machine] = machines.mean_capacity(machine);
    }
    const std::vector<double> busy = busy_times(items, capacity);
    const double ready = std::max(longest_lead_time(items), last_delivery);
    double end = std::max(last_order, ready) * unit_seconds;
    for (std::size_t machine = 0; machine < busy.size(); ++machine) {
        const double done = (ready + busy[machine]) * unit_seconds;
        end = std::max(end, done + machines.time_closed(machine, horizon_slack * done));
    }
    const double step =
        machines.has_shifts() ? week_seconds : (end >= day_seconds ? day_seconds : unit_seconds);
    return step * std::ceil(horizon_slack * end / step);
}

}  // namespace fluidopt::io
