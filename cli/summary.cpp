#include "summary.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "model/time_words.hpp"
#include "terminal.hpp"
#include "text/text.hpp"

namespace fluidopt::cli {
namespace {

constexpr std::size_t busiest_shown = 5;
constexpr std::size_t most_valuable_shown = 3;

struct ResourceUse {
    const Timeline::Load* load = nullptr;
    double busy = 0;  ///< The share of its capacity used over the whole plan.
};

double share_used(const Timeline::Load& load, const std::vector<double>& times) {
    double used = 0;
    double available = 0;
    for (std::size_t n = 0; n < load.capacity.size(); ++n) {
        const double offered = load.capacity[n] * (times[n + 1] - times[n]);
        available += offered;
        used += offered * load.utilisation[n];
    }
    return available > 0 ? used / available : 0;
}

/// The busiest resources, and those whose capacity is worth most even if they are not among them.
std::vector<ResourceUse> notable_resources(const Timeline& course) {
    std::vector<ResourceUse> uses;
    for (const Timeline::Load& load : course.loads) {
        if (const double busy = share_used(load, course.times); busy > 0 || load.worth > 0) {
            uses.push_back({&load, busy});
        }
    }
    const auto busier = [](const ResourceUse& a, const ResourceUse& b) { return a.busy > b.busy; };
    std::stable_sort(uses.begin(), uses.end(), [](const ResourceUse& a, const ResourceUse& b) {
        return a.load->worth > b.load->worth;
    });
    std::stable_sort(uses.begin() + std::min(most_valuable_shown, uses.size()), uses.end(), busier);
    uses.resize(std::min(most_valuable_shown + busiest_shown, uses.size()));
    std::stable_sort(uses.begin(), uses.end(), busier);
    return uses;
}

std::string resource_table(const Model& model, const Timeline& course, Objective objective) {
    const std::vector<ResourceUse> uses = notable_resources(course);
    if (uses.empty()) {
        return "";
    }
    const bool network = std::holds_alternative<Network>(model.system);
    std::vector<std::vector<std::string>> rows = {
        {network ? "busiest arcs" : "busiest resources", "busy", "marginal worth of capacity"}};
    for (const auto& [load, busy] : uses) {
        rows.push_back({load->name, fmt::format("{:.1f}%", 100 * busy),
                        format_number(load->is_bottleneck ? load->worth : 0, 4)});
    }
    if (objective == Objective::makespan) {  // Its prices are not on costs.
        std::ranges::for_each(rows, &std::vector<std::string>::pop_back);
    }
    return fmt::format("\n{}", format_table(rows));
}

std::string moment(const Model& model, double time) {
    return model.time_unit ? TimeWords(model).moment(time) : "time " + format_number(time, 6);
}

/// With the digits that a makespan and its bound need to tell them apart.
std::string time_taken(const Model& model, double time) {
    if (!model.time_unit) {
        return format_number(time);
    }
    const TimeWords words(model);
    return words.start() ? fmt::format("{} ({})", words.duration(time), words.date(time))
                         : words.duration(time);
}

std::string emptying(const Model& model, const Timeline& course) {
    if (course.empty_at) {
        return "at " + moment(model, *course.empty_at);
    }
    if (!model.horizon) {
        return "never";
    }
    return "not by the horizon, " +
           (model.time_unit ? moment(model, *model.horizon) : format_number(*model.horizon));
}

/// Of the activity that has most, where they have times of their own.
std::size_t piece_count(const Plan& plan) {
    std::size_t most = std::max<std::size_t>(plan.times.size(), 1) - 1;
    for (const auto& [name, amounts] : plan.amounts) {
        most = std::max(most, amounts.size());
    }
    return most;
}

}  // namespace

std::string summarise(const Model& model, const Solution& solution, const Timeline* course) {
    const bool is_on_time = solution.objective == Objective::makespan;
    std::string text;
    if (!solution.message.empty()) {
        text += fmt::format("  {}\n", io::printable(solution.message));
    }
    if (!solution.plan) {
        if (solution.status != Status::infeasible) {
            text += "  No plan was found by then.\n";
        }
        if (solution.lower_bound > 0 && std::isfinite(solution.lower_bound)) {
            text += is_on_time ? fmt::format("  None is done before {}.\n",
                                             moment(model, solution.lower_bound))
                               : fmt::format("  None costs less than {}.\n",
                                             format_number(solution.lower_bound));
        }
        return text;
    }
    std::vector<std::vector<std::string>> rows{{"cost", format_number(solution.cost)},
                                               {"lower bound", format_number(solution.lower_bound)},
                                               {"proven gap", format_percent(solution.gap)}};
    if (is_on_time) {
        rows.push_back(rows[0]);
        rows[0] = {"makespan", time_taken(model, solution.makespan.value_or(unlimited))};
        rows[1][1] = time_taken(model, solution.lower_bound);
    } else if (course != nullptr) {
        rows.push_back({"empty", emptying(model, *course)});
    }
    rows.push_back({"pieces", std::to_string(piece_count(*solution.plan))});
    rows.push_back({"method", std::string(to_string(solution.method))});
    return text + '\n' + format_table(rows, 2) +
           (course != nullptr ? resource_table(model, *course, solution.objective) : "");
}

}  // namespace fluidopt::cli
