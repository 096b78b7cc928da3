// Follows each buffer's demand through a plan, the earliest first.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "fluidopt/error.hpp"
#include "fluidopt/orders.hpp"
#include "solve/layout.hpp"
#include "solve/marginal_costs.hpp"
#include "solve/own_naming.hpp"

namespace fluidopt {
namespace {

/// Of all that is due by then: so little is the dust of a plan, and no order that waits.
constexpr double unnoticed_share = 1e-7;

/// The first time at which the rising curve is within dust of the amount, or at it if it gets there
/// on that same stretch. Infinite if it never is.
double time_of_reaching(const Curve& done, double amount) {
    const auto found = std::ranges::lower_bound(done.values, amount * (1 - unnoticed_share));
    const auto n = found - done.values.begin();
    if (found == done.values.end() || n == 0) {
        return n == 0 ? 0.0 : unlimited;
    }
    return std::lerp(done.times[n - 1], done.times[n],
                     std::min((amount - found[-1]) / (*found - found[-1]), 1.0));
}

class DemandHistory {
public:
    DemandHistory(const TimedProblem& timed, const OwnControl& plan, const Demand& demand)
        : problem_(timed.problem),
          demand_(demand),
          end_(end_of(timed, plan)),
          due_(level_curve(add_up(0, timed.deliveries(demand.backlog, end_), end_))),
          met_(level_curve(add_up(0, plan.activities[demand.filling], end_))) {}

    [[nodiscard]] OrderBook::Product product() const {
        OrderBook::Product product{problem_.buffer_names[demand_.stock], due_.values.back()};
        double last_time = 0;
        double last_due = 0;
        double last_waiting = 0;
        for_each_knot(due_, met_, [&](double time, double due, double met) {
            const double waiting = due - met > unnoticed_share * due ? due - met : 0.0;
            if (time == last_time) {
                product.late += std::min(due - last_due, waiting);
            } else if (waiting > 0 || last_waiting > 0) {
                product.late += due - last_due;
            }
            if (waiting > 0) {
                const double done = std::min(time_of_reaching(met_, due), end_);
                product.longest_wait =
                    std::max({product.longest_wait, done - time_of_reaching(due_, due),
                              time - time_of_reaching(due_, met + 2 * unnoticed_share * due)});
            }
            product.backlog_cost += problem_.holding_cost[demand_.backlog] * (time - last_time) *
                                    (last_waiting + waiting) / 2;
            product.unmet = last_waiting = waiting;
            last_time = time;
            last_due = due;
        });
        return product;
    }

    void add_orders(std::vector<OrderBook::Order>& orders) const {
        double ahead = 0;  // All that is due before the order, or at its time and listed first.
        double last_time = -1;
        for (const auto [time, amount] : problem_.dated(demand_.backlog)) {
            ahead = (std::exchange(last_time, time) == time ? ahead : due_.before(time)) + amount;
            const double missing = ahead - met_.after(time);
            const bool is_late = missing > unnoticed_share * ahead;
            const double done = is_late ? time_of_reaching(met_, ahead) : time;
            orders.push_back({problem_.buffer_names[demand_.stock], time, amount,
                              is_late ? std::min(missing, amount) : 0.0,
                              done < unlimited ? std::optional(done) : std::nullopt});
        }
    }

private:
    const Problem& problem_;
    const Demand& demand_;
    double end_;
    Curve due_;  ///< All that has fallen due by each time,
    Curve met_;  ///< and all that has been handed over.
};

}  // namespace

double OrderBook::Product::cost_of_one_more(double due) const {
    if (due_times.empty()) {
        throw InputError(fmt::format("the solution has no prices for the demand at '{}'", buffer));
    }
    if (!(due >= 0)) {
        throw InputError(fmt::format("the due time is {}, but must not be before the start", due));
    }
    const auto next = std::ranges::upper_bound(due_times, due) - due_times.begin();
    const double first = marginal_costs[next - 1];
    if (next == std::ssize(due_times) || due == due_times[next - 1]) {
        return first;
    }
    const double second = marginal_costs[next];
    return std::isinf(first + second)
               ? unlimited
               : std::lerp(first, second,
                           (due - due_times[next - 1]) / (due_times[next] - due_times[next - 1]));
}

OrderBook order_book(const Model& model, const Solution& solution) {
    const Problem problem = lower_to_show(model, solution);
    if (problem.demands.empty() && solution.plan) {
        return {};
    }
    const TimedProblem timed(problem);
    const OwnControl plan = own_plan(timed, solution);
    OrderBook book;
    for (const Demand& demand : problem.demands) {
        const DemandHistory history(timed, plan, demand);
        book.products.push_back(history.product());
        history.add_orders(book.orders);
    }
    if (solution.certificate && solution.objective == Objective::holding) {
        auto product = book.products.begin();
        for (Curve& costs : marginal_costs(timed, with_own_times(problem, *solution.certificate))) {
            product->due_times = std::move(costs.times);
            product->marginal_costs = std::move(costs.values);
            ++product;
        }
    }
    return book;
}

}  // namespace fluidopt
