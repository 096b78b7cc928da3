// The section on demand and orders.
#include <algorithm>
#include <numeric>

#include "report/plan_charts.hpp"

namespace fluidopt::report {
namespace {

/// At up to 4 kB each, their prices take less than a third of a page of 3 MB.
constexpr int most_priced_products = 200;

std::string backlog_chart(const PlanView& plan) {
    const std::vector<Timeline::Stock>& stocks = plan.timeline.stocks;
    std::vector<double> waited(stocks.size());
    std::ranges::transform(stocks, waited.begin(), [&](const Timeline::Stock& stock) {
        return level_integral(plan.timeline, stock.backlog);
    });
    // While every buffer has a colour, this is the one that it has in the chart of levels.
    const std::vector<int> colours = pick_colours(waited);
    Bands bands(plan.knots.times().size(), "buffers");
    for (int i = 0; i < std::ssize(stocks); ++i) {
        if (waited[i] > 0) {
            bands.add(i, stocks[i].name, colours[i], plan.knots.pick(stocks[i].backlog));
        }
    }
    return json_list({JsonObject().text("by", "buffer").set("bands", bands.json(5)).json()});
}

/// Those whose lateness costs most come first, and then those with most demand.
std::string product_rows(const OrderBook& book, bool with_prices) {
    std::vector<const OrderBook::Product*> products;
    products.reserve(book.products.size());
    for (const OrderBook::Product& product : book.products) {
        products.push_back(&product);
    }
    std::ranges::stable_sort(products, std::greater(), [](const OrderBook::Product* product) {
        return std::pair(product->backlog_cost, product->demanded);
    });
    products.resize(std::min<std::size_t>(products.size(), most_table_rows));
    std::vector<std::string> rows;
    for (const OrderBook::Product* product : products) {
        JsonObject row;
        row.text("name", product->buffer).number("demanded", product->demanded);
        row.number("late", product->late).number("unmet", product->unmet);
        row.number("longestWait", product->longest_wait).number("cost", product->backlog_cost);
        if (with_prices && !product->due_times.empty() && rows.size() < most_priced_products) {
            const Knots knots(product->due_times);
            row.set("times", json_numbers(knots.times(), 7));
            row.set("prices", json_numbers(knots.pick(product->marginal_costs), 4));
        }
        rows.push_back(row.json());
    }
    return json_list(rows);
}

/// Sets the orders that wait longest, and how many wait at all.
void add_late_orders(JsonObject& demand, const OrderBook& book) {
    std::vector<const OrderBook::Order*> late;
    std::vector<double> waits;
    for (const OrderBook::Order& order : book.orders) {
        if (order.late > 0) {
            late.push_back(&order);
            waits.push_back(order.done_at.value_or(unlimited) - order.due);
        }
    }
    std::vector<std::string> rows;
    for (const int k : largest(waits, most_table_rows)) {
        const OrderBook::Order& order = *late[k];
        JsonObject row;
        row.text("name", order.buffer).number("due", order.due).number("amount", order.amount);
        row.number("late", order.late).number("doneAt", order.done_at.value_or(unlimited));
        rows.push_back(row.json());
    }
    demand.set("lateOrders", json_list(rows)).number("lateCount", static_cast<double>(late.size()));
}

}  // namespace

void add_demand(JsonObject& data, const PlanView& plan, const OrderBook& book, bool with_prices) {
    if (book.products.empty()) {
        return;
    }
    const auto total = [&](double OrderBook::Product::*field) {
        return std::accumulate(
            book.products.begin(), book.products.end(), 0.0,
            [&](double sum, const OrderBook::Product& product) { return sum + product.*field; });
    };
    JsonObject demand;
    demand.number("demanded", total(&OrderBook::Product::demanded));
    demand.number("late", total(&OrderBook::Product::late));
    demand.number("unmet", total(&OrderBook::Product::unmet));
    demand.number("cost", total(&OrderBook::Product::backlog_cost));
    demand.number("orderCount", static_cast<double>(book.orders.size()));
    demand.number("productCount", static_cast<double>(book.products.size()));
    demand.set("backlog", backlog_chart(plan)).set("products", product_rows(book, with_prices));
    add_late_orders(demand, book);
    data.set("demand", demand.json());
}

}  // namespace fluidopt::report
