// What `solve` says about demand and orders.
#pragma once

#include <string>
#include <vector>

#include "fluidopt/orders.hpp"

namespace fluidopt::cli {

/// A question: what would one more unit cost that is due at this time?
struct Quote {
    std::string buffer;
    double due = 0;
};

/// From BUFFER@TIME, where the time may be a date. Throws InputError if the model has no such
/// demand.
[[nodiscard]] std::vector<Quote> parse_quotes(const Model& model,
                                              const std::vector<std::string>& texts);

/// The end of the summary: what is late, and the answers. Empty for a model without demand.
[[nodiscard]] std::string summarise_orders(const Model& model, const OrderBook& book,
                                           const std::vector<Quote>& quotes);

/// The solution's JSON, with the same added under "late" and "quotes".
[[nodiscard]] std::string with_orders(std::string json, const OrderBook& book,
                                      const std::vector<Quote>& quotes);

[[nodiscard]] bool has_demand(const Model& model);

}  // namespace fluidopt::cli
