#include "promises.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "fluidopt/error.hpp"
#include "model/problem.hpp"
#include "terminal.hpp"
#include "text/json_writer.hpp"
#include "text/text.hpp"

namespace fluidopt::cli {
namespace {

constexpr std::size_t late_shown = 8;
/// Amounts in a plan within the default gap have no more digits that mean anything.
constexpr int digits_shown = 5;

double parse_due(const Model& model, const std::string& quote, std::string_view text) {
    const TimeWords words(model);
    std::optional<double> due = io::parse_number(text);
    if (const auto date = parse_iso_date(text); date && words.start() && model.time_unit) {
        due = (*date - words.start().value_or(0)) / seconds_in(*model.time_unit);
    }
    if (!due || !std::isfinite(*due)) {
        throw InputError(fmt::format(
            "--quote {}: expected BUFFER@TIME, with a number or, if the model has a start, a date "
            "such as 2027-03-01 or 2027-03-01T16:00",
            io::quote(quote)));
    }
    if (*due < 0 || *due > model.horizon.value_or(unlimited)) {
        throw InputError(fmt::format("--quote {}: that is {}", io::quote(quote),
                                     *due < 0 ? "before the start" : "past the horizon"));
    }
    return *due;
}

double cost_of(const OrderBook& book, const Quote& quote) {
    return std::ranges::find(book.products, quote.buffer, &OrderBook::Product::buffer)
        ->cost_of_one_more(quote.due);
}

std::string late_orders(const Model& model, const OrderBook& book) {
    const TimeWords words(model);
    std::vector<OrderBook::Order> late;
    std::ranges::copy_if(book.orders, std::back_inserter(late),
                         [](const OrderBook::Order& order) { return order.late > 0; });
    if (late.empty()) {
        return "";
    }
    std::ranges::stable_sort(late, std::greater<>(), [](const OrderBook::Order& order) {
        return order.done_at.value_or(unlimited) - order.due;
    });
    std::vector<std::vector<std::string>> rows{
        {fmt::format("late orders: {} of {}", late.size(), book.orders.size()), "due", "amount",
         "of it late", "complete", "late by"}};
    for (const auto& [buffer, due, amount, missing, done_at] :
         std::span(late).first(std::min(late.size(), late_shown))) {
        rows.push_back({buffer, words.moment(due), format_number(amount, digits_shown),
                        format_number(missing, digits_shown),
                        done_at ? words.moment(*done_at) : "past the horizon",
                        done_at ? words.duration(*done_at - due) : ""});
    }
    return '\n' + format_table(rows) +
           (late.size() > late_shown ? "  These wait longest; --orders lists all.\n" : "");
}

/// For the buffers whose demand is not all orders.
std::string late_demand(const Model& model, const OrderBook& book) {
    std::vector<OrderBook::Product> late;
    for (const OrderBook::Product& product : book.products) {
        const Buffer& buffer = *std::ranges::find(std::get<Processing>(model.system).buffers,
                                                  product.buffer, &Buffer::name);
        if (product.late > 0 && buffer.demand_rate != Steps(0)) {
            late.push_back(product);
        }
    }
    std::ranges::stable_sort(late, std::greater<>(), &OrderBook::Product::backlog_cost);
    std::vector<std::vector<std::string>> rows{
        {"late demand", "demanded", "of it late", "never met", "longest wait", "backlog cost"}};
    for (const auto& product : std::span(late).first(std::min(late.size(), late_shown))) {
        rows.push_back({product.buffer, format_number(product.demanded, digits_shown),
                        format_number(product.late, digits_shown),
                        format_number(product.unmet, digits_shown),
                        TimeWords(model).duration(product.longest_wait),
                        format_number(product.backlog_cost, digits_shown)});
    }
    return late.empty() ? "" : '\n' + format_table(rows);
}

}  // namespace

bool has_demand(const Model& model) {
    const auto* system = std::get_if<Processing>(&model.system);
    return system != nullptr && std::ranges::any_of(system->buffers, has_own_demand);
}

std::vector<Quote> parse_quotes(const Model& model, const std::vector<std::string>& texts) {
    std::vector<std::string_view> known;
    if (const auto* system = std::get_if<Processing>(&model.system)) {
        for (const Buffer& buffer : system->buffers) {
            known.insert(known.end(), has_own_demand(buffer) ? 1 : 0, buffer.name);
        }
    }
    std::vector<Quote> quotes;
    for (const std::string& text : texts) {
        const std::size_t at = text.rfind('@');
        const double due =
            parse_due(model, text, at == std::string::npos ? "" : text.substr(at + 1));
        const std::string buffer = text.substr(0, at);
        if (std::ranges::count(known, buffer) == 0) {
            const auto near = io::nearest_word(buffer, known);
            throw InputError(
                fmt::format("--quote {}: {} is no buffer with demand, orders or a backlog_cost{}",
                            io::quote(text), io::quote(buffer),
                            near ? fmt::format("; did you mean {}?", io::quote(*near)) : ""));
        }
        quotes.push_back({buffer, due});
    }
    return quotes;
}

std::string summarise_orders(const Model& model, const OrderBook& book,
                             const std::vector<Quote>& quotes) {
    std::string text = late_orders(model, book) + late_demand(model, book);
    if (text.empty() && !book.products.empty()) {
        text = "\n  Nothing is late.\n";
    }
    std::vector<std::vector<std::string>> rows{{"one more unit of", "due", "would cost"}};
    for (const Quote& quote : quotes) {
        const double cost = cost_of(book, quote);
        rows.push_back({quote.buffer, TimeWords(model).moment(quote.due),
                        cost < unlimited ? format_number(cost, 4) : "cannot be there by then"});
    }
    return quotes.empty() ? text : text + '\n' + format_table(rows);
}

std::string with_orders(std::string json, const OrderBook& book, const std::vector<Quote>& quotes) {
    io::JsonWriter more;
    more.begin_object(io::JsonWriter::Layout::lines);
    more.key("late").begin_list(io::JsonWriter::Layout::lines);
    for (const OrderBook::Product& product : book.products) {
        if (product.late > 0) {
            more.begin_object();
            more.key("buffer").value(product.buffer);
            more.key("amount").value(product.late);
            more.key("unmet").value(product.unmet);
            more.key("longest_wait").value(product.longest_wait);
            more.key("backlog_cost").value(product.backlog_cost);
            more.end();
        }
    }
    more.end();
    more.key("quotes").begin_list(io::JsonWriter::Layout::lines);
    for (const Quote& quote : quotes) {
        more.begin_object();
        more.key("buffer").value(quote.buffer);
        more.key("due").value(quote.due);
        more.key("cost").value(cost_of(book, quote));
        more.end();
    }
    more.end();
    more.end();
    json.resize(json.rfind("\n}"));
    return json + ',' + more.finish().substr(1);
}

}  // namespace fluidopt::cli
