#include "model/idle.hpp"

#include <algorithm>

namespace fluidopt {

IdleItems::IdleItems(const Problem& problem)
    : buffers_(problem.buffers()), activities_(problem.activities()) {
    const std::vector<double> supply = problem.supply_until(unlimited);
    if (std::ranges::count(supply, 0.0) > 0) {
        const SparseColumns by_buffer = problem.takes.transposed(problem.buffers());
        add_unfed(problem, by_buffer, supply);
        add_unreached(problem, by_buffer, supply);
    }
    for (int j = 0; j < problem.activities(); ++j) {
        activities_[j] = activities_[j] || problem.takes[j].empty();
    }
}

/// A buffer is idle if it has no supply and all its feeders are idle.
void IdleItems::add_unfed(const Problem& problem, const SparseColumns& by_buffer,
                          const std::vector<double>& supply) {
    std::vector<std::ptrdiff_t> feeders(problem.buffers());
    std::vector<int> found;
    for (int k = 0; k < problem.buffers(); ++k) {
        feeders[k] = std::ranges::count_if(by_buffer[k], [](Entry e) { return e.value < 0; }) +
                     (supply[k] > 0 ? 1 : 0);
        if (feeders[k] == 0) {
            found.push_back(k);
        }
    }
    for (std::size_t next = 0; next < found.size(); ++next) {
        const int buffer = found[next];
        buffers_[buffer] = true;
        for (const auto [j, taken] : by_buffer[buffer]) {
            if (taken < 0 || activities_[j]) {
                continue;
            }
            activities_[j] = true;
            stopped_.emplace_back(j, buffer);
            for (const auto [k, take] : problem.takes[j]) {
                if (take < 0 && --feeders[k] == 0) {
                    found.push_back(k);
                }
            }
        }
    }
}

/// Work can go round a cycle that holds none, and an assembly may have use for that. Without one,
/// all that no supply reaches is idle, and its price can stay zero since no other is negative.
void IdleItems::add_unreached(const Problem& problem, const SparseColumns& by_buffer,
                              const std::vector<double>& supply) {
    for (int j = 0; j < problem.activities(); ++j) {
        if (!activities_[j] && problem.inputs_of(j) > 1) {
            return;
        }
    }
    std::vector<bool> is_reached(problem.buffers());
    std::vector<int> due;
    const auto reach = [&](int k) {
        if (!is_reached[k]) {
            is_reached[k] = true;
            due.push_back(k);
        }
    };
    for (int k = 0; k < problem.buffers(); ++k) {
        if (supply[k] > 0) {
            reach(k);
        }
    }
    std::vector<bool> runs(problem.activities());
    while (!due.empty()) {
        const int buffer = due.back();
        due.pop_back();
        for (const auto [j, taken] : by_buffer[buffer]) {
            if (taken > 0 && !activities_[j]) {
                runs[j] = true;
                std::ranges::for_each(problem.takes[j], reach, &Entry::index);
            }
        }
    }
    buffers_ = std::move(is_reached);
    buffers_.flip();
    activities_ = std::move(runs);
    activities_.flip();
}

void IdleItems::complete(const Problem& problem, Prices& prices) const {
    constexpr double beyond_rounding = 1 + 1e-12;
    for (std::size_t i = stopped_.size(); i-- > 0;) {
        const auto [j, buffer] = stopped_[i];
        const auto takes = problem.takes[j];
        const double taken = std::ranges::find(takes, buffer, &Entry::index)->value;
        double profit = 0;
        for (int knot = 0; knot < prices.knots(); ++knot) {
            profit = std::max(profit, dot(takes, prices.buffers[knot]) - problem.cost[j]);
        }
        for (int knot = 0; knot < prices.knots() && profit > 0; ++knot) {
            prices.buffers[knot][buffer] -= beyond_rounding * profit / taken;
        }
    }
}

}  // namespace fluidopt
