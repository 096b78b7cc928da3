#include "report/groups.hpp"

#include <algorithm>
#include <set>

#include "base/disjoint_sets.hpp"
#include "report/bands.hpp"

namespace fluidopt::report {
namespace {

Grouping with_colours(Grouping grouping, const Timeline& timeline) {
    std::vector<double> held(grouping.names.size());
    for (std::size_t i = 0; i < timeline.stocks.size(); ++i) {
        held[grouping.of_stock[i]] += level_integral(timeline, timeline.stocks[i].levels);
    }
    for (std::size_t j = 0; j < grouping.of_flow.size(); ++j) {
        held[grouping.of_flow[j]] += level_integral(timeline, timeline.flows[j].under_way);
    }
    grouping.colours = pick_colours(held);
    return grouping;
}

/// Each stock's number, which for a processing model is its index.
Numbering stock_numbers(const Timeline& timeline) {
    Numbering stocks;
    for (const Timeline::Stock& stock : timeline.stocks) {
        stocks.add(stock.name);
    }
    return stocks;
}

/// The first that it takes from, or gives to if its work comes from outside.
const std::string& first_buffer(const Activity& activity) {
    return (activity.from.empty() ? activity.to : activity.from).front().first;
}

/// For each buffer, the first buffer that activities join it to.
std::vector<int> first_joined(const Processing& plant, const Numbering& buffers) {
    std::vector<int> first(buffers.names().size());
    DisjointSets sets(static_cast<int>(first.size()));
    for (const Activity& activity : plant.activities) {
        for (const Amounts* side : {&activity.from, &activity.to}) {
            for (const auto& [name, amount] : *side) {
                sets.join(buffers.at(first_buffer(activity)), buffers.at(name));
            }
        }
    }
    for (int k = 0; k < std::ssize(first); ++k) {
        first[k] = sets.find(k);
    }
    return first;
}

/// The whole words that the names start with: "gear" for "gear/saw" and "gear/hob".
std::string common_words(const std::vector<std::string>& names) {
    std::string start = names.front();
    if (names.size() == 1) {
        return start;
    }
    for (const std::string& name : names) {
        start.erase(std::mismatch(start.begin(), start.end(), name.begin(), name.end()).first,
                    start.end());
    }
    const char* separators = "/ _-.:@";
    const std::size_t last = start.find_last_of(separators);
    return last == std::string::npos
               ? ""
               : start.substr(0, start.find_last_not_of(separators, last) + 1);
}

/// Names each product by its buffers' common words, or else by its first buffer.
std::vector<std::string> product_names(const std::vector<std::vector<std::string>>& members) {
    std::vector<std::string> names(members.size());
    std::transform(members.begin(), members.end(), names.begin(), common_words);
    const std::multiset<std::string> all(names.begin(), names.end());
    for (std::size_t k = 0; k < names.size(); ++k) {
        const bool shared = std::next(all.lower_bound(names[k])) != all.upper_bound(names[k]);
        if (members[k].size() > 1 && (names[k].empty() || shared)) {
            names[k] = members[k].front() + " onwards";
        }
    }
    return names;
}

Grouping joined_buffers(const Processing& plant, const Timeline& timeline) {
    const Numbering buffers = stock_numbers(timeline);
    const std::vector<int> first = first_joined(plant, buffers);
    Grouping products{"product", "products"};
    std::vector<std::vector<std::string>> members;
    for (int i = 0; i < static_cast<int>(first.size()); ++i) {
        const int product =
            first[i] == i ? static_cast<int>(members.size()) : products.of_stock[first[i]];
        members.resize(std::max<std::size_t>(members.size(), product + 1));
        members[product].push_back(buffers.names()[i]);
        products.of_stock.push_back(product);
    }
    products.names = product_names(members);
    for (const Activity& activity : plant.activities) {
        products.of_flow.push_back(products.of_stock[buffers.at(first_buffer(activity))]);
    }
    return products;
}

Grouping commodities(const Network& network, const Timeline& timeline) {
    Grouping products{"commodity", "commodities"};
    Numbering names;
    for (const Commodity& commodity : network.commodities) {
        names.add(commodity.name);
    }
    for (const Timeline::Stock& stock : timeline.stocks) {
        products.of_stock.push_back(names.add(stock.commodity));
    }
    for (const Timeline::Flow& flow : timeline.flows) {
        products.of_flow.push_back(names.add(flow.commodity));
    }
    products.names = names.names();
    return products;
}

}  // namespace

int Numbering::add(const std::string& name) {
    const auto [entry, added] = numbers_.emplace(name, static_cast<int>(names_.size()));
    if (added) {
        names_.push_back(name);
    }
    return entry->second;
}

double level_integral(const Timeline& timeline, std::span<const double> levels) {
    double sum = 0;
    for (std::size_t n = 1; n < levels.size(); ++n) {
        const double length = timeline.times[n] - timeline.times[n - 1];
        sum += length * (levels[n - 1] + levels[n]) / 2;
    }
    return sum;
}

std::optional<Grouping> by_product(const Model& model, const Timeline& timeline) {
    const auto* plant = std::get_if<Processing>(&model.system);
    Grouping products = plant != nullptr ? joined_buffers(*plant, timeline)
                                         : commodities(std::get<Network>(model.system), timeline);
    if (products.names.size() < 2) {
        return std::nullopt;
    }
    return with_colours(std::move(products), timeline);
}

std::optional<Grouping> by_resource(const Model& model, const Timeline& timeline) {
    const auto* plant = std::get_if<Processing>(&model.system);
    if (plant == nullptr) {
        return std::nullopt;
    }
    std::unordered_map<std::string, std::string> awaited;
    for (const Activity& activity : plant->activities) {
        for (const auto& [buffer, amount] : activity.from) {
            if (!activity.uses.empty()) {
                awaited.emplace(buffer, activity.uses.front().first);
            }
        }
    }
    Grouping resources{"resource awaited", "resources"};
    Numbering names;
    for (const Timeline::Stock& stock : timeline.stocks) {
        resources.of_stock.push_back(
            names.add(stock.may_stay ? "may stay"
                                     : awaited.emplace(stock.name, "no resource").first->second));
    }
    resources.names = names.names();
    if (resources.names.size() < 2 || resources.names.size() == timeline.stocks.size()) {
        return std::nullopt;
    }
    return with_colours(std::move(resources), timeline);
}

std::optional<Grouping> by_staying(const Timeline& timeline) {
    if (std::ranges::none_of(timeline.stocks, &Timeline::Stock::may_stay)) {
        return std::nullopt;
    }
    Grouping states{"what may stay", "states", {"must leave", "may stay"}, {0, staying_hue}};
    for (const Timeline::Stock& stock : timeline.stocks) {
        states.of_stock.push_back(stock.may_stay ? 1 : 0);
    }
    return states;
}

Grouping by_place(const Model& model, const Timeline& timeline) {
    Grouping places = std::holds_alternative<Network>(model.system) ? Grouping{"node", "nodes"}
                                                                    : Grouping{"buffer", "buffers"};
    const Numbering names = stock_numbers(timeline);
    for (const Timeline::Stock& stock : timeline.stocks) {
        places.of_stock.push_back(names.at(stock.name));
    }
    places.names = names.names();
    std::vector<bool> must_leave(places.names.size());
    for (const Timeline::Stock& stock : timeline.stocks) {
        must_leave[names.at(stock.name)] = must_leave[names.at(stock.name)] || !stock.may_stay;
    }
    for (std::size_t k = 0; k < must_leave.size(); ++k) {
        places.names[k] += must_leave[k] ? "" : may_stay_mark;
    }
    return with_colours(std::move(places), timeline);
}

}  // namespace fluidopt::report
