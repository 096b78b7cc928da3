#include "model/problem.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace fluidopt {
namespace {

std::string describe_origin(std::string_view kind, const Origin& origin) {
    return origin.commodity.empty()
               ? fmt::format("{} '{}'", kind, origin.name)
               : fmt::format("{} '{}' (commodity '{}')", kind, origin.name, origin.commodity);
}

}  // namespace

bool Problem::needs_own_times() const {
    const auto has_stayers = [&](const StorageLimit& room) {
        return std::ranges::any_of(room.buffers, [&](int k) { return !must_empty(k); });
    };
    return !delays.empty() || !deliveries.empty() || !cost_schedules.empty() || is_deadline ||
           (!horizon && !may_stay.empty() && std::ranges::any_of(storage, has_stayers));
}

double Problem::last_date() const {
    double last = 0;
    for (const std::vector<Dated>& list : deliveries) {
        last = list.empty() ? last : std::max(last, list.back().time);
    }
    return last;
}

Problem with_deadline(Problem problem, double deadline) {
    std::erase_if(problem.periods, [&](const Period& period) { return period.start >= deadline; });
    problem.horizon = deadline;
    problem.is_deadline = true;
    problem.is_unrolled = false;
    return problem;
}

int Problem::period_at(double time) const {
    const auto after = std::upper_bound(periods.begin() + 1, periods.end(), time,
                                        [](double t, const Period& p) { return t < p.start; });
    return static_cast<int>(after - periods.begin()) - 1;
}

double Problem::period_end(int period) const {
    return period + 1 < std::ssize(periods) ? periods[period + 1].start
                                            : horizon.value_or(unlimited);
}

std::vector<double> Problem::supply_until(double time) const {
    std::vector<double> supply = initial;
    for (int j = 0; j < std::ssize(delays.under_way); ++j) {
        for (const UnderWay& work : delays.under_way[j]) {
            for (const auto [k, given] : delays.at_end[j]) {
                supply[k] += given * work.amount;
            }
        }
    }
    for (int k = 0; k < std::ssize(deliveries); ++k) {
        for (const Dated& delivery : deliveries[k]) {
            supply[k] += delivery.amount;
        }
    }
    for (int i = 0; i < std::ssize(periods) && periods[i].start < time; ++i) {
        const double length = std::min(period_end(i), time) - periods[i].start;
        for (int k = 0; k < buffers(); ++k) {
            supply[k] += periods[i].arrivals[k] > 0 ? periods[i].arrivals[k] * length : 0.0;
        }
    }
    return supply;
}

double Problem::inflow_until(double time) const {
    const std::vector<double> supply = supply_until(time);
    return std::accumulate(supply.begin(), supply.end(), 0.0);
}

const Entry& Period::scarcest(std::span<const Entry> uses) const {
    return *std::min_element(uses.begin(), uses.end(), [&](const Entry& a, const Entry& b) {
        return capacity[a.index] * b.value < capacity[b.index] * a.value;
    });
}

bool Period::has_arrivals() const {
    return std::any_of(arrivals.begin(), arrivals.end(), [](double rate) { return rate > 0; });
}

bool Problem::has_arrivals_after(double time) const {
    return std::any_of(periods.begin() + period_at(time), periods.end(),
                       [](const Period& period) { return period.has_arrivals(); });
}

bool Problem::has_costs() const {
    return std::ranges::any_of(std::array{&holding_cost, &cost, &quadratic_cost},
                               [](const std::vector<double>* list) {
                                   return std::ranges::count(*list, 0.0) < std::ssize(*list);
                               });
}

bool Problem::has_quadratic_costs() const {
    return std::any_of(quadratic_cost.begin(), quadratic_cost.end(),
                       [](double weight) { return weight > 0; });
}

int Problem::inputs_of(int activity) const {
    return static_cast<int>(
        std::ranges::count_if(takes[activity], [](Entry e) { return e.value > 0; }));
}

bool Problem::has_assembly() const {
    for (int j = 0; j < activities(); ++j) {
        if (inputs_of(j) > 1) {
            return true;
        }
    }
    return false;
}

double StorageLimit::held(const std::vector<double>& levels) const {
    double sum = 0;
    for (const int k : buffers) {
        sum += levels[k];
    }
    return sum;
}

const StorageLimit* Problem::overfull_storage() const {
    const auto found = std::ranges::find_if(
        storage, [&](const StorageLimit& room) { return room.held(initial) > room.limit; });
    return found == storage.end() ? nullptr : &*found;
}

std::vector<bool> Problem::limited_buffers() const {
    std::vector<bool> limited(buffers());
    for (const StorageLimit& limit : storage) {
        for (const int k : limit.buffers) {
            limited[k] = true;
        }
    }
    return limited;
}

Period Problem::peak() const {
    Period last = periods.back();
    if (is_unrolled) {
        last.start = repeats.known_by;
        for (const auto [k, rate] : repeats.arrivals) {
            last.arrivals[k] = rate;
        }
        for (const auto [i, capacity] : repeats.capacity) {
            last.capacity[i] = capacity;
        }
    }
    return last;
}

Problem Problem::without_costs() const {
    Problem result = *this;
    for (auto* costs :
         {&result.holding_cost, &result.cost, &result.quadratic_cost, &result.delays.holding}) {
        std::fill(costs->begin(), costs->end(), 0.0);
    }
    result.cost_schedules.clear();
    return result;
}

std::string Problem::describe_buffer(int buffer) const {
    if (buffer >= named_buffers()) {
        return "the backlog of " + describe_buffer(demands[buffer - named_buffers()].stock);
    }
    return from_network && !buffer_origins[buffer].name.empty()
               ? describe_origin("node", buffer_origins[buffer])
               : fmt::format("buffer '{}'", buffer_names[buffer]);
}

std::string Problem::describe_activity(int activity) const {
    return from_network && !activity_origins[activity].name.empty()
               ? describe_origin("arc", activity_origins[activity])
               : fmt::format("activity '{}'", activity_names[activity]);
}

std::string Problem::describe_resource(int resource) const {
    return from_network && !resource_origins[resource].name.empty()
               ? describe_origin("arc", resource_origins[resource])
               : fmt::format("resource '{}'", resource_names[resource]);
}

}  // namespace fluidopt
