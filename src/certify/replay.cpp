#include "certify/replay.hpp"

#include <algorithm>

#include "certify/batch.hpp"
#include "certify/judge.hpp"
#include "certify/widest.hpp"

namespace fluidopt {
namespace {

/// Adds to a sum that keeps its rounding errors, so that large flows through a buffer cannot hide
/// its level.
void add_exactly(double term, double& sum, double& error) {
    const double next = sum + term;
    const double taken = next - sum;
    error += (sum - (next - taken)) + (term - taken);
    sum = next;
}

/// What the activities give a buffer in each interval of a batch.
struct Gains {
    Batch sum{};
    Batch error{};
};

void add_gains(std::span<const Entry> takes, const Batch& batch, Gains* gains) {
    const Batch amounts = batch;  // a copy cannot alias the gains
    for (const auto [buffer, take] : takes) {
        Gains& gain = gains[buffer];
#pragma GCC unroll 1  // or it is unrolled before it can be vectorised
        for (int lane = 0; lane < batch_size; ++lane) {
            add_exactly(-take * amounts[lane], gain.sum[lane], gain.error[lane]);
        }
    }
}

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
    std::vector<double> sum = problem.initial;
    std::vector<double> error(problem.buffers());
    std::copy(sum.begin(), sum.end(), levels[0].begin());
    std::vector<Batch> amounts;
    std::vector<Gains> gains;
    for (int n = 0; n < control.intervals(); ++n) {
        if (heartbeat) {
            heartbeat();
        }
        const int lane = n % batch_size;
        if (lane == 0) {
            load_batch(control.amounts, n, amounts);
            gains.assign(problem.buffers(), {});
            for (int j = 0; j < problem.activities(); ++j) {
                if (amounts[j] != Batch{}) {
                    run_widest([&] { add_gains(problem.takes[j], amounts[j], gains.data()); });
                }
            }
        }
        const Period& period = problem.periods[problem.period_at(control.times[n])];
        const double length = control.times[n + 1] - control.times[n];
        for (int k = 0; k < problem.buffers(); ++k) {
            add_exactly(gains[k].sum[lane], sum[k], error[k]);
            error[k] += gains[k].error[lane];
            add_exactly(period.arrivals[k] * length, sum[k], error[k]);
            levels[n + 1][k] = sum[k] + error[k];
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
