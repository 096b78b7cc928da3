// The page of a schedule. Its Gantt chart holds the first operations one by one; its other charts
// cover the whole schedule in equal slices of time, so their size does not depend on its length.
#include <algorithm>
#include <page_files.hpp>

#include "fluidopt/error.hpp"
#include "fluidopt/report.hpp"
#include "fluidopt/schedule.hpp"
#include "report/bands.hpp"
#include "report/document.hpp"
#include "report/groups.hpp"

namespace fluidopt::report {
namespace {

using Operation = JobSchedule::Operation;

constexpr int slices = 200;
constexpr std::size_t most_bars = 15000;
constexpr std::size_t most_step_name_bytes = 300000;
constexpr int most_lanes = 300;

double slice_start(const JobSchedule& schedule, int slice) {
    return schedule.makespan * slice / slices;
}

int slice_at(const JobSchedule& schedule, double time) {
    return schedule.makespan > 0
               ? std::clamp(static_cast<int>(time / schedule.makespan * slices), 0, slices - 1)
               : 0;
}

/// How many copies of each job are unfinished at the ends of the slices.
std::string unfinished_jobs(const JobSchedule& schedule, const std::vector<int>& colours) {
    std::vector<std::vector<double>> finishes(schedule.jobs.size());
    for (const Operation& operation : schedule.operations) {
        if (operation.step + 1 == static_cast<int>(schedule.jobs[operation.job].steps.size())) {
            finishes[operation.job].push_back(operation.end);
        }
    }
    Bands bands(slices + 1, "jobs");
    for (int job = 0; job < static_cast<int>(finishes.size()); ++job) {
        std::vector<double> left(slices + 1);
        for (const double end : finishes[job]) {
            left[slice_at(schedule, end)] += 1;
        }
        for (int slice = slices - 1; slice >= 0; --slice) {
            left[slice] += left[slice + 1];
        }
        bands.add(job, schedule.jobs[job].name, colours[job], left);
    }
    return json_list({JsonObject().text("by", "job").set("bands", bands.json(8)).json()});
}

/// The mean number of the machine's units that work on each job, in each slice.
std::string machine_work(const JobSchedule& schedule, int machine,
                         const std::vector<int>& colours) {
    std::map<int, std::vector<double>> busy;
    for (const Operation& operation : schedule.operations) {
        if (operation.machine != machine || operation.end <= operation.start) {
            continue;
        }
        std::vector<double>& row = busy.try_emplace(operation.job, slices).first->second;
        for (int k = slice_at(schedule, operation.start); k <= slice_at(schedule, operation.end);
             ++k) {
            const double overlap = std::min(operation.end, slice_start(schedule, k + 1)) -
                                   std::max(operation.start, slice_start(schedule, k));
            row[k] += std::max(overlap, 0.0) / slice_start(schedule, 1);
        }
    }
    Bands bands(slices, "jobs");
    for (const auto& [job, row] : busy) {
        bands.add(job, schedule.jobs[job].name, colours[job], row);
    }
    return bands.json(3);
}

std::string machine_rows(const JobSchedule& schedule, const std::vector<double>& loads,
                         const std::vector<int>& colours) {
    std::vector<std::string> rows;
    for (const int i : largest(loads, most_table_rows)) {
        JsonObject row;
        row.text("name", schedule.machines[i].name).number("mean", loads[i]);
        if (rows.size() < most_load_charts) {
            const std::vector<double> units(slices, schedule.machines[i].units);
            row.set("capacity", json_numbers(units, 8));
            row.set("bands", machine_work(schedule, i, colours));
        }
        rows.push_back(row.json());
    }
    return json_list(rows);
}

/// How many lanes each machine gets: one for each unit in use, the busiest machines first.
std::vector<int> lanes_per_machine(const JobSchedule& schedule, const std::vector<double>& loads,
                                   JsonObject& gantt) {
    std::vector<int> lanes(schedule.machines.size());
    for (const Operation& operation : schedule.operations) {
        if (operation.machine >= 0) {
            lanes[operation.machine] = std::max(lanes[operation.machine], operation.unit + 1);
        }
    }
    int free = most_lanes;
    int left_out = 0;
    for (const int machine : largest(loads, static_cast<int>(loads.size()))) {
        const int given = std::min(lanes[machine], free);
        left_out += lanes[machine] - given;
        free -= given;
        lanes[machine] = given;
    }
    gantt.number("lanesLeftOut", left_out);
    return lanes;
}

std::string gantt_chart(const JobSchedule& schedule, const std::vector<double>& loads,
                        const std::vector<int>& colours) {
    JsonObject gantt;
    const std::vector<int> lanes = lanes_per_machine(schedule, loads, gantt);
    std::vector<int> first_lane(lanes.size() + 1);
    std::vector<std::string> machines;
    for (std::size_t i = 0; i < lanes.size(); ++i) {
        first_lane[i + 1] = first_lane[i] + lanes[i];
        if (lanes[i] > 0) {
            JsonObject machine;
            machine.text("name", schedule.machines[i].name).number("lanes", lanes[i]);
            machines.push_back(machine.json());
        }
    }
    std::map<std::pair<int, int>, int> step_numbers;
    std::vector<std::string> steps;
    std::size_t step_bytes = 0;
    std::vector<double> bars;  // lane, step, copy, start and end of each
    double until = schedule.makespan;
    for (const Operation& bar : schedule.operations) {
        if (bar.machine < 0 || bar.unit >= lanes[bar.machine]) {
            continue;
        }
        if (bars.size() == 5 * most_bars || step_bytes > most_step_name_bytes) {
            until = bar.start;
            break;
        }
        const auto [step, added] = step_numbers.try_emplace({bar.job, bar.step}, steps.size());
        if (added) {
            const JobSchedule::Job& job = schedule.jobs[bar.job];
            // Bars are told apart by position and label too, so colours may repeat.
            const int colour = colours[bar.job] == grey ? bar.job % most_bands : colours[bar.job];
            steps.push_back(json_list(
                {json_text(job.name), json_text(job.steps[bar.step]), json_number(colour)}));
            step_bytes += steps.back().size();
        }
        bars.insert(bars.end(), {1.0 * first_lane[bar.machine] + bar.unit, 1.0 * step->second,
                                 1.0 * bar.copy, bar.start, bar.end});
    }
    gantt.set("machines", json_list(machines)).set("steps", json_list(steps));
    return gantt.set("bars", json_numbers(bars, 9)).number("until", until).json();
}

JsonObject schedule_data(const JobSchedule& schedule) {
    std::vector<double> loads(schedule.machines.size());
    std::vector<double> work(schedule.jobs.size());
    for (const Operation& operation : schedule.operations) {
        const double length = operation.end - operation.start;
        work[operation.job] += length;
        if (operation.machine >= 0 && length > 0) {
            loads[operation.machine] +=
                length / schedule.machines[operation.machine].units / schedule.makespan;
        }
    }
    const std::vector<int> colours = pick_colours(work);
    std::vector<double> times;
    for (int slice = 0; slice <= slices; ++slice) {
        times.push_back(slice_start(schedule, slice));
    }
    JsonObject data;
    data.text("status", to_string(schedule.status));
    data.flag("byMakespan", schedule.objective == Objective::makespan);
    data.number("cost", schedule.cost).number("makespan", schedule.makespan);
    data.number("lowerBound", schedule.lower_bound).number("gap", schedule.gap);
    data.number("operations", static_cast<double>(schedule.operations.size()));
    data.number("jobCount", static_cast<double>(schedule.jobs.size()));
    data.number("resourceCount", static_cast<double>(schedule.machines.size()));
    data.flag("products", true).set("times", json_numbers(times, 10));
    data.set("levels", unfinished_jobs(schedule, colours));
    data.set("resources", machine_rows(schedule, loads, colours));
    return data.set("gantt", gantt_chart(schedule, loads, colours));
}

}  // namespace
}  // namespace fluidopt::report

namespace fluidopt {

std::string html_report(const Model& model, const JobSchedule& schedule) {
    if (const Verdict verdict = verify(model, schedule); !verdict.valid) {
        throw InputError("the schedule is not valid: " + verdict.violation);
    }
    return report::html_document(model, "Schedule", report::schedule_data(schedule),
                                 {page_files::gantt_js, page_files::schedule_js});
}

}  // namespace fluidopt
