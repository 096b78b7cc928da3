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

double Steps::at(double position) const {
    const auto after = std::upper_bound(steps.begin(), steps.end(), position,
                                        [](double p, const Step& step) { return p < step.from; });
    return after == steps.begin() ? 0.0 : std::prev(after)->value;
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

double Problem::inflow_until(double time) const {
    double total = std::accumulate(initial.begin(), initial.end(), 0.0);
    for (int i = 0; i < std::ssize(periods) && periods[i].start < time; ++i) {
        total += std::accumulate(periods[i].arrivals.begin(), periods[i].arrivals.end(), 0.0) *
                 (std::min(period_end(i), time) - periods[i].start);
    }
    return total;
}

bool Period::has_arrivals() const {
    return std::any_of(arrivals.begin(), arrivals.end(), [](double rate) { return rate > 0; });
}

bool Problem::has_arrivals() const {
    return std::any_of(periods.begin(), periods.end(),
                       [](const Period& period) { return period.has_arrivals(); });
}

bool Problem::has_quadratic_costs() const {
    return std::any_of(quadratic_cost.begin(), quadratic_cost.end(),
                       [](double weight) { return weight > 0; });
}

bool Problem::has_assembly() const {
    for (int j = 0; j < activities(); ++j) {
        const auto column = takes[j];
        if (std::count_if(column.begin(), column.end(), [](Entry e) { return e.value > 0; }) > 1) {
            return true;
        }
    }
    return false;
}

std::string Problem::describe_buffer(int buffer) const {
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
