#include "grid/mending.hpp"

#include <algorithm>
#include <cmath>

#include "certify/judge.hpp"

namespace fluidopt::grid {

Mender::Mender(const Problem& problem)
    : problem_(problem),
      monotone_(!problem.has_assembly()),

      limited_(problem.buffers()),
      derived_(problem.resources(), true) {
    for (int j = 0; j < problem.activities(); ++j) {
        if (problem.is_instantaneous(j)) {
            rigid_.push_back(j);
        }
        if (problem.uses[j].size() > 1 || problem.quadratic_cost[j] > 0) {
            for (const Entry& entry : problem.uses[j]) {
                derived_[entry.index] = false;
            }
        }
    }
    for (const StorageLimit& storage : problem.storage) {
        for (const int k : storage.buffers) {
            limited_[k] = true;
        }
    }
}

double Mender::profit(int activity, std::span<const double> p) const {
    return dot(problem_.takes[activity], p) - problem_.cost[activity];
}

double Mender::reach(int activity, std::span<const double> p) const {
    double sum = 0;
    for (const Entry& entry : problem_.takes[activity]) {
        sum += std::abs(entry.value * p[entry.index]);
    }
    return sum;
}

/// Sweeps in alternating directions until none of the activities earns. Prices only ever shrink
/// towards zero, which is feasible, so the sweeps cannot run away. If they do not end, it is zero.
void Mender::lower_inputs(const std::vector<int>& activities, std::span<double> p) const {
    const int count = static_cast<int>(activities.size());
    double largest = 0;
    for (int k = 0; k < std::ssize(p) && count > 0; ++k) {
        largest = std::max(largest, std::abs(p[k]));
    }
    for (int sweep = 0; sweep < 2000 + count; ++sweep) {
        bool changed = false;
        for (int i = 0; i < count; ++i) {
            const int j = activities[sweep % 2 == 0 ? count - 1 - i : i];
            const double excess = profit(j, p);
            double positive =
                0;  // What shrinking can take off: dear inputs, and outputs below zero.
            for (const Entry& entry :
                 problem_.takes[j].first(excess > 0 ? problem_.takes[j].size() : 0)) {
                positive += std::max(0.0, entry.value * p[entry.index]);
            }
            // Prices of one sign settle exactly; those of both only come ever closer.
            if (excess <= (monotone_ ? 1e-15 : 1e-13) * positive) {
                continue;
            }
            changed = true;
            for (const Entry& entry : problem_.takes[j]) {
                if (double& price = p[entry.index]; entry.value * price > 0) {
                    price *= std::max(0.0, 1 - excess / positive);
                    price = std::abs(price) < 1e-18 * largest ? 0.0 : price;
                }
            }
        }
        if (!changed) {
            return;
        }
    }
    if (std::any_of(activities.begin(), activities.end(),
                    [&](int j) { return profit(j, p) > 1e-10 / 2 * reach(j, p); })) {
        std::fill(p.begin(), p.end(), 0.0);
    }
}

void Mender::raise_resources(const Period& period, std::span<const double> p,
                             std::span<double> q) const {
    for (int i = 0; i < problem_.resources(); ++i) {
        q[i] = derived_[i] ? 0.0 : std::max(q[i], 0.0);
    }
    for (int j = 0; j < problem_.activities(); ++j) {
        const auto uses = problem_.uses[j];
        if (uses.empty()) {
            continue;
        }
        double excess = profit(j, p);
        const Entry* cheapest = uses.data();
        for (const Entry& entry : uses) {
            excess -= entry.value * q[entry.index];
            if (period.capacity[entry.index] * cheapest->value <
                period.capacity[cheapest->index] * entry.value) {
                cheapest = &entry;
            }
        }
        // A quadratic cost excuses the profit that its activity makes at full capacity.
        excess -=
            2 * problem_.quadratic_cost[j] * period.capacity[cheapest->index] / cheapest->value;
        if (excess > 0) {
            q[cheapest->index] += excess / cheapest->value;
        }
    }
}

/// No activity that can still run may earn, and only capacity that is gone has a price.
void Mender::make_capacity_free(std::span<double> p, std::span<double> q) const {
    const Period& period = problem_.periods.back();
    std::vector<int> usable;
    for (int j = 0; j < problem_.activities(); ++j) {
        const auto uses = problem_.uses[j];
        if (std::all_of(uses.begin(), uses.end(),
                        [&](Entry e) { return period.capacity[e.index] > 0; })) {
            usable.push_back(j);
        }
    }
    lower_inputs(usable, p);
    std::fill(q.begin(), q.end(), 0.0);
    raise_resources(period, p, q);
    for (int i = 0; i < problem_.resources(); ++i) {
        q[i] = period.capacity[i] > 0 ? 0.0 : q[i];
    }
}

/// Lowers only what the instantaneous activities take, below zero if need be. That never undoes a
/// cut, but may not end on a cycle.
void Mender::push_inputs_down(std::span<double> p) const {
    for (int sweep = 0, changes = 1; changes > 0 && sweep < 20 + std::ssize(rigid_); ++sweep) {
        changes = 0;
        for (const int j : rigid_) {
            const double excess = profit(j, p);
            const auto takes = problem_.takes[j];
            if (excess > 1e-14 * reach(j, p)) {
                ++changes;
                const auto inputs =
                    std::count_if(takes.begin(), takes.end(), [](Entry e) { return e.value > 0; });
                for (const Entry& entry : takes) {
                    p[entry.index] -= entry.value > 0
                                          ? excess / (entry.value * static_cast<double>(inputs))
                                          : 0.0;
                }
            }
        }
    }
}

void Mender::cut(std::span<double> p, std::span<const double> next, double length) const {
    // Shrinking a negative price raises it, which may undo the cut.
    for (int round = 0; round < (monotone_ || rigid_.empty() ? 1 : 200); ++round) {
        bool changed = false;
        for (int k = 0; k < problem_.buffers(); ++k) {
            const double most = next[k] + problem_.holding_cost[k] * length;
            if (!limited_[k] && p[k] > most) {
                p[k] = most;
                changed = true;
            }
        }
        if (round > 0 && !changed) {
            break;
        }
        if (round == 2) {
            push_inputs_down(p);
        }
        lower_inputs(rigid_, p);
    }
}

void Mender::mend(Prices& prices, bool arrivals_pay_at_end) const {
    const int last = prices.knots() - 1;
    const std::vector<double> zeros(problem_.buffers());
    for (int knot = last; knot >= 0; --knot) {
        const auto p = prices.buffers[knot];
        const auto q = prices.resources[knot];
        const double time = prices.times[knot];
        const double length = knot < last ? prices.times[knot + 1] - time : 0.0;
        if (monotone_) {
            std::replace_if(
                p.begin(), p.end(), [](double price) { return price < 0; }, 0.0);
        }
        if (knot < last || problem_.horizon) {
            cut(p, knot < last ? prices.buffers[knot + 1] : std::span<const double>(zeros), length);
        } else if (arrivals_pay_at_end) {
            lower_inputs(rigid_, p);
        } else {
            make_capacity_free(p, q);
            continue;
        }
        // The first of two knots at one time closes the period before it.
        const bool closes = length == 0 && knot > 0 && knot < last;
        raise_resources(
            problem_.periods[problem_.period_at(closes ? prices.times[knot - 1] : time)], p, q);
    }
}

}  // namespace fluidopt::grid
