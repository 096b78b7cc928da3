// A fab in the layout of SMT2020, as a model in minutes and lots of 25 wafers. Its tab-separated
// files list the tools, the parts, a route for each part, the lots in progress and the releases.
#include <fmt/core.h>

#include <map>
#include <set>
#include <vector>

#include "import/fab_file.hpp"
#include "import/fab_steps.hpp"
#include "import/fab_tools.hpp"
#include "import/readers.hpp"
#include "import/steps.hpp"
#include "text/limits.hpp"
#include "text/text.hpp"

namespace fluidopt::io {
namespace {

/// The size of the lot that the average wafer is in.
class MeanLotSize {
public:
    void add(double size, double weight) {
        // A running mean stays exact while all sizes are the same.
        weight_ += weight;
        mean_ += weight > 0 ? (size - mean_) * (weight / weight_) : 0;
    }
    [[nodiscard]] double value_or(double otherwise) const {
        return weight_ > 0 ? mean_ : otherwise;
    }

private:
    double mean_ = 0;
    double weight_ = 0;
};

struct FabStep {
    std::size_t index = 0;  ///< Of its buffer, and of its activity.
    const ToolFamily* family = nullptr;
    ProcessTime process{};
};

struct FabPart {
    std::map<double, FabStep> steps{};
    MeanLotSize released{};
    MeanLotSize in_progress{};
};

class FabReader {
public:
    FabReader(const FabFolder& folder, const FabOptions& options)
        : folder_(folder),
          options_(options),
          families_(read_tool_families(folder, options)),
          transport_(options.losses ? TransportTimes(folder) : TransportTimes()) {}

    Processing read() && {
        const FabFile parts(folder_, "part.txt", "PART");
        for (const Row& row : parts.rows()) {
            read_part(parts, row);
        }
        read_work_in_progress(FabFile(folder_, "WIP.txt", "CURSTEP"));
        read_releases(FabFile(folder_, "order.txt", "REPEAT"));
        if (options_.process_times) {
            add_process_times();
        }
        return std::move(system_);
    }

private:
    void read_part(const FabFile& parts, const Row& entry) {
        const std::string part = parts.name(entry, "PART");
        const std::string file_name = parts.name(entry, "ROUTEFILE");
        if (parts_.contains(part)) {
            parts.fail(entry, "duplicate part " + quote(part));
        }
        if (file_name.find('/') != std::string::npos) {
            parts.fail(entry, fmt::format("ROUTEFILE {} is not in this folder", quote(file_name)));
        }
        const FabFile route(folder_, file_name, "STEP");
        const std::string_view route_name = parts.cell(entry, "ROUTE");
        std::map<double, const Row*> rows;
        for (const Row& row : route.rows()) {
            if ((route_name.empty() || route.cell(row, "ROUTE") == route_name) &&
                !rows.emplace(route.number(row, "STEP"), &row).second) {
                route.fail(row, "duplicate step " + quote(route.cell(row, "STEP")));
            }
        }
        route_bytes_ += route.bytes();
        if (system_.buffers.size() + rows.size() > max_rows || route_bytes_ > max_file_bytes) {
            parts.fail(entry, fmt::format("the routes are past the limit of {} steps or {} MiB",
                                          max_rows, max_file_bytes / mebibyte));
        }
        if (rows.empty()) {
            parts.fail(entry, fmt::format("{} has no steps for {}", quote(file_name), quote(part)));
        }
        auto& steps = parts_[part].steps;
        for (const auto& [step, row] : rows) {
            const std::string name = route.name(*row, "STNFAM");
            const ToolFamily& family = use_family(route, *row, name);
            add_step(system_, {fmt::format("{}/{}", part, step)}, name,
                     tool_minutes(route, *row, family), steps.empty());
            steps[step] = {
                system_.buffers.size() - 1, &family,
                options_.process_times ? process_time(route, *row, family) : ProcessTime{}};
        }
        if (options_.losses) {
            for (const auto& [step, row] : rows) {
                add_moves(route, *row, steps, step);
            }
        }
    }

    /// Sends the reworked lots back and the others on, and delays each by its transport. A lot that
    /// skips a step is not carried to it, which saves one move.
    void add_moves(const FabFile& route, const Row& row, const std::map<double, FabStep>& steps,
                   double number) {
        const FabStep& step = steps.at(number);
        Activity& activity = system_.activities[step.index];
        activity.to.clear();
        const auto send = [&](const FabStep& target, double share) {
            activity.to.emplace_back(system_.buffers[target.index].name, share);
            activity.delay += share * sampled_share(route, row) *
                              transport_.between(*step.family, *target.family);
        };
        const double reworked = reworked_share(route, row);
        if (const auto next = steps.upper_bound(number); next != steps.end()) {
            send(next->second, 1 - reworked);
        }
        if (reworked > 0) {
            const auto back = steps.find(route.number(row, "RWKSTEP"));
            if (back == steps.end() || back->first > number) {
                route.fail(row, fmt::format("RWKSTEP {} is not this step or an earlier one",
                                            route.cell(row, "RWKSTEP")));
            }
            send(back->second, reworked);
        }
    }

    void add_process_times() {
        std::vector<std::string_view> other_sizes;
        for (const auto& [name, part] : parts_) {
            const double wafers = part.released.value_or(part.in_progress.value_or(wafers_per_lot));
            if (wafers != wafers_per_lot) {
                other_sizes.emplace_back(name);
            }
            for (const auto& [number, step] : part.steps) {
                system_.activities[step.index].delay +=
                    step.process.fixed + wafers * step.process.per_wafer;
            }
        }
        if (!other_sizes.empty()) {
            folder_.source.note(fmt::format(
                "the delays of {} are for the mean PIECES of a lot, but amounts and tool minutes "
                "are for lots of {} wafers",
                quote_list(other_sizes), wafers_per_lot));
        }
    }

    const ToolFamily& use_family(const FabFile& route, const Row& row, const std::string& family) {
        const auto found = families_.find(family);
        if (found == families_.end()) {
            route.fail(row,
                       fmt::format("STNFAM {} is not in {}", quote(family), folder_.tool_file));
        }
        if (used_families_.insert(family).second) {
            system_.resources.push_back(
                {family, found->second.count * (1 - found->second.down_share)});
        }
        return found->second;
    }

    [[nodiscard]] FabPart& part_of(const FabFile& file, const Row& row) {
        const auto found = parts_.find(file.name(row, "PART"));
        if (found == parts_.end()) {
            file.fail(row,
                      fmt::format("PART {} is not in part.txt", quote(file.cell(row, "PART"))));
        }
        return found->second;
    }

    static double pieces(const FabFile& file, const Row& row) {
        return file.number(row, "PIECES", wafers_per_lot);
    }

    void read_work_in_progress(const FabFile& file) {
        for (const Row& row : file.rows()) {
            FabPart& part = part_of(file, row);
            const auto step = part.steps.find(file.number(row, "CURSTEP"));
            if (step == part.steps.end()) {
                file.fail(row,
                          fmt::format("CURSTEP {} is not a step of {}", file.cell(row, "CURSTEP"),
                                      quote(file.cell(row, "PART"))));
            }
            const double wafers = pieces(file, row);
            system_.buffers[step->second.index].initial += wafers / wafers_per_lot;
            part.in_progress.add(wafers, wafers);
        }
    }

    void read_releases(const FabFile& file) {
        for (const Row& row : file.rows()) {
            FabPart& part = part_of(file, row);
            const double wafers = pieces(file, row);
            const double rate = wafers / wafers_per_lot * file.number(row, "LOTSPERRPT", 1) /
                                (file.positive(row, "REPEAT") * file.unit(row, "RUNITS"));
            system_.buffers[part.steps.begin()->second.index].arrival_rate.steps[0].value += rate;
            part.released.add(wafers, rate);
        }
    }

    const FabFolder& folder_;
    FabOptions options_;
    ToolFamilies families_;
    TransportTimes transport_;
    Processing system_;
    std::set<std::string> used_families_;
    std::map<std::string, FabPart> parts_;
    std::size_t route_bytes_ = 0;
};

void note_what_is_left_out(const Source& source, const FabOptions& options) {
    source.note(fmt::format(
        "left out set-ups, {}priorities, due dates and queue-time limits; batches run full and "
        "releases go on evenly for ever",
        options.losses ? "" : "downtime (breakdowns and maintenance), rework, transport, "));
    if (!options.process_times) {
        source.note(
            "a step uses its tool but does not delay the lot; 'import smt2020 --process-times' "
            "makes it take its process time");
    }
    if (!options.losses) {
        source.note("'import smt2020 --losses' adds mean downtime, rework and transport");
    }
}

}  // namespace

Model parse_smt2020(const FabFolder& folder, const FabOptions& options) {
    Model model = validated({.system = FabReader(folder, options).read()}, folder.source);
    // Without these options the model keeps to the keys that release 0.1 reads.
    if (options.process_times || options.losses) {
        model.time_unit = TimeUnit::minutes;
    }
    note_what_is_left_out(folder.source, options);
    return model;
}

}  // namespace fluidopt::io
