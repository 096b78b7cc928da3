#include "model/calendar.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/clock.hpp"
#include "base/memory.hpp"
#include "fluidopt/error.hpp"
#include "model/limits.hpp"

namespace fluidopt {
namespace {

/// What a period takes besides its values, counted in values.
constexpr double period_overhead = 16;

/// Plans are judged against these very doubles, so every release must round them alike.
double start_in_cycle(const Steps& schedule, double cycle, const Steps::Step& step) {
    return cycle * schedule.every.value_or(0) + step.from;
}

/// The steps that begin before `end` and change the value.
Steps unrolled(const Steps& schedule, double end) {
    std::vector<Steps::Step> steps;
    for (std::size_t cycle = 0; cycle == 0 || schedule.every; ++cycle) {
        stop_point(cycle);
        for (const Steps::Step& step : schedule.steps) {
            const double from = start_in_cycle(schedule, static_cast<double>(cycle), step);
            if (from >= end && !steps.empty()) {
                return Steps(std::move(steps));
            }
            while (!steps.empty() && steps.back().from >= from) {
                steps.pop_back();  // It is shorter than the last digit of the time.
            }
            if (steps.empty() || steps.back().value != step.value) {
                steps.push_back({from, step.value});
            }
        }
    }
    return Steps(std::move(steps));
}

std::vector<Entry> highest_repeating(const std::vector<std::pair<int, Steps>>& schedules) {
    std::vector<Entry> highest;
    for (const auto& [item, schedule] : schedules) {
        if (schedule.every) {
            highest.push_back({item, highest_value(schedule)});
        }
    }
    return highest;
}

void require_room(double times, double items) {
    if (times * items > most_schedule_values) {
        throw InputError(fmt::format(
            "the schedules change at {:.0f} times for {} buffers and resources; the product of the "
            "two may be at most {}",
            times, items, most_schedule_values));
    }
    check_memory(sizeof(double) * times * (items + period_overhead), "unrolling the schedules");
}

}  // namespace

double Steps::at(double position) const {
    double cycle = every ? std::floor(position / *every) : 0.0;
    if (every && cycle * *every > position) {
        cycle -= 1;
    } else if (every && (cycle + 1) * *every <= position) {
        cycle += 1;
    }
    const auto after = std::ranges::upper_bound(
        steps, position, {}, [&](const Step& step) { return start_in_cycle(*this, cycle, step); });
    return after == steps.begin() || position < 0 ? 0.0 : std::prev(after)->value;
}

bool is_constant(const Steps& schedule) {
    return std::ranges::adjacent_find(schedule.steps, std::not_equal_to<>(), &Steps::Step::value) ==
           schedule.steps.end();
}

double highest_value(const Steps& schedule) {
    return std::ranges::max(schedule.steps, {}, &Steps::Step::value).value;
}

void Calendar::add(const Steps& schedule, std::vector<double>& first, Schedules& changing) {
    if (!is_constant(schedule)) {
        changing.emplace_back(static_cast<int>(first.size()), schedule);
    }
    first.push_back(schedule.steps[0].value);
}

std::vector<Steps*> Calendar::schedules() {
    std::vector<Steps*> all;
    for (Schedules* list : {&arrivals_, &capacity_, &costs_}) {
        for (auto& [item, schedule] : *list) {
            all.push_back(&schedule);
        }
    }
    return all;
}

void Calendar::lay_out(Problem& problem, const Unrolling& unrolling) && {
    const auto items = static_cast<double>(first_.arrivals.size() + first_.capacity.size());
    double known_by = 0;
    for (const Steps* schedule : schedules()) {
        known_by = std::max(known_by, schedule->every.value_or(schedule->steps.back().from));
        problem.is_unrolled = problem.is_unrolled || (schedule->every && !problem.horizon);
    }
    if (problem.is_unrolled) {
        problem.repeats = {known_by, highest_repeating(arrivals_), highest_repeating(capacity_)};
    }
    const double exact_until = std::max({unrolling.until, known_by, problem.last_date()});

    std::vector<double> times{0.0};
    const auto unroll = [&](Steps& schedule, bool rest_is_highest, bool counts_end = false) {
        const double end = problem.horizon.value_or(schedule.every ? exact_until : unlimited);
        if (schedule.every) {
            require_room(std::floor(end / *schedule.every), items);
            check_memory(sizeof(Steps::Step) * (1 + end / *schedule.every) *
                             static_cast<double>(schedule.steps.size()),
                         "unrolling the schedules");
        }
        const auto [lowest, highest] = std::ranges::minmax(schedule.steps, {}, &Steps::Step::value);
        const bool goes_on = schedule.every && !problem.horizon;
        const double past_end = !counts_end ? end
                                : goes_on   ? end + *schedule.every
                                            : std::nextafter(end, unlimited);
        schedule = unrolled(schedule, past_end);
        if (goes_on) {
            schedule.steps.push_back({past_end, rest_is_highest ? highest.value : lowest.value});
        }
        const auto known = std::ssize(times);
        for (const Steps::Step& step : schedule.steps) {
            if (step.from < end || goes_on) {
                times.push_back(std::min(step.from, end));
            }
        }
        std::inplace_merge(times.begin(), times.begin() + known, times.end());
        times.erase(std::unique(times.begin(), times.end()), times.end());
        require_room(static_cast<double>(times.size()), items);
    };
    for (auto& [buffer, schedule] : arrivals_) {
        unroll(schedule, unrolling.rest == Unrolling::Rest::hardest);
    }
    for (auto& [resource, schedule] : capacity_) {
        unroll(schedule, unrolling.rest == Unrolling::Rest::easiest);
    }
    for (auto& [activity, schedule] : costs_) {
        // What moves at once at the very end pays the cost that begins then.
        unroll(schedule, unrolling.rest == Unrolling::Rest::hardest, true);
        problem.cost_schedules.push_back({activity, std::move(schedule)});
    }

    stop_point();
    problem.periods = {std::move(first_)};
    problem.periods.reserve(times.size());
    for (const double time : std::span(times).subspan(1)) {
        stop_point();
        Period& period = problem.periods.emplace_back(problem.periods.back());
        period.start = time;
        for (const auto& [buffer, schedule] : arrivals_) {
            period.arrivals[buffer] = schedule.at(time);
        }
        for (const auto& [resource, schedule] : capacity_) {
            period.capacity[resource] = schedule.at(time);
        }
    }
}

}  // namespace fluidopt
