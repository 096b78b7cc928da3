// How a solution meets demand and orders.
#include "fluidopt/orders.hpp"

#include <algorithm>

#include "bindings.hpp"

namespace fluidopt::python {
namespace {

nb::dict order_columns(const OrderBook& book) {
    using Order = OrderBook::Order;
    nb::dict columns;
    columns["buffer"] = column(book.orders, &Order::buffer);
    columns["due"] = column(book.orders, &Order::due);
    columns["amount"] = column(book.orders, &Order::amount);
    columns["late"] = column(book.orders, &Order::late);
    columns["done_at"] = column(book.orders, &Order::done_at);
    return columns;
}

nb::dict product_columns(const OrderBook& book) {
    using Product = OrderBook::Product;
    nb::dict columns;
    columns["buffer"] = column(book.products, &Product::buffer);
    columns["demanded"] = column(book.products, &Product::demanded);
    columns["late"] = column(book.products, &Product::late);
    columns["unmet"] = column(book.products, &Product::unmet);
    columns["longest_wait"] = column(book.products, &Product::longest_wait);
    columns["backlog_cost"] = column(book.products, &Product::backlog_cost);
    return columns;
}

nb::object costs_of_one_more(const OrderBook& book, const std::string& buffer,
                             std::vector<double> times) {
    const auto product = std::ranges::find(book.products, buffer, &OrderBook::Product::buffer);
    if (product == book.products.end()) {
        throw nb::key_error(buffer.c_str());
    }
    std::ranges::transform(times, times.begin(),
                           [&](double due) { return product->cost_of_one_more(due); });
    return to_array(std::move(times));
}

}  // namespace

void bind_orders(nb::module_& module) {
    nb::class_<OrderBook>(module, "OrderBook")
        .def("orders", &order_columns)
        .def("products", &product_columns)
        .def("cost_of_one_more", &costs_of_one_more);
    module.def("order_book", &order_book, WithoutGil());
}

}  // namespace fluidopt::python
