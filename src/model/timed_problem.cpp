#include "model/timed_problem.hpp"

#include <numeric>

#include "base/clock.hpp"
#include "model/calendar.hpp"

namespace fluidopt {
namespace {

Delays delays_or_zeros(const Problem& problem) {
    if (!problem.delays.empty()) {
        return problem.delays;
    }
    Delays zeros{.at_start = problem.takes};
    zeros.length.resize(problem.activities());
    zeros.holding.resize(problem.activities());
    zeros.under_way.resize(problem.activities());
    for (int j = 0; j < problem.activities(); ++j) {
        zeros.at_end.append({});
    }
    return zeros;
}

std::vector<Steps> schedules_of(const Problem& problem, std::vector<double> Period::*data) {
    const std::vector<double>& first = problem.periods[0].*data;
    std::vector<Steps> schedules(first.begin(), first.end());
    for (const Period& period : problem.periods) {
        stop_point();
        for (std::size_t i = 0; i < schedules.size(); ++i) {
            if (const double value = (period.*data)[i]; value != schedules[i].steps.back().value) {
                schedules[i].steps.push_back({period.start, value});
            }
        }
    }
    return schedules;
}

/// The mean of min(t, time) for t from `start` to `end`.
double mean_of_earlier(double time, double start, double end) {
    if (time >= end || time <= start) {
        return std::min(std::midpoint(start, end), time);
    }
    return ((time - start) * std::midpoint(start, time) + (end - time) * time) / (end - start);
}

}  // namespace

double mean_time_until(double time, double start, double end) {
    if (time >= end || time <= start) {
        return std::max(time - std::midpoint(start, end), 0.0);
    }
    return (time - start) * (time - start) / 2 / (end - start);
}

TimedProblem::TimedProblem(const Problem& whole)
    : problem(whole),
      delays(delays_or_zeros(whole)),
      takers(delays.at_start.transposed(whole.buffers())),
      late_givers(delays.at_end.transposed(whole.buffers())),
      users(whole.uses.transposed(whole.resources())),
      limit_of(whole.buffers(), -1),
      arrivals(schedules_of(whole, &Period::arrivals)),
      capacity(schedules_of(whole, &Period::capacity)),
      costs(whole.cost.begin(), whole.cost.end()) {
    for (const auto& [activity, cost] : whole.cost_schedules) {
        costs[activity] = cost;
    }
    has_last_moment = whole.last_date() == end();
    for (int limit = 0; limit < std::ssize(whole.storage); ++limit) {
        for (const int k : whole.storage[limit].buffers) {
            limit_of[k] = limit;
        }
    }
}

Pieces TimedProblem::deliveries(int buffer, double time) const {
    Pieces pieces;
    const std::vector<Steps::Step>& steps = arrivals[buffer].steps;
    for (std::size_t n = 0; n < steps.size() && steps[n].from < time; ++n) {
        const double until = n + 1 < steps.size() ? std::min(steps[n + 1].from, time) : time;
        if (steps[n].value > 0) {
            pieces.push_back({steps[n].from, until, steps[n].value * (until - steps[n].from)});
        }
    }
    for (const auto [j, given] : late_givers[buffer]) {
        for (const UnderWay& work : delays.under_way[j]) {
            if (work.amount > 0) {
                pieces.push_back({work.start, work.end, given * work.amount});
            }
        }
    }
    for (const auto [at, amount] : problem.dated(buffer)) {
        pieces.push_back({at, at, amount});
    }
    return pieces;
}

double TimedProblem::unit_cost(int activity, const Piece& piece) const {
    const std::vector<Steps::Step>& steps = costs[activity].steps;
    auto step = std::ranges::upper_bound(steps, piece.start, {}, &Steps::Step::from) - 1;
    if (step + 1 == steps.end() || step[1].from >= piece.end) {
        return step->value;
    }
    double sum = 0;
    for (; step != steps.end() && step->from < piece.end; ++step) {
        const double until =
            step + 1 == steps.end() ? piece.end : std::min(step[1].from, piece.end);
        sum += step->value * (until - std::max(step->from, piece.start));
    }
    return sum / piece.length();
}

double TimedProblem::last_arrival() const {
    double last = 0;
    for (int n = 0; n < std::ssize(problem.periods); ++n) {
        last = problem.periods[n].has_arrivals() ? problem.period_end(n) : last;
    }
    return last;
}

double TimedProblem::last_delivery() const {
    double last = problem.last_date();
    for (const std::vector<UnderWay>& list : delays.under_way) {
        for (const UnderWay& work : list) {
            last = work.amount > 0 ? std::max(last, work.end) : last;
        }
    }
    return last;
}

double TimedProblem::cost_under_way() const {
    double cost = 0;
    for (int j = 0; j < problem.activities(); ++j) {
        for (const UnderWay& work : delays.under_way[j]) {
            cost += delays.holding[j] * work.amount * mean_of_earlier(end(), work.start, work.end);
        }
    }
    return cost;
}

double TimedProblem::time_under_way(int activity, const Piece& piece) const {
    const double delay = delays.length[activity];
    return problem.horizon ? mean_of_earlier(delay, end() - piece.end, end() - piece.start) : delay;
}

double TimedProblem::highest_rate(int activity) const {
    double rate = unlimited;
    for (const auto [i, time] : problem.uses[activity]) {
        rate = std::min(rate, highest_value(capacity[i]) / time);
    }
    return rate;
}

}  // namespace fluidopt
