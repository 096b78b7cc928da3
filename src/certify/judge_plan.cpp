// Rates are even and data constant between two times of a replay, so levels are linear there:
// checking the ends checks all of it, and the trapezoid rule gives the holding cost exactly.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/clock.hpp"
#include "certify/extent.hpp"
#include "certify/judge.hpp"
#include "certify/plan_rules.hpp"
#include "certify/replay.hpp"
#include "certify/shape.hpp"

namespace fluidopt {
namespace {

std::string check_amounts(const Problem& problem, const Control& control) {
    if (!is_finite_table(control.amounts, control.intervals(), problem.activities())) {
        return "the plan needs one finite amount for each activity and interval";
    }
    for (int n = 0; n < control.intervals(); ++n) {
        stop_point();
        const double start = control.times[n];
        const double end = control.times[n + 1];
        for (int j = 0; j < problem.activities(); ++j) {
            const double amount = control.amounts[n][j];
            if (amount < 0) {
                return negative_amount(problem, j, amount, start, end);
            }
            if (end == start && amount > 0 && problem.uses[j].empty() &&
                !problem.is_instantaneous(j)) {
                return fmt::format(
                    "{} has a quadratic cost, but moves {:.9g} in no time at t = {:.9g}",
                    problem.describe_activity(j), amount, start);
            }
        }
    }
    return {};
}

class PlanJudge {
public:
    PlanJudge(const Problem& problem, const Control& control)
        : problem_(problem),
          control_(control),
          replay_(problem, control),
          span_(problem.has_endless_arrivals() ? time_span(problem) : unlimited) {}

    Finding run(double earliest_end) {
        std::string violation = check_levels();
        double cost = activity_cost();
        for (double before = holding_rate(); violation.empty() && replay_.advance();) {
            violation = check_loads();
            if (violation.empty()) {
                violation = check_levels();
            }
            const double after = holding_rate();
            cost += (replay_.time() - replay_.previous_time()) * (before + after) / 2;
            before = after;
        }
        if (violation.empty() && !problem_.horizon) {
            violation = check_end(earliest_end);
        }
        if (violation.empty() && !(is_certain_ && std::isfinite(cost))) {
            violation = "the plan's amounts are too large to add up";
        }
        return {violation, violation.empty() ? cost : 0.0};
    }

private:
    /// While arrivals go on for ever, a slight overload would work off any stock in the end. So
    /// past the model's own span of time, the tolerance shrinks.
    [[nodiscard]] std::string check_loads() const {
        const int n = replay_.interval();
        const double length = control_.times[n + 1] - control_.times[n];
        const double tolerance = load_tolerance * std::min(1.0, span_ / replay_.time());
        const std::vector<double> needed = resource_time(problem_, control_.amounts[n]);
        const Period& period = problem_.periods[problem_.period_at(replay_.previous_time())];
        for (int i = 0; i < problem_.resources(); ++i) {
            const double available = period.capacity[i] * length;
            if (!(needed[i] - available <= tolerance * available)) {
                const double share =
                    length > 0 ? (replay_.time() - replay_.previous_time()) / length : 1.0;
                return over_capacity(problem_, i, replay_.previous_time(), replay_.time(),
                                     share * needed[i], share * available);
            }
        }
        return {};
    }

    std::string check_levels() {
        const std::vector<double>& levels = replay_.levels();
        for (int k = 0; k < problem_.buffers(); ++k) {
            is_certain_ = is_certain_ && std::isfinite(levels[k]) &&
                          replay_.tolerates(k, replay_.doubt(k) / negligible_doubt);
            if (levels[k] < 0 && !replay_.tolerates(k, -levels[k])) {
                return negative_level(problem_, k, levels[k], replay_.time());
            }
        }
        for (const StorageLimit& storage : problem_.storage) {
            const double held = storage.held(levels);
            const auto tolerates_excess = [&](int k) {
                return replay_.tolerates(k, held - storage.limit);
            };
            if (std::none_of(storage.buffers.begin(), storage.buffers.end(), tolerates_excess)) {
                return above_storage(problem_, storage, held, replay_.time());
            }
        }
        return {};
    }

    std::string check_end(double earliest_end) {
        for (int k = 0; k < problem_.buffers(); ++k) {
            if (!replay_.tolerates(k, replay_.levels()[k])) {
                return not_empty(problem_, k, replay_.levels()[k], replay_.time());
            }
        }
        return replay_.time() < earliest_end ? ends_too_soon(replay_.time(), earliest_end) : "";
    }

    double holding_rate() {
        double rate = 0;
        for (int k = 0; k < problem_.buffers(); ++k) {
            if (!replay_.is_zero_within(k, free_level_share)) {
                rate += problem_.holding_cost[k] * replay_.levels()[k];
            }
        }
        return rate;
    }

    [[nodiscard]] double activity_cost() const {
        double cost = 0;
        for (int n = 0; n < control_.intervals(); ++n) {
            const double length = control_.times[n + 1] - control_.times[n];
            for (int j = 0; j < problem_.activities(); ++j) {
                const double amount = control_.amounts[n][j];
                cost += problem_.cost[j] * amount;
                cost += length > 0 ? problem_.quadratic_cost[j] * amount * amount / length : 0.0;
            }
        }
        return cost;
    }

    const Problem& problem_;
    const Control& control_;
    Replay replay_;
    double span_;
    bool is_certain_ = true;  ///< The replay's own rounding has been too small to matter.
};

/// The rates must be a plan of no cost for one unit of time, from empty to empty.
std::string check_steady_rates(Problem& at_rest, const Period& period,
                               std::span<const double> rates) {
    for (int j = 0; j < std::ssize(at_rest.delays.length); ++j) {
        if (at_rest.delays.length[j] > 0 && rates[j] != 0) {
            return fmt::format("{} keeps work under way", at_rest.describe_activity(j));
        }
    }
    at_rest.periods = {{0, period.arrivals, period.capacity}};
    Control control{{0, 1}, Table(1, at_rest.activities())};
    std::copy(rates.begin(), rates.end(), control.amounts[0].begin());
    const Finding finding = judge_plan(at_rest, control);
    return finding.value > 0 ? "they have a cost" : finding.violation;
}

}  // namespace

Finding judge_plan(const Problem& problem, const Control& control, double earliest_end) {
    std::string violation = check_times(problem, control.times, "plan");
    if (violation.empty()) {
        violation = check_amounts(problem, control);
    }
    return violation.empty() ? PlanJudge(problem, control).run(earliest_end)
                             : Finding{std::move(violation)};
}

Finding judge_steady_state(const Problem& problem, const SteadyRates& steady) {
    if (problem.horizon || !problem.has_arrivals()) {
        return {};
    }
    if (problem.is_unrolled && problem.has_endless_arrivals() && problem.has_assembly()) {
        // Rates for the highest arrivals serve for lower ones only if each activity has one input.
        return {"schedules repeat for ever, and an assembly may have to wait for them", unlimited};
    }
    const std::vector<double>& times = steady.times;
    if (!std::all_of(times.begin(), times.end(),
                     [](double t) { return t >= 0 && t < unlimited; }) ||
        !std::is_sorted(times.begin(), times.end())) {
        return {"the steady state's times must be finite, and neither negative nor falling",
                unlimited};
    }
    Problem at_rest = problem;
    at_rest.is_unrolled = false;
    std::fill(at_rest.initial.begin(), at_rest.initial.end(), 0.0);
    std::fill(at_rest.holding_cost.begin(), at_rest.holding_cost.end(), 0.0);
    std::ranges::fill(at_rest.delays.under_way, std::vector<UnderWay>());
    at_rest.deliveries.clear();
    // Backwards through the stretches in which neither the data nor the rates change.
    int row = static_cast<int>(times.size()) - 1;
    int index = static_cast<int>(problem.periods.size()) - 1;
    for (double end = unlimited; end > 0;) {
        const Period& period = problem.periods[index];
        const double start = std::max(period.start, row >= 0 ? times[row] : 0.0);
        if (start < end && period.has_arrivals()) {
            const std::string fault = row >= 0
                                          ? check_steady_rates(at_rest, period, steady.rates[row])
                                          : "there are none";
            if (!fault.empty()) {
                return {fmt::format("the steady rates from t = {:.9g} fail over a unit of time: {}",
                                    start, fault),
                        end};
            }
        }
        end = start;
        index -= static_cast<int>(period.start == start);
        row -= static_cast<int>(row >= 0 && times[row] == start);
    }
    return {};
}

}  // namespace fluidopt
