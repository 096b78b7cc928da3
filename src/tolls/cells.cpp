#include "tolls/cells.hpp"

#include <algorithm>
#include <cmath>

#include "timed/setting.hpp"
#include "timed/ticks.hpp"
#include "tolls/phases.hpp"

namespace fluidopt::tolls {

Cells::Cells(const Flow& flow, const Knots& knots, int split, std::vector<double> phases)
    : flow_(flow), step_(knots.step / split), phases_(std::move(phases)) {
    if (!flow.has_delays()) {
        starts_ = knots.edges;
        for (const Period& period : flow.timed.problem.periods) {
            starts_.push_back(std::min(period.start, knots.end));
        }
        std::ranges::sort(starts_);
        starts_.erase(std::unique(starts_.begin(), starts_.end()), starts_.end());
    }
}

double Cells::start(double phase, int cell) const {
    if (const auto last = static_cast<int>(starts_.size()) - 1; last >= 0) {
        return starts_[std::min(cell, last)] + std::max(cell - last, 0) * step_;
    }
    const double time = (cell + phase) * step_;
    // A change of the data from which only rounding parts it.
    const Problem& problem = flow_.timed.problem;
    const double later = time * (1 + timed::tuning::same_time);
    const double change = later < flow_.timed.end()
                              ? problem.periods[problem.period_at(later)].start
                              : flow_.timed.end();
    return timed::is_before(change, time) ? time : change;
}

double Cells::crossed(int from, double delay, int to, int most) const {
    return std::clamp<double>(delay_in_cells(delay, step_) + phases_[from] - phases_[to], 0, most);
}

int Cells::count_until(double time) const {
    return static_cast<int>(starts_.size()) + static_cast<int>(std::ceil(time / step_));
}

double Cells::capacity(const Steps& schedule, double phase, int cell) const {
    const double from = start(phase, cell);
    const double to = start(phase, cell + 1);
    auto step = std::ranges::upper_bound(schedule.steps, from, {}, &Steps::Step::from) - 1;
    double lowest = step->value;
    for (; step != schedule.steps.end() && step->from < to; ++step) {
        lowest = std::min(lowest, step->value);
    }
    return lowest * (to - from);
}

double Cells::available(const Curve& supply, double phase, int cell) const {
    const double from = start(phase, cell);
    const double to = start(phase, cell + 1);
    const int first = supply.knot_at(from);
    const double there = supply.along(first, from);
    double most = supply.before(to);
    for (int n = first + 1; n < supply.knots() && supply.times[n] < to; ++n) {
        most = std::min(
            most, there + (supply.values[n] - there) * (to - from) / (supply.times[n] - from));
    }
    return most;
}

}  // namespace fluidopt::tolls
