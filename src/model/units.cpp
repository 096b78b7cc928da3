#include "model/units.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/clock.hpp"
#include "model/sources.hpp"

namespace fluidopt {
namespace {

/// Amounts within this factor of each other need no units of their own.
constexpr double harmless_spread = 128;
/// A cycle that multiplies work would raise its buffers' amounts for ever.
constexpr int most_raises = 8;
/// Work that is split may join again, as after a test of some lots. So a branch with at least this
/// share is taken for the whole, or a long route would seem to dwindle to nothing.
constexpr double main_branch = 0.125;
/// Without a horizon, a plan is taken to last up to this many times as long as the quickest route.
/// An activity that can do little in that time has a small unit, or it would swamp its resource's
/// row.
constexpr double longest_detour = 100;
/// Keeps every product of a few of the model's numbers and units within the range of a double.
constexpr int largest_exponent = 200;

/// Estimates how much passes through each buffer and activity: the most that one route can bring.
class Throughput {
public:
    /// Of the supplies until `time`, on the capacity until `end`.
    Throughput(const Problem& problem, double time, double end)
        : problem_(problem),
          by_buffer_(problem.takes.transposed(problem.buffers())),
          capacity_(problem.resources()),
          amounts_{problem.supply_until(time), std::vector<double>(problem.activities())} {
        for (int period = 0; period < std::ssize(problem.periods); ++period) {
            const double length =
                std::min(problem.period_end(period), end) - problem.periods[period].start;
            for (int i = 0; i < problem.resources(); ++i) {
                const double rate = problem.periods[period].capacity[i];
                capacity_[i] += rate > 0 ? rate * length : 0.0;
            }
        }
    }

    Units estimate() && {
        add_sources();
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

    void add_sources() {
        const std::vector<double> needed = source_amounts(problem_, amounts_.buffers);
        for (int j = 0; j < problem_.activities(); ++j) {
            if (needed[j] > 0) {
                amounts_.activities[j] = std::min(needed[j], most_of(j));
                for (const auto [k, take] : problem_.takes[j]) {
                    amounts_.buffers[k] =
                        std::max(amounts_.buffers[k], -take * amounts_.activities[j]);
                }
            }
        }
    }

    /// Depth first and from the largest supply, so that few buffers are raised twice.
    void follow_supplies() {
        std::vector<double>& reach = amounts_.buffers;
        std::vector<int> raises(problem_.buffers());
        std::size_t visits = 0;
        std::vector<int> due = known_buffers();
        std::stable_sort(due.begin(), due.end(), [&](int a, int b) { return reach[a] < reach[b]; });
        while (!due.empty()) {
            stop_point(visits++);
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
                for (const auto [i, time] : problem_.uses[entry.index]) {
                    amount = capacity_[i] > 0 ? std::min(amount, capacity_[i] / time) : amount;
                }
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

/// How long a buffer's amount needs on the activity. With `shuns_costs`, also how long it would
/// wait to save what the activity costs.
double time_through(const Problem& problem, int activity, Entry input, double level,
                    bool shuns_costs) {
    const Period& period = problem.periods.back();
    const double amount = level / input.value;
    double time = 0;
    for (const auto [i, use] : problem.uses[activity]) {
        time = std::max(time, amount * use / period.capacity[i]);
    }
    if (const double holding = problem.holding_cost[input.index] * input.value; holding > 0) {
        time += (shuns_costs ? problem.cost[activity] / holding : 0.0) +
                std::sqrt(problem.quadratic_cost[activity] * amount / holding);
    }
    return time;
}

/// About how long emptying takes after the last change: for each buffer the slowest step of its
/// quickest way out, and of those the longest. Infinite if that tells nothing.
double draining_time(const Problem& problem, const Units& amounts, bool shuns_costs) {
    constexpr int most_sweeps =
        50;  // Most models list their routes in order, one way or the other.
    std::vector<double> times(problem.buffers(), unlimited);
    bool falls = true;
    for (int sweep = 0; falls && sweep < most_sweeps; ++sweep) {
        stop_point();
        falls = false;
        for (int i = 0; i < problem.activities(); ++i) {
            const int j = sweep % 2 == 0 ? problem.activities() - 1 - i : i;
            const auto takes = problem.takes[j];
            double onward = problem.inputs_of(j) == std::ssize(takes) ? 0 : unlimited;
            for (const auto [k, take] : takes) {
                onward = take < 0 ? std::min(onward, times[k]) : onward;
            }
            for (const Entry& input : takes) {
                if (input.value > 0 && onward < times[input.index]) {
                    const double time = std::max(
                        onward,
                        time_through(problem, j, input, amounts.buffers[input.index], shuns_costs));
                    falls = falls || time < times[input.index];
                    times[input.index] = std::min(times[input.index], time);
                }
            }
        }
    }
    std::ranges::replace(times, unlimited, 0.0);
    const double longest = times.empty() ? 0.0 : std::ranges::max(times);
    return longest > 0 ? longest : unlimited;
}

Units as_units(const Problem& problem, Units units) {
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

}  // namespace

Units Units::suited_to(const Problem& problem) {
    if (problem.horizon) {
        return as_units(problem, Throughput(problem, unlimited, unlimited).estimate());
    }
    const double settled = problem.periods.back().start;
    const Units stocks = Throughput(problem, settled, unlimited).estimate();
    const double quickest = draining_time(problem, stocks, false);
    const double time = settled + (quickest < unlimited ? quickest : settled > 0 ? 0.0 : 1.0);
    const double end = longest_detour * (settled + draining_time(problem, stocks, true));
    return as_units(problem, Throughput(problem, time, end).estimate());
}

double quickest_draining_time(const Problem& problem) {
    const double settled = problem.periods.back().start;
    return draining_time(problem, Throughput(problem, settled, unlimited).estimate(), false);
}

Units Units::suited_to_arrivals(Problem problem) {
    problem.periods = {{0, problem.periods.back().arrivals, problem.periods.back().capacity}};
    std::ranges::fill(problem.initial, 0.0);
    return as_units(problem, Throughput(problem, 1, longest_detour).estimate());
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
    for (Entry& highest : problem.repeats.arrivals) {
        highest.value /= units.buffers[highest.index];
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
