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

Knots::Knots(const Flow& flow, double last, double longest, Aim aim, bool follows_changes)
    : end(last),
      step(longest),
      are_middles(aim == Aim::plan && !flow.has_delays()),
      times{0.0},
      edges{0.0},
      resources(flow.timed.problem.resources()),
      barring_tolls(resources) {
    const Problem& problem = flow.timed.problem;
    const int changes = problem.period_at(std::nextafter(end, 0.0));
    if (follows_changes && !flow.has_delays()) {
        for (const Period& period : std::span(problem.periods).subspan(1, changes)) {
            add_even(period.start, longest, times);
            times.insert(times.end(), are_middles ? 0 : 1, period.start);
        }
    }
    add_even(end, longest, times);
    for (std::size_t n = 1; n < times.size(); ++n) {
        edges.push_back(std::midpoint(times[n - 1], times[n]));
    }
    if (are_middles) {
        edges.erase(edges.begin());
        std::swap(times, edges);
    } else {
        edges.push_back(end + step / 2);
    }
    for (const double lead : flow.leads(step)) {
        phases.push_back(lead - std::floor(lead));
    }

    for (const Stop& stop : flow.stops) {
        for (const Way& way : stop.ways) {
            for (const auto [i, time] : way.uses) {
                barring_tolls[i] = std::max(barring_tolls[i], 2 * stop.dearest * end / time);
            }
        }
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
    if (are_middles) {
        for (auto n = std::ranges::upper_bound(edges, start) - edges.begin();
             n <= count() && edges[n - 1] <= finish; ++n) {
            const double length = std::min(finish, edges[n]) - std::max(start, edges[n - 1]);
            amounts[n - 1] += piece.amount * (finish > start ? length / (finish - start) : 1.0);
        }
        return;
    }
    for (auto n = std::ranges::upper_bound(times, start) - times.begin();
         n <= count() && times[n - 1] <= finish; ++n) {
        const double next = n < count() ? times[n] : end + step;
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

std::vector<double> Knots::with_closures(std::span<const double> tolls) const {
    std::vector<double> charged(tolls.size());
    for (std::size_t first = 0; first < tolls.size(); first += resources) {
        for (int i = 0; i < resources; ++i) {
            charged[first + i] = capacity[first + i] > 0 ? tolls[first + i] : barring_tolls[i];
        }
    }
    return charged;
}

bool Knots::has_phases() const {
    return std::ranges::any_of(phases, [](double phase) { return phase > 0; });
}

std::vector<double> Knots::tolls_from(const Knots& others, const std::vector<double>& tolls) const {
    std::vector<double> own(capacity.size());
    for (int n = 0; n < count() && times[n] < std::min(end, others.end); ++n) {
        const bool is_before_jump = n + 1 < count() && times[n] == times[n + 1];
        const auto inner = std::span(others.times).subspan(1, others.times.size() - 2);
        const auto next = is_before_jump ? std::ranges::lower_bound(inner, times[n])
                                         : std::ranges::upper_bound(inner, times[n]);
        const double* after = std::to_address(next);
        const double later = std::clamp((times[n] - after[-1]) / (*after - after[-1]), 0.0, 1.0);
        const std::size_t second = (after - others.times.data()) * resources;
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
