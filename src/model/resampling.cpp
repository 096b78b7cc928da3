#include "model/resampling.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

namespace fluidopt {

std::vector<double> merge_times(const std::vector<double>& first,
                                const std::vector<double>& second) {
    std::vector<double> times;
    std::set_union(first.begin(), first.end(), second.begin(), second.end(),
                   std::back_inserter(times));
    return times;
}

Control on_times(const Control& control, const std::vector<double>& times) {
    Control result{times, Table(static_cast<int>(times.size()) - 1, control.amounts.columns())};
    for (int n = 0, own = 0; n < result.intervals() && own < control.intervals(); ++n) {
        const double length = control.times[own + 1] - control.times[own];
        const double share = length > 0 ? (times[n + 1] - times[n]) / length : 1.0;
        std::ranges::transform(control.amounts[own], result.amounts[n].begin(),
                               [share](double amount) { return amount * share; });
        own += static_cast<int>(times[n + 1] == control.times[own + 1]);
    }
    return result;
}

Prices on_times(const Prices& prices, const std::vector<double>& times) {
    const int knots = static_cast<int>(times.size());
    Prices result{times, Table(knots, prices.buffers.columns()),
                  Table(knots, prices.resources.columns())};
    for (int knot = 0, before = 0; knot < knots; ++knot) {
        if (knot > 0 && before + 1 < prices.knots() && times[knot] == prices.times[before + 1]) {
            ++before;
        }
        const int after = std::min(before + 1, prices.knots() - 1);
        const double length = prices.times[after] - prices.times[before];
        const double share = length > 0 ? (times[knot] - prices.times[before]) / length : 0.0;
        for (const auto table : {&Prices::buffers, &Prices::resources}) {
            std::ranges::transform((prices.*table)[before], (prices.*table)[after],
                                   (result.*table)[knot].begin(),
                                   [share](double a, double b) { return std::lerp(a, b, share); });
        }
    }
    return result;
}

Control continued(Control control, const SteadyRates& steady, double end) {
    for (int row = steady.row_at(control.times.back()); control.times.back() < end; ++row) {
        const double start = control.times.back();
        control.times.push_back(
            row + 1 < std::ssize(steady.times) ? std::min(end, steady.times[row + 1]) : end);
        control.amounts.resize(control.intervals());
        for (int j = 0; row >= 0 && j < control.amounts.columns(); ++j) {
            control.amounts[control.intervals() - 1][j] =
                steady.rates[row][j] * (control.times.back() - start);
        }
    }
    return control;
}

}  // namespace fluidopt
