#include "saddle/lp.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace fluidopt::saddle {

int Lp::list_of(const std::function<bool(int)>& may_rise_at) {
    std::vector<int> points;
    for (int n = 1; n <= last + 1; ++n) {
        if (n > last || may_rise_at(n)) {
            points.push_back(n);
        }
    }
    RisingFit::Rises rises(points);
    const auto place =
        std::ranges::find(lists, rises.bars, &RisingFit::Rises::bars) - lists.begin();
    if (place == std::ssize(lists)) {
        lists.push_back(std::move(rises));
    }
    return static_cast<int>(place);
}

void Lp::add_term(int row, double shift, double factor) {
    const double whole = std::floor(shift);
    for (const auto& [back, part] :
         {std::pair{whole, 1 - (shift - whole)}, std::pair{whole + 1, shift - whole}}) {
        if (part != 0 && back < last) {
            columns.back().terms.push_back({row, static_cast<int>(back), part * factor});
            rows[row].terms.push_back(
                {static_cast<int>(columns.size()) - 1, static_cast<int>(back), part * factor});
        }
    }
}

void Lp::set_costs(const Series& unit_costs) {
    double later = 0;
    for (int n = last; n > 0; --n) {
        if (const double cost = unit_costs[n]; cost != later) {
            columns.back().costs.push_back({n, cost - std::exchange(later, cost)});
        }
    }
}

double Lp::flow_of(const Row& row) const {
    double flow = 0;
    for (const Term& term : row.terms) {
        flow += std::abs(term.factor) * columns[term.index].guess;
    }
    return flow;
}

void Lp::guess_other_rows(double money) {
    for (Row& row : rows) {
        if (const double flow = flow_of(row); row.guess == 0 && flow > 0) {
            row.guess = money / static_cast<double>(rows.size()) / flow;
        }
    }
}

double value_at(const Series& series, double position) {
    const auto n = static_cast<std::size_t>(std::max(position, 0.0));
    return n + 1 < series.size() ? series[n] + std::max(position - static_cast<double>(n), 0.0) *
                                                   (series[n + 1] - series[n])
                                 : series.back();
}

}  // namespace fluidopt::saddle
