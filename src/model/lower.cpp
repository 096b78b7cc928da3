// Lowers a processing model, which needs little more than turning names into positions.

#include <algorithm>
#include <array>

#include "model/calendar.hpp"
#include "model/name_index.hpp"
#include "model/network.hpp"
#include "model/problem.hpp"

namespace fluidopt {
namespace {

/// An instantaneous one without costs or outputs, which a solution does not name.
void add_own_activity(std::string name, std::span<const Entry> takes, Problem& problem) {
    problem.activity_names.push_back(std::move(name));
    problem.takes.append(takes);
    problem.uses.append({});
    problem.cost.push_back(0);
    problem.quadratic_cost.push_back(0);
    if (problem.from_network) {
        problem.activity_origins.emplace_back();
    }
    if (Delays& delays = problem.delays; !delays.empty()) {
        delays.length.push_back(0);
        delays.at_start.append(takes);
        delays.at_end.append({});
        delays.holding.push_back(0);
        delays.under_way.emplace_back();
    }
    ++problem.added_activities;
}

void add_ways_to_stay(Problem& problem) {
    if (problem.may_stay.empty()) {
        return;
    }
    problem.may_stay.resize(problem.buffers());
    const std::vector<bool> is_limited = problem.limited_buffers();
    for (int k = 0; k < problem.buffers(); ++k) {
        if (problem.may_stay[k] && !is_limited[k]) {
            add_own_activity(problem.buffer_names[k] + " (stay)", std::array{Entry{k, 1}}, problem);
        }
    }
}

class ProcessingLowering {
public:
    ProcessingLowering(const Processing& system, std::optional<double> horizon)
        : system_(system),
          buffers_(system.buffers),
          resources_(system.resources),
          has_delays_(std::ranges::any_of(system.activities,
                                          [](const Activity& a) { return a.delay > 0; })),
          problem_{.horizon = horizon} {}

    Problem run(const Unrolling& unrolling) && {
        for (const Resource& resource : system_.resources) {
            add_resource(resource);
        }
        for (const Buffer& buffer : system_.buffers) {
            add_buffer(buffer);
        }
        for (const Activity& activity : system_.activities) {
            add_activity(activity);
        }
        for (int k = 0; k < std::ssize(system_.buffers); ++k) {
            if (has_own_demand(system_.buffers[k])) {
                add_demand(k);
            }
        }
        if (!problem_.deliveries.empty()) {
            problem_.deliveries.resize(problem_.buffers());
        }
        std::move(calendar_).lay_out(problem_, unrolling);
        return std::move(problem_);
    }

private:
    void add_resource(const Resource& resource) {
        const bool is_unlimited = resource.capacity.steps[0].value == unlimited;
        if (is_unlimited) {
            problem_.unlimited_resources.push_back(problem_.resources());
        }
        problem_.resource_names.push_back(resource.name);
        calendar_.add_resource(is_unlimited ? Steps(0) : resource.capacity);
    }

    void add_buffer(const Buffer& buffer) {
        const int k = problem_.buffers();
        if (buffer.storage != unlimited) {
            problem_.storage.push_back({{k}, buffer.storage});
        }
        problem_.buffer_names.push_back(buffer.name);
        problem_.initial.push_back(buffer.initial);
        problem_.holding_cost.push_back(buffer.holding_cost);
        calendar_.add_buffer(buffer.arrival_rate);
        if (buffer.may_stay) {
            problem_.may_stay.resize(k);
            problem_.may_stay.push_back(true);
        }
        std::vector<Dated> deliveries = buffer.deliveries;
        std::erase_if(deliveries, [&](const Dated& delivery) {
            return delivery.amount == 0 || delivery.time > problem_.horizon.value_or(unlimited);
        });
        if (!deliveries.empty()) {
            std::ranges::stable_sort(deliveries, {}, &Dated::time);
            problem_.deliveries.resize(k);
            problem_.deliveries.push_back(std::move(deliveries));
        }
    }

    void add_demand(int stock) {
        const Buffer& buffer = system_.buffers[stock];
        const int backlog = problem_.buffers();
        problem_.demands.push_back(
            {stock, backlog, problem_.activities(), buffer.backlog_cost.has_value()});
        add_buffer({.name = buffer.name + " (backlog)",
                    .holding_cost = buffer.backlog_cost.value_or(0),
                    .arrival_rate = buffer.demand_rate,
                    .storage = buffer.backlog_cost ? unlimited : 0,
                    .deliveries = buffer.orders});
        add_own_activity(buffer.name + " (fill)", std::array{Entry{stock, 1}, Entry{backlog, 1}},
                         problem_);
    }

    void add_to_column(const Amounts& amounts, const NameIndex& index, double sign) {
        for (const auto& [name, amount] : amounts) {
            column_.push_back({index.find(name), sign * amount});
        }
    }

    void append_column_to(SparseColumns& matrix) {
        matrix.append(column_);
        column_.clear();
    }

    void add_activity(const Activity& activity) {
        const std::optional<Steps>& schedule = activity.cost_schedule;
        if (schedule && !is_constant(*schedule)) {
            calendar_.add_cost(problem_.activities(), *schedule);
        }
        problem_.has_sources = problem_.has_sources || activity.from.empty();
        problem_.activity_names.push_back(activity.name);
        problem_.cost.push_back(schedule ? highest_value(*schedule) : activity.cost);
        problem_.quadratic_cost.push_back(activity.quadratic_cost);
        add_to_column(activity.from, buffers_, 1);
        add_to_column(activity.to, buffers_, -1);
        append_column_to(problem_.takes);
        add_to_column(activity.uses, resources_, 1);
        std::erase_if(column_, [&](Entry use) { return problem_.is_unlimited(use.index); });
        append_column_to(problem_.uses);
        if (has_delays_) {
            add_delay(activity);
        }
    }

    void add_delay(const Activity& activity) {
        Delays& delays = problem_.delays;
        delays.length.push_back(activity.delay);
        delays.under_way.push_back(activity.under_way);
        add_to_column(activity.from, buffers_, 1);
        delays.holding.push_back(dot(column_, problem_.holding_cost));
        add_to_column(activity.to, buffers_, activity.delay > 0 ? 0 : -1);
        append_column_to(delays.at_start);
        add_to_column(activity.to, buffers_, activity.delay > 0 ? 1 : 0);
        append_column_to(delays.at_end);
    }

    const Processing& system_;
    NameIndex buffers_;
    NameIndex resources_;
    bool has_delays_;
    Problem problem_;
    Calendar calendar_;
    std::vector<Entry> column_;
};

}  // namespace

bool has_own_demand(const Buffer& buffer) {
    return highest_value(buffer.demand_rate) > 0 || !buffer.orders.empty() || buffer.backlog_cost;
}

bool has_work_under_way(const Model& model) {
    if (const auto* network = std::get_if<Network>(&model.system)) {
        return std::ranges::any_of(network->arcs, [](const Arc& arc) {
            return std::visit([](const auto& work) { return !work.empty(); }, arc.under_way);
        });
    }
    return std::ranges::any_of(std::get<Processing>(model.system).activities,
                               [](const Activity& a) { return !a.under_way.empty(); });
}

Problem lower(const Model& model, const Unrolling& unrolling) {
    validate(model);
    const auto* network = std::get_if<Network>(&model.system);
    Problem problem =
        network != nullptr
            ? lower_network(*network, model.horizon, unrolling)
            : ProcessingLowering(std::get<Processing>(model.system), model.horizon).run(unrolling);
    add_ways_to_stay(problem);
    if (problem.added_activities > 0) {
        make_distinct(problem.buffer_names);
        make_distinct(problem.activity_names);
    }
    problem.time_words = TimeWords(model);
    return problem;
}

}  // namespace fluidopt
