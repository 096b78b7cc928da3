// Solves the fluid problem, searches for a schedule that follows it, and has the result checked.
#include "fluidopt/schedule.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <stdexcept>

#include "discrete/schedule_bounds.hpp"
#include "discrete/schedule_check.hpp"
#include "discrete/schedule_search.hpp"
#include "fluidopt/error.hpp"
#include "model/memory.hpp"

namespace fluidopt {
namespace discrete {
namespace {

void check_options(const ScheduleOptions& options) {
    if (!(options.effort >= 0 && options.effort <= 1000)) {
        throw InputError(fmt::format("effort is {}, but must be from 0 to 1000", options.effort));
    }
    if (options.threads < 0) {
        throw InputError(fmt::format("threads is {}, but must not be negative", options.threads));
    }
}

/// Whole jobs lose about one job's length over the length of the schedule, whatever the fluid plan.
/// The solve need only be accurate to a part of that.
double fluid_gap(const Shop& shop) {
    double job_length = 0;
    for (const int k : shop.order) {
        job_length = std::max(job_length, shop.steps[k].time + shop.steps[k].tail);
    }
    const double load = busiest_load(shop);
    return load > 0 ? std::clamp(0.2 * job_length / load, 2e-4, 1e-3) : 1e-3;
}

Solution solve_fluid(const Model& model, const Shop& shop, const ScheduleOptions& options,
                     const Watch& watch, const ScheduleSearch& search) {
    const Problem& problem = shop.model.problem;
    Amounts levels;
    for (int k = 0; k < problem.buffers(); ++k) {
        levels.emplace_back(problem.buffer_names[k], problem.initial[k]);
    }
    Solver solver(model);
    solver.set_initial(levels);
    return solver.solve({.gap = fluid_gap(shop),
                         .time_limit = watch.time_limit(),
                         .threads = options.threads,
                         .stop = options.stop,
                         .progress = [&](const Progress&) { search.report(); }});
}

/// A job is named after its first buffer, without the step if the names are of the form "job/step".
void name_jobs_and_machines(const Shop& shop, JobSchedule& schedule) {
    const Problem& problem = shop.model.problem;
    for (int i = 0; i < problem.resources(); ++i) {
        schedule.machines.push_back({problem.resource_names[i], shop.model.units[i]});
    }
    const auto stem = [](const std::string& name) { return name.substr(0, name.rfind('/')); };
    std::map<std::string, int> stems;
    for (const std::vector<int>& route : shop.routes) {
        ++stems[stem(problem.buffer_names[route.front()])];
    }
    for (const std::vector<int>& route : shop.routes) {
        const std::string& name = problem.buffer_names[route.front()];
        JobSchedule::Job& job = schedule.jobs.emplace_back();
        job.name = stems[stem(name)] == 1 && !stem(name).empty() ? stem(name) : name;
        for (const int k : route) {
            job.steps.push_back(problem.activity_names[shop.steps[k].activity]);
        }
    }
}

/// Follows each job through the timetable.
void lay_out(const Shop& shop, const Timetable& timetable, JobSchedule& schedule) {
    std::vector<JobSchedule::Operation> operations(shop.operations);
    const auto enter = [&](const Step& step, int operation) {
        operations[operation] = {step.route, schedule.jobs[step.route].copies++, step.position};
    };
    for (const int k : shop.backwards()) {
        for (int i = 0; i < shop.steps[k].initial; ++i) {
            enter(shop.steps[k], shop.steps[k].first + i);
        }
    }
    for (std::size_t i = 0; i < shop.releases.size(); ++i) {
        enter(shop.steps[shop.releases[i].step], timetable.released[i]);
    }
    schedule.operations.reserve(shop.operations);
    for (int i = 0; i < shop.operations; ++i) {
        const int index = timetable.sequence[i];
        const Step& step = shop.steps[timetable.step[i]];
        JobSchedule::Operation operation = operations[index];
        operation.machine = shop.model.tasks[step.activity].machine;
        operation.unit = timetable.unit[index];
        operation.start = timetable.start[index];
        operation.end = operation.start + step.time;
        schedule.operations.push_back(operation);
        if (step.next != none) {
            operations[timetable.successor[index]] = {operation.job, operation.copy,
                                                      operation.step + 1};
        }
    }
    std::stable_sort(schedule.operations.begin(), schedule.operations.end(),
                     [](const auto& a, const auto& b) {
                         return a.start != b.start ? a.start < b.start : a.step < b.step;
                     });
}

void certify(const Shop& shop, JobSchedule& schedule) {
    const ScheduleFinding finding = check_schedule(shop, schedule);
    const double value = finding.value(schedule.objective);
    if (!finding.violation.empty() || !(finding.lower_bound <= value)) {
        throw std::logic_error("the schedule failed its check: " + (finding.violation.empty()
                                                                        ? "it beats its bound"
                                                                        : finding.violation));
    }
    schedule.cost = finding.cost;
    schedule.makespan = finding.makespan;
    schedule.lower_bound = finding.lower_bound;
    schedule.gap = relative_gap(value, finding.lower_bound);
}

JobSchedule make_schedule(const Model& model, const ScheduleOptions& options) {
    check_options(options);
    const Watch watch(options.stop, options.time_limit);
    const Shop shop = read_shop(model, options.copies);
    constexpr double bytes_per_operation = 170;
    check_memory(bytes_per_operation * shop.operations,
                 fmt::format("a schedule of {} operations", shop.operations));
    JobSchedule result{.objective = options.objective, .copies = options.copies};
    const bool follow_fluid = options.rule == DispatchRule::fluid;

    ScheduleSearch search(shop, options, watch);
    for (const DispatchRule rule : {DispatchRule::lwr, DispatchRule::spt, DispatchRule::fifo}) {
        if (follow_fluid || rule == options.rule) {
            search.try_rule(rule);
        }
    }
    std::optional<Plan> plan;
    if (options.objective == Objective::makespan) {
        search.set_bound(makespan_bound(shop));
    } else if (shop.operations > 0) {
        Solution fluid = solve_fluid(model, shop, options, watch.share(0.8), search);
        if (fluid.status == Status::time_limit) {
            result.status = fluid.status;
        }
        plan = std::move(fluid.plan);
        if (fluid.status != Status::infeasible) {
            result.certificate = std::move(fluid.certificate);
        }
        search.set_bound(cost_bound(shop, result.certificate).value);
    }
    if (follow_fluid && shop.operations > 0) {
        search.adjust(plan ? DueDates(shop, *plan) : DueDates(shop));
        search.refine();
    }
    if (watch.should_stop()) {
        result.status = watch.status();
    }
    name_jobs_and_machines(shop, result);
    lay_out(shop, search.best(), result);
    certify(shop, result);
    result.seconds = watch.seconds();
    return result;
}

}  // namespace
}  // namespace discrete

JobSchedule schedule(const Model& model, const ScheduleOptions& options) {
    return discrete::make_schedule(model, options);
}

}  // namespace fluidopt
