#include "certify/replay.hpp"

#include <algorithm>

#include "certify/judge.hpp"

namespace fluidopt {
namespace {

/// A sum that keeps its rounding errors, so that large flows through a buffer cannot hide its
/// level.
struct CompensatedSum {
    double sum = 0;
    double error = 0;

    void add(double term) {
        const double next = sum + term;
        const double taken = next - sum;
        error += (sum - (next - taken)) + (term - taken);
        sum = next;
    }
};

}  // namespace

Control split_at_schedule_changes(const Problem& problem, const Control& control) {
    if (problem.periods.size() == 1) {
        return control;
    }
    Control result{.amounts = Table(0, problem.activities())};
    for (int n = 0; n < control.intervals(); ++n) {
        const double length = control.times[n + 1] - control.times[n];
        do {
            const double start = result.times.back();
            const double end = std::clamp(problem.period_end(problem.period_at(start)), start,
                                          control.times[n + 1]);
            result.times.push_back(end > start ? end : control.times[n + 1]);
            const double share = length > 0 ? (result.times.back() - start) / length : 1.0;
            result.amounts.resize(result.intervals());
            std::transform(control.amounts[n].begin(), control.amounts[n].end(),
                           result.amounts[result.intervals() - 1].begin(),
                           [share](double amount) { return amount * share; });
        } while (result.times.back() < control.times[n + 1]);
    }
    return result;
}

Table replay_levels(const Problem& problem, const Control& control, const Heartbeat& heartbeat) {
    Table levels(control.intervals() + 1, problem.buffers());
    std::vector<CompensatedSum> level(problem.buffers());
    for (int k = 0; k < problem.buffers(); ++k) {
        levels[0][k] = level[k].sum = problem.initial[k];
    }
    for (int n = 0; n < control.intervals(); ++n) {
        if (heartbeat) {
            heartbeat();
        }
        const auto amounts = control.amounts[n];
        for (int j = 0; j < problem.activities(); ++j) {
            if (amounts[j] != 0) {
                for (const Entry& entry : problem.takes[j]) {
                    level[entry.index].add(-entry.value * amounts[j]);
                }
            }
        }
        const Period& period = problem.periods[problem.period_at(control.times[n])];
        const double length = control.times[n + 1] - control.times[n];
        for (int k = 0; k < problem.buffers(); ++k) {
            level[k].add(period.arrivals[k] * length);
            levels[n + 1][k] = level[k].sum + level[k].error;
        }
    }
    return levels;
}

std::vector<double> resource_time(const Problem& problem, std::span<const double> amounts) {
    std::vector<double> time(problem.resources());
    for (int j = 0; j < problem.activities(); ++j) {
        for (const Entry& entry : problem.uses[j]) {
            time[entry.index] += entry.value * amounts[j];
        }
    }
    return time;
}

double rounding_noise(const Problem& problem, double end) {
    return 1e-14 * problem.inflow_until(end);
}

double level_allowance(const Problem& problem, const Table& levels, double end) {
    double highest = 0;
    for (int n = 0; n < levels.rows(); ++n) {
        for (const double level : levels[n]) {
            highest = std::max(highest, level);
        }
    }
    // A system that passes its arrivals straight through has no level to take a share of.
    const double noise = rounding_noise(problem, end);
    return highest > noise || problem.inflow_until(0) > 0 ? level_tolerance * highest : noise;
}

}  // namespace fluidopt
