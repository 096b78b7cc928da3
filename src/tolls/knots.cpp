#include "tolls/knots.hpp"

#include <algorithm>
#include <cmath>

#include "base/clock.hpp"
#include "timed/ticks.hpp"

namespace fluidopt::tolls {
namespace {

void add_even(double to, double longest, std::vector<double>& times) {
    const double from = times.back();
    const int parts = static_cast<int>(std::ceil(timed::snapped((to - from) / longest)));
    for (int n = 1; n < parts; ++n) {
        times.push_back(from + (to - from) * n / parts);
    }
    times.push_back(to);
}

}  // namespace

Knots::Knots(const Flow& flow, double end, double longest)
    : step(longest), times{0.0}, resources(flow.timed.problem.resources()) {
    const Problem& problem = flow.timed.problem;
    const int changes = problem.period_at(std::nextafter(end, 0.0));
    // With more changes than that, even knots follow the data's means.
    if (!flow.has_delays() && changes <= end / longest) {
        for (const Period& period : std::span(problem.periods).subspan(1, changes)) {
            add_even(period.start, longest, times);
            times.push_back(period.start);
        }
    }
    add_even(end, longest, times);
    for (const double lead : flow.leads(step)) {
        phases.push_back(lead - std::floor(lead));
    }

    capacity.resize(times.size() * resources);
    for (int i = 0; i < resources; ++i) {
        stop_point();
        std::vector<double> amounts(times.size() + 1);
        const std::vector<Steps::Step>& steps = flow.timed.capacity[i].steps;
        for (std::size_t n = 0; n < steps.size() && steps[n].from < end; ++n) {
            const double until = n + 1 < steps.size() ? std::min(steps[n + 1].from, end) : end;
            spread({steps[n].from, until, steps[n].value * (until - steps[n].from)}, 0, amounts);
        }
        for (std::size_t n = 0; n < times.size(); ++n) {
            capacity[n * resources + i] = amounts[n];
        }
    }
}

void Knots::spread(const Piece& piece, double phase, std::vector<double>& amounts) const {
    const double start = piece.start + phase * step;
    const double finish = piece.end + phase * step;
    for (auto n = std::ranges::upper_bound(times, start) - times.begin();
         n <= count() && times[n - 1] <= finish; ++n) {
        const double next = n < count() ? times[n] : end() + step;
        const double from = std::max(start, times[n - 1]);
        const double to = n < count() ? std::min(finish, next) : finish;
        if (const double part = finish > start ? (to - from) / (finish - start) : 1.0; part > 0) {
            const double later =
                std::min((std::midpoint(from, to) - times[n - 1]) / (next - times[n - 1]), 1.0);
            amounts[n - 1] += piece.amount * part * (1 - later);
            amounts[n] += piece.amount * part * later;
        }
    }
}

std::vector<double> Knots::tolls_from(const Knots& others, const std::vector<double>& tolls) const {
    std::vector<double> own(capacity.size());
    for (int n = 0; n + 1 < count() && times[n] < others.end(); ++n) {
        const bool is_before_jump = times[n] == times[n + 1];
        const auto next = is_before_jump ? std::ranges::lower_bound(others.times, times[n])
                                         : std::ranges::upper_bound(others.times, times[n]);
        const double later = (times[n] - next[-1]) / (*next - next[-1]);
        const std::size_t second = (next - others.times.begin()) * resources;
        const std::size_t first = second - resources;
        for (int i = 0; i < resources; ++i) {
            // A toll on no capacity says nothing.
            const double share = others.capacity[first + i] == 0    ? 1
                                 : others.capacity[second + i] == 0 ? 0
                                                                    : later;
            const std::size_t place = static_cast<std::size_t>(n) * resources + i;
            own[place] =
                capacity[place] > 0 ? std::lerp(tolls[first + i], tolls[second + i], share) : 0.0;
        }
    }
    return own;
}

}  // namespace fluidopt::tolls
