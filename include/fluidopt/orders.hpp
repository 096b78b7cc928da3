// How a solution meets demand and orders: what is late, and what one more unit would cost.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fluidopt/model.hpp"
#include "fluidopt/solution.hpp"

namespace fluidopt {

/// Each buffer serves its demand and orders as they fall due, the earliest first.
struct OrderBook {
    struct Order {
        std::string buffer;
        double due = 0;
        double amount = 0;
        double late = 0;                  ///< The part of it that is not there when it is due.
        std::optional<double> done_at{};  ///< When all of it is, unless that is past the horizon.
    };
    /// A buffer with demand, orders or a backlog cost.
    struct Product {
        std::string buffer;
        double demanded = 0;      ///< Until the plan ends,
        double late = 0;          ///< the part of that which has to wait,
        double unmet = 0;         ///< and the part that still waits at the horizon.
        double longest_wait = 0;  ///< Up to the horizon.
        double backlog_cost = 0;  ///< What all that waiting costs.
        /// From 0, never falling. A repeated time is a jump. Empty if the prices are not on costs.
        std::vector<double> due_times{};
        /// What one more unit due at each of those would cost. Linear in between, and constant
        /// after the last. Infinite where it could not be there in time, and may not be late.
        std::vector<double> marginal_costs{};

        /// The same at any time. Throws InputError if there are no such prices.
        [[nodiscard]] double cost_of_one_more(double due) const;
    };

    std::vector<Product> products{};  ///< In the model's order.
    std::vector<Order> orders{};      ///< By buffer, and then by time. None is past the horizon.
};

/// Empty for a model without demand. Throws InputError as `timeline` does.
[[nodiscard]] OrderBook order_book(const Model& model, const Solution& solution);

/// One row for each order.
[[nodiscard]] std::string to_csv(const Model& model, const OrderBook& book);

}  // namespace fluidopt
