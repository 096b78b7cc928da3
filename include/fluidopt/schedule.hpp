// Schedules of whole jobs on machines, with a bound on how far they are from the best.
// docs/scheduling.md explains every field.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "fluidopt/model.hpp"
#include "fluidopt/solution.hpp"
#include "fluidopt/solve.hpp"

namespace fluidopt {

/// How a free machine chooses among the waiting jobs.
enum class DispatchRule : std::uint8_t {
    fluid,  ///< Follow the fluid solution. Never worse than the three rules below.
    spt,    ///< Shortest processing time.
    lwr,    ///< Least work remaining.
    fifo,   ///< First in, first out.
};

/// The words used on the command line, which are the enumerators' names.
[[nodiscard]] std::string_view to_string(DispatchRule rule);
[[nodiscard]] std::optional<DispatchRule> parse_dispatch_rule(std::string_view word);

struct ScheduleProgress {
    double seconds = 0;
    int schedules = 0;       ///< How many have been tried.
    double value = 0;        ///< The best cost or makespan so far; infinite while there is none.
    double lower_bound = 0;  ///< An estimate until the end.
};

struct ScheduleOptions {
    int copies = 1;  ///< Multiplies the initial level of every buffer.
    Objective objective = Objective::holding;
    DispatchRule rule = DispatchRule::fluid;
    double effort = 1;                   ///< Scales the work spent on looking for better schedules.
    std::optional<double> time_limit{};  ///< Seconds.
    int threads = 0;                     ///< For the fluid solve; 0 for as many as may be used.
    std::stop_token stop{};
    std::function<void(const ScheduleProgress&)> progress{};  ///< Called on the calling thread.
};

struct JobSchedule {
    /// A kind of job: the route from a buffer that no activity feeds to the exit.
    struct Job {
        std::string name;
        std::vector<std::string> steps{};  ///< The activities along the route.
        int copies = 0;                    ///< With work in progress, which starts at a later step.
        bool operator==(const Job&) const = default;
    };
    /// A resource of the model, in the model's order.
    struct Machine {
        std::string name;
        int units = 1;  ///< How many identical machines there are of this kind.
        bool operator==(const Machine&) const = default;
    };
    /// One step of one copy of a job. All indices count from 0.
    struct Operation {
        int job = 0;      ///< Index into `jobs`.
        int copy = 0;     ///< The copies furthest along the route at time 0 come first.
        int step = 0;     ///< Index into the job's `steps`.
        int machine = 0;  ///< Index into `machines`; -1 if the step uses none.
        int unit = 0;     ///< Which machine of that kind.
        double start = 0;
        double end = 0;  ///< Equal to `start` for a step that takes no time.
        bool operator==(const Operation&) const = default;
    };

    /// `solved`, unless the search was cut short. The schedule and its bound are valid either way.
    /// Millions of operations take seconds, though. A stop before their first schedule leaves no
    /// jobs and no operations, and the cost, the makespan and the gap are infinite.
    Status status = Status::solved;
    Objective objective = Objective::holding;
    int copies = 1;   ///< As in the options.
    double cost = 0;  ///< Up to the horizon, if the model has one.
    double makespan = 0;
    double lower_bound = 0;  ///< On the objective, for every schedule of whole jobs.
    double gap = 0;          ///< (objective - lower_bound) / objective.
    std::vector<Job> jobs{};
    std::vector<Machine> machines{};
    std::vector<Operation> operations{};       ///< In order of their start.
    std::optional<Certificate> certificate{};  ///< The fluid prices behind a bound on the cost.
    double seconds = 0;
    bool operator==(const JobSchedule&) const = default;
};

/// Schedules every job in the model without preemption. Throws InputError, naming the part that is
/// the reason, if the model is not one of whole jobs on fixed routes.
[[nodiscard]] JobSchedule schedule(const Model& model, const ScheduleOptions& options = {});

/// Checks a schedule from anywhere against the model, and recomputes what it claims. The verdict's
/// cost is the value of the schedule's objective.
[[nodiscard]] Verdict verify(const Model& model, const JobSchedule& schedule);

/// The operations, one a row.
[[nodiscard]] std::string to_csv(const JobSchedule& schedule);
/// The figures, without the operations.
[[nodiscard]] std::string to_json(const JobSchedule& schedule);

}  // namespace fluidopt
