#include "model/tasks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/clock.hpp"
#include "fluidopt/error.hpp"
#include "model/name_index.hpp"

namespace fluidopt::discrete {
namespace {

constexpr int most_units = 1'000'000;

/// An activity's own entries. Lowering nets rework against what is taken, so it will not do.
struct Recipe {
    std::vector<Entry> from{};
    std::vector<Entry> to{};
    std::vector<Entry> uses{};
    int named_machine = none;
};

std::vector<Recipe> recipes_of(const Processing& system) {
    const NameIndex buffers(system.buffers);
    const NameIndex resources(system.resources);
    const auto positive = [](const Amounts& amounts, const NameIndex& index) {
        std::vector<Entry> entries;
        for (const auto& [name, amount] : amounts) {
            if (amount > 0) {
                entries.push_back({index.find(name), amount});
            }
        }
        return entries;
    };
    std::vector<Recipe> recipes;
    recipes.reserve(system.activities.size());
    for (const Activity& activity : system.activities) {
        stop_point(recipes.size());
        recipes.push_back({positive(activity.from, buffers), positive(activity.to, buffers),
                           positive(activity.uses, resources),
                           activity.uses.empty() ? none : resources.find(activity.uses[0].first)});
    }
    return recipes;
}

std::vector<Recipe> recipes_of(const Problem& network) {
    std::vector<Recipe> recipes(network.activities());
    for (int j = 0; j < network.activities(); ++j) {
        for (const Entry& entry : network.takes[j]) {
            (entry.value > 0 ? recipes[j].from : recipes[j].to)
                .push_back({entry.index, std::abs(entry.value)});
        }
        recipes[j].uses.assign(network.uses[j].begin(), network.uses[j].end());
    }
    return recipes;
}

/// Why the activity is not one job's step on one machine; empty if it is.
std::string fault_of(const Problem& problem, int activity, const Recipe& recipe) {
    if (recipe.from.empty()) {
        return "takes from no buffer";
    }
    if (recipe.from.size() > 1) {
        return fmt::format("is an assembly: it takes from {} and {} at once",
                           problem.describe_buffer(recipe.from[0].index),
                           problem.describe_buffer(recipe.from[1].index));
    }
    if (recipe.from[0].value != 1) {
        return fmt::format("takes {} jobs from {} at a time, not one", recipe.from[0].value,
                           problem.describe_buffer(recipe.from[0].index));
    }
    double given = 0;
    for (const Entry& entry : recipe.to) {
        given += entry.value;
    }
    if (given > 1 + 1e-9) {
        return fmt::format("splits one job into {:g}", given);
    }
    if (recipe.uses.size() > 1) {
        return fmt::format("needs {} and {} at once, and a job can hold only one machine",
                           problem.describe_resource(recipe.uses[0].index),
                           problem.describe_resource(recipe.uses[1].index));
    }
    if (!problem.delays.empty() && problem.delays.length[activity] > 0) {
        return "has a delay, which only 'solve' takes";
    }
    return problem.quadratic_cost[activity] > 0
               ? "has a quadratic cost, which has no meaning for whole jobs"
               : "";
}

int units_of(const Problem& problem, int resource, std::string_view purpose) {
    const double capacity = problem.periods[0].capacity[resource];
    for (const Period& period : problem.periods) {
        if (period.capacity[resource] != capacity) {
            refuse(purpose, fmt::format("the capacity of {} changes at time {}, and the number of "
                                        "machines must be constant",
                                        problem.describe_resource(resource), period.start));
        }
    }
    if (!is_whole(capacity) || capacity > most_units) {
        refuse(purpose,
               fmt::format("{} has capacity {}, which is not a whole number of machines up to {}",
                           problem.describe_resource(resource), capacity, most_units));
    }
    return static_cast<int>(std::lround(capacity));
}

}  // namespace

void refuse(std::string_view purpose, std::string_view reason) {
    throw InputError(fmt::format("cannot {} this model: {}", purpose, reason));
}

void check_time_limit(std::optional<double> seconds) {
    if (seconds && !(*seconds > 0)) {
        throw InputError(fmt::format("time_limit is {}, but must be positive", *seconds));
    }
}

bool is_whole(double value) { return std::abs(value - std::round(value)) <= 1e-12 * value; }

TaskModel read_tasks(const Model& model, std::string_view purpose) {
    TaskModel result{lower(model)};
    const Problem& problem = result.problem;
    const auto* system = std::get_if<Processing>(&model.system);
    const std::vector<Recipe> recipes = system ? recipes_of(*system) : recipes_of(problem);
    if (problem.is_unrolled) {
        refuse(purpose, "a schedule repeats for ever, which only 'solve' takes");
    }
    if (!problem.demands.empty() || !problem.deliveries.empty()) {
        refuse(purpose, "it has demand, orders or deliveries, which only 'solve' takes");
    }
    if (!problem.cost_schedules.empty() || !problem.may_stay.empty() ||
        !problem.unlimited_resources.empty()) {
        refuse(purpose,
               fmt::format("{}, which only 'solve' takes",
                           !problem.cost_schedules.empty() ? "a cost follows a schedule"
                           : !problem.may_stay.empty()     ? "some work may stay"
                                                           : "a resource's capacity is unlimited"));
    }
    result.served.resize(problem.buffers());
    for (int j = 0; j < problem.activities(); ++j) {
        const Recipe& recipe = recipes[j];
        stop_point(j);
        if (const std::string fault = fault_of(problem, j, recipe); !fault.empty()) {
            refuse(purpose, fmt::format("{} {}", problem.describe_activity(j), fault));
        }
        const Entry use = recipe.uses.empty() ? Entry{recipe.named_machine, 0} : recipe.uses[0];
        result.tasks.push_back(
            {recipe.from[0].index, recipe.to, use.index, use.value, problem.cost[j]});
        result.served[recipe.from[0].index].push_back(j);
    }
    for (int i = 0; i < problem.resources(); ++i) {
        result.units.push_back(units_of(problem, i, purpose));
    }
    return result;
}

}  // namespace fluidopt::discrete
