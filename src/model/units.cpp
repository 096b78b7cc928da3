#include "model/units.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace fluidopt {
namespace {

/// Amounts within this factor of each other need no units of their own.
constexpr double harmless_spread = 128;
/// A cycle that multiplies work would raise its buffers' amounts for ever.
constexpr int most_raises = 8;
/// Work that is split may join again, as after a test of some lots. So a branch with at least this
/// share is taken for the whole, or a long route would seem to dwindle to nothing.
constexpr double main_branch = 0.125;
/// Keeps every product of a few of the model's numbers and units within the range of a double.
constexpr int largest_exponent = 200;

/// Estimates how much passes through each buffer and activity: the most that one route can bring.
class Throughput {
public:
    Throughput(const Problem& problem, double time)
        : problem_(problem),
          by_buffer_(problem.takes.transposed(problem.buffers())),
          capacity_(problem.resources()),
          amounts_{problem.supply_until(time), std::vector<double>(problem.activities())} {
        for (int period = 0; period < std::ssize(problem.periods); ++period) {
            const double length = problem.period_end(period) - problem.periods[period].start;
            for (int i = 0; i < problem.resources(); ++i) {
                const double rate = problem.periods[period].capacity[i];
                capacity_[i] += rate > 0 ? rate * length : 0.0;
            }
        }
    }

    Units estimate() && {
        follow_supplies();
        fill_in_from_neighbours();
        return std::move(amounts_);
    }

private:
    [[nodiscard]] std::vector<int> known_buffers() const {
        std::vector<int> known(problem_.buffers());
        std::iota(known.begin(), known.end(), 0);
        std::erase_if(known, [&](int k) { return amounts_.buffers[k] == 0; });
        return known;
    }

    /// As far as its scarcest input or resource allows.
    [[nodiscard]] double most_of(int activity) const {
        double most = unlimited;
        for (const auto [k, take] : problem_.takes[activity]) {
            most = take > 0 ? std::min(most, amounts_.buffers[k] / take) : most;
        }
        for (const auto [i, time] : problem_.uses[activity]) {
            most = std::min(most, capacity_[i] / time);
        }
        return most;
    }

    /// Depth first and from the largest supply, so that few buffers are raised twice.
    void follow_supplies() {
        std::vector<double>& reach = amounts_.buffers;
        std::vector<int> raises(problem_.buffers());
        std::vector<int> due = known_buffers();
        std::stable_sort(due.begin(), due.end(), [&](int a, int b) { return reach[a] < reach[b]; });
        while (!due.empty()) {
            const int buffer = due.back();
            due.pop_back();
            for (const auto [j, taken] : by_buffer_[buffer]) {
                const double amount = taken > 0 ? most_of(j) : 0.0;
                if (amount <= amounts_.activities[j]) {
                    continue;
                }
                amounts_.activities[j] = amount;
                const auto column = problem_.takes[j];
                for (const auto [k, take] : column) {
                    const bool is_branch = column.size() > 2 && -take >= main_branch * taken;
                    const double given = (is_branch ? std::max(-take, taken) : -take) * amount;
                    if (given > 2 * reach[k] && raises[k]++ < most_raises) {
                        reach[k] = given;
                        due.push_back(k);
                    }
                }
            }
        }
    }

    /// What no supply reaches gets the size that suits the items next to it.
    void fill_in_from_neighbours() {
        std::vector<int> known = known_buffers();
        for (std::size_t next = 0; next < known.size(); ++next) {
            for (const Entry& entry : by_buffer_[known[next]]) {
                double& amount = amounts_.activities[entry.index];
                if (amount > 0) {
                    continue;
                }
                const auto column = problem_.takes[entry.index];
                amount = unlimited;
                for (const auto [k, take] : column) {
                    const double level = amounts_.buffers[k];
                    amount = level > 0 ? std::min(amount, level / std::abs(take)) : amount;
                }
                for (const auto [k, take] : column) {
                    if (amounts_.buffers[k] == 0) {
                        amounts_.buffers[k] = std::abs(take) * amount;
                        known.push_back(k);
                    }
                }
            }
        }
    }

    const Problem& problem_;
    SparseColumns by_buffer_;
    std::vector<double> capacity_;  ///< Per resource, all the time that it ever has.
    Units amounts_;
};

}  // namespace

Units Units::suited_to(const Problem& problem, double time) {
    Units units = Throughput(problem, time).estimate();
    for (const StorageLimit& storage : problem.storage) {
        double largest = 0;
        for (const int k : storage.buffers) {
            largest = std::max(largest, units.buffers[k]);
        }
        for (const int k : storage.buffers) {
            units.buffers[k] = largest;
        }
    }
    const double other =
        units.buffers.empty() ? 0.0 : *std::max_element(units.buffers.begin(), units.buffers.end());
    for (std::vector<double>* list : {&units.buffers, &units.activities}) {
        for (double& unit : *list) {
            const int exponent = std::ilogb(unit > 0 ? unit : other > 0 ? other : 1.0);
            unit = std::ldexp(1.0, std::clamp(exponent, -largest_exponent, largest_exponent));
        }
    }
    return units;
}

Units Units::ones(const Problem& problem) {
    return {std::vector(problem.buffers(), 1.0), std::vector(problem.activities(), 1.0)};
}

bool Units::is_like(const Units& other) const {
    double lowest = unlimited;
    double highest = 0;
    for (const auto list : {&Units::buffers, &Units::activities}) {
        for (std::size_t i = 0; i < (this->*list).size(); ++i) {
            lowest = std::min(lowest, (this->*list)[i] / (other.*list)[i]);
            highest = std::max(highest, (this->*list)[i] / (other.*list)[i]);
        }
    }
    return highest <= harmless_spread * lowest;
}

Problem in_units(Problem problem, const Units& units) {
    problem.buffer_units.resize(problem.buffers(), 1.0);
    for (int k = 0; k < problem.buffers(); ++k) {
        problem.buffer_units[k] *= units.buffers[k];
        problem.initial[k] /= units.buffers[k];
        problem.holding_cost[k] *= units.buffers[k];
        for (Period& period : problem.periods) {
            period.arrivals[k] /= units.buffers[k];
        }
    }
    for (StorageLimit& storage : problem.storage) {
        storage.limit /= units.buffers[storage.buffers[0]];
    }
    for (int j = 0; j < problem.activities(); ++j) {
        const double unit = units.activities[j];
        problem.cost[j] *= unit;
        problem.quadratic_cost[j] *= unit * unit;
        for (Entry& entry : problem.takes.values_of(j)) {
            entry.value *= unit / units.buffers[entry.index];
        }
        for (Entry& entry : problem.uses.values_of(j)) {
            entry.value *= unit;
        }
    }
    return problem;
}

}  // namespace fluidopt
