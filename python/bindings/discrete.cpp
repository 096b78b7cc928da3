// Schedules of whole jobs, the review policy and the simulator.
#include <nanobind/stl/tuple.h>

#include <algorithm>
#include <span>

#include "bindings.hpp"
#include "fluidopt/policy.hpp"
#include "fluidopt/report.hpp"
#include "fluidopt/schedule.hpp"
#include "fluidopt/simulate.hpp"

namespace fluidopt::python {
namespace {

nb::dict operation_arrays(const JobSchedule& schedule) {
    using Operation = JobSchedule::Operation;
    nb::dict arrays;
    arrays["job"] = to_array(column(schedule.operations, &Operation::job));
    arrays["copy"] = to_array(column(schedule.operations, &Operation::copy));
    arrays["step"] = to_array(column(schedule.operations, &Operation::step));
    arrays["machine"] = to_array(column(schedule.operations, &Operation::machine));
    arrays["unit"] = to_array(column(schedule.operations, &Operation::unit));
    arrays["start"] = to_array(column(schedule.operations, &Operation::start));
    arrays["end"] = to_array(column(schedule.operations, &Operation::end));
    return arrays;
}

using PickledSchedule =
    std::tuple<std::vector<int>, std::vector<double>,
               std::vector<std::tuple<std::string, std::vector<std::string>, int>>,
               std::vector<std::pair<std::string, int>>, nb::bytes,
               std::optional<std::tuple<std::vector<double>, NamedSeries, NamedSeries>>>;

PickledSchedule pickle_schedule(const JobSchedule& self) {
    PickledSchedule state;
    auto& [whole, real, jobs, machines, operations, certificate] = state;
    whole = {static_cast<int>(self.status), static_cast<int>(self.objective), self.copies};
    real = {self.cost, self.makespan, self.lower_bound, self.gap, self.seconds};
    for (const JobSchedule::Job& job : self.jobs) {
        jobs.emplace_back(job.name, job.steps, job.copies);
    }
    for (const JobSchedule::Machine& machine : self.machines) {
        machines.emplace_back(machine.name, machine.units);
    }
    operations = nb::bytes(self.operations.data(), std::span(self.operations).size_bytes());
    if (const auto& prices = self.certificate) {
        certificate.emplace(prices->times, prices->prices, prices->resource_prices);
    }
    return state;
}

void unpickle_schedule(JobSchedule& self, const PickledSchedule& state) {
    const auto& [whole, real, jobs, machines, operations, certificate] = state;
    new (&self) JobSchedule{.status = static_cast<Status>(whole.at(0)),
                            .objective = static_cast<Objective>(whole.at(1)),
                            .copies = whole.at(2),
                            .cost = real.at(0),
                            .makespan = real.at(1),
                            .lower_bound = real.at(2),
                            .gap = real.at(3),
                            .seconds = real.at(4)};
    for (const auto& [name, steps, copies] : jobs) {
        self.jobs.push_back({name, steps, copies});
    }
    for (const auto& [name, units] : machines) {
        self.machines.push_back({name, units});
    }
    self.operations.resize(operations.size() / sizeof(JobSchedule::Operation));
    const auto bytes = std::as_writable_bytes(std::span(self.operations));
    std::copy_n(static_cast<const std::byte*>(operations.data()), bytes.size(), bytes.begin());
    if (certificate) {
        const auto& [times, prices, resource_prices] = *certificate;
        self.certificate = {times, prices, resource_prices};
    }
}

void bind_schedules(nb::module_& module) {
    nb::class_<ScheduleProgress>(module, "ScheduleProgress",
                                 "How far a schedule's search has come.")
        .def_ro("seconds", &ScheduleProgress::seconds)
        .def_ro("schedules", &ScheduleProgress::schedules)
        .def_ro("value", &ScheduleProgress::value)
        .def_ro("lower_bound", &ScheduleProgress::lower_bound);

    nb::class_<ScheduleOptions> options(module, "ScheduleOptions");
    options.def(nb::init<>())
        .def_rw("copies", &ScheduleOptions::copies)
        .def_rw("effort", &ScheduleOptions::effort)
        .def_rw("time_limit", &ScheduleOptions::time_limit)
        .def_rw("threads", &ScheduleOptions::threads);
    def_word(options, "objective", &ScheduleOptions::objective, &parse_objective,
             "holding or makespan");
    def_word(options, "rule", &ScheduleOptions::rule, &parse_dispatch_rule,
             "fluid, spt, lwr or fifo");
    def_connect(options);

    using Job = JobSchedule::Job;
    using Machine = JobSchedule::Machine;
    nb::class_<JobSchedule>(module, "Schedule")
        .def_prop_ro("status", [](const JobSchedule& self) { return to_string(self.status); })
        .def_prop_ro("objective", [](const JobSchedule& self) { return to_string(self.objective); })
        .def_ro("cost", &JobSchedule::cost)
        .def_ro("makespan", &JobSchedule::makespan)
        .def_ro("lower_bound", &JobSchedule::lower_bound)
        .def_ro("gap", &JobSchedule::gap)
        .def("jobs", [](const JobSchedule& self) { return column(self.jobs, &Job::name); })
        .def("steps", [](const JobSchedule& self) { return column(self.jobs, &Job::steps); })
        .def("machines",
             [](const JobSchedule& self) { return column(self.machines, &Machine::name); })
        .def("operations", &operation_arrays)
        .def("__getstate__", &pickle_schedule)
        .def("__setstate__", &unpickle_schedule);
    module.def("schedule", &schedule, WithoutGil());
    module.def("verify_schedule", nb::overload_cast<const Model&, const JobSchedule&>(&verify),
               WithoutGil());
    module.def("schedule_report", nb::overload_cast<const Model&, const JobSchedule&>(&html_report),
               WithoutGil());
}

/// The options that the policy and the simulator have in common.
template <typename Options>
nb::class_<Options> bind_policy_options(nb::module_& module, const char* name) {
    nb::class_<Options> options(module, name);
    options.def(nb::init<>())
        .def_rw("service", &Options::service)
        .def_rw("review_period", &Options::review_period)
        .def_rw("safety_stock", &Options::safety_stock)
        .def_rw("tuning_effort", &Options::tuning_effort)
        .def_rw("interpolate", &Options::interpolate)
        .def_rw("seed", &Options::seed)
        .def_rw("threads", &Options::threads);
    def_connect(options);
    return options;
}

void bind_policy(nb::module_& module) {
    nb::class_<Service> service(module, "Service");
    service.def(nb::init<>())
        .def_rw("shape", &Service::shape)
        .def_rw("preemptive", &Service::preemptive);
    def_word(service, "service_times", &Service::times, &parse_service_times,
             "exponential, fixed or gamma");
    bind_policy_options<PolicyOptions>(module, "PolicyOptions");

    nb::class_<Instruction>(module, "Instruction")
        .def_ro("resource", &Instruction::resource)
        .def_ro("priorities", &Instruction::priorities)
        .def_ro("machines", &Instruction::machines);
    nb::class_<Policy>(module, "Policy")
        .def(nb::init<const Model&, const PolicyOptions&>(), WithoutGil())
        .def("review", &Policy::review, WithoutGil())
        .def("safety_stocks", &Policy::safety_stocks);
}

void set_policies(SimulateOptions& options, const std::vector<std::string>& words) {
    options.policies.clear();
    for (const std::string& word : words) {
        options.policies.push_back(
            parse_word("policy", word, &parse_policy_kind, "fluid, fifo, lbfs, cmu or maxweight"));
    }
}

nb::dict result_fields(const PolicyResult& result) {
    nb::dict fields;
    fields["policy"] = to_string(result.policy);
    fields["mean_cost"] = result.mean_cost;
    fields["half_width"] = result.half_width;
    fields["difference"] = result.difference;
    fields["difference_half_width"] = result.difference_half_width;
    fields["activity_cost"] = result.activity_cost;
    fields["stable"] = result.stable;
    fields["warning"] = result.warning;
    fields["mean_levels"] = result.mean_levels;
    fields["utilisation"] = result.utilisation;
    fields["warm_up"] = result.warm_up;
    fields["length"] = result.length;
    fields["events"] = result.events;
    return fields;
}

void bind_simulation(nb::module_& module) {
    nb::class_<SimulationProgress>(module, "SimulationProgress", "How far a simulation has come.")
        .def_ro("seconds", &SimulationProgress::seconds)
        .def_prop_ro("policy",
                     [](const SimulationProgress& self) { return to_string(self.policy); })
        .def_ro("prepared", &SimulationProgress::prepared)
        .def_ro("mean_cost", &SimulationProgress::mean_cost)
        .def_ro("half_width", &SimulationProgress::half_width);

    bind_policy_options<SimulateOptions>(module, "SimulateOptions")
        .def("set_policies", &set_policies)
        .def_rw("precision", &SimulateOptions::precision)
        .def_rw("replications", &SimulateOptions::replications)
        .def_rw("time_limit", &SimulateOptions::time_limit);

    module.def("simulate", [](const Model& model, const SimulateOptions& options) {
        const Simulation simulation = [&] {
            const nb::gil_scoped_release release;
            return simulate(model, options);
        }();
        nb::list results;
        for (const PolicyResult& result : simulation.results) {
            results.append(result_fields(result));
        }
        return nb::make_tuple(to_string(simulation.status), results);
    });
}

}  // namespace

void bind_discrete(nb::module_& module) {
    bind_schedules(module);
    bind_policy(module);
    bind_simulation(module);
}

}  // namespace fluidopt::python
