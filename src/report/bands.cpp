#include "report/bands.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <numeric>

#include "report/script_data.hpp"

namespace fluidopt::report {

std::vector<int> largest(std::span<const double> weights, int count) {
    std::vector<int> order(weights.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](int left, int right) { return weights[left] > weights[right]; });
    order.resize(std::min<std::size_t>(order.size(), count));
    return order;
}

std::vector<int> pick_colours(std::span<const double> weights, int count) {
    std::vector<int> chosen = largest(weights, count);
    std::sort(chosen.begin(), chosen.end());
    std::vector<int> colours(weights.size(), grey);
    int next = 0;
    for (const int group : chosen) {
        colours[group] = next++;
    }
    return colours;
}

void Bands::add(int group, std::string_view name, int colour, std::span<const double> values) {
    if (std::all_of(values.begin(), values.end(), [](double value) { return value == 0; })) {
        return;
    }
    if (colour == grey) {
        grey_groups_.insert(group);
    }
    Band& band = bands_[colour == grey ? std::numeric_limits<int>::max() : group];
    if (band.values.empty()) {
        band = {std::string(name), colour, std::vector<double>(length_)};
    }
    for (std::size_t k = 0; k < length_; ++k) {
        band.values[k] += values[k];
    }
}

std::string Bands::json(int digits) const {
    std::vector<const Band*> order;
    order.reserve(bands_.size());
    for (const auto& [group, band] : bands_) {
        order.push_back(&band);
    }
    // Work under way lies on top of all that waits, the grey band included.
    std::stable_partition(order.begin(), order.end(),
                          [](const Band* band) { return band->colour < first_dotted; });
    std::vector<std::string> items;
    for (const Band* next : order) {
        const Band& band = *next;
        const bool mixed = band.colour == grey && grey_groups_.size() > 1;
        const std::string name =
            mixed ? fmt::format("{} other {}", grey_groups_.size(), plural_) : band.name;
        items.push_back(JsonObject()
                            .text("name", name)
                            .number("colour", band.colour)
                            .set("values", json_numbers(band.values, digits))
                            .json());
    }
    return json_list(items);
}

Knots::Knots(std::span<const double> all_times) {
    constexpr int samples = 100;
    const int count = static_cast<int>(all_times.size());
    if (count <= 3 * samples) {
        kept_.resize(count);
        std::iota(kept_.begin(), kept_.end(), 0);
    } else {
        std::set<int> kept = {0, 1, count - 1};
        for (int k = 1; k < samples; ++k) {
            kept.insert(static_cast<int>(1.0 * k * count / samples));
            // Both ends of an interval, so that a long one is never averaged with its neighbours.
            const double time = all_times.back() * k / samples;
            const auto end = std::upper_bound(all_times.begin() + 1, all_times.end() - 1, time);
            const int index = static_cast<int>(end - all_times.begin());
            kept.insert({index - 1, index});
        }
        kept_.assign(kept.begin(), kept.end());
    }
    times_ = pick(all_times);
}

std::vector<double> Knots::pick(std::span<const double> values) const {
    std::vector<double> picked;
    picked.reserve(kept_.size());
    for (const int index : kept_) {
        picked.push_back(values[index]);
    }
    return picked;
}

std::vector<double> Knots::sums(std::span<const double> amounts, double scale) const {
    std::vector<double> result(intervals());
    for (std::size_t k = 0; k < result.size(); ++k) {
        result[k] = scale * std::accumulate(amounts.begin() + kept_[k],
                                            amounts.begin() + kept_[k + 1], 0.0);
    }
    return result;
}

std::vector<double> Knots::rates(std::span<const double> amounts, double scale) const {
    std::vector<double> result = sums(amounts, scale);
    for (std::size_t k = 0; k < result.size(); ++k) {
        const double length = times_[k + 1] - times_[k];
        result[k] = length > 0 ? result[k] / length : 0;
    }
    return result;
}

void add_series(std::vector<double>& sum, const std::vector<double>& values) {
    sum.resize(std::max(sum.size(), values.size()));
    std::transform(values.begin(), values.end(), sum.begin(), sum.begin(), std::plus());
}

}  // namespace fluidopt::report
