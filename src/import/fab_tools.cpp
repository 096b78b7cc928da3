// attach.txt gives a family, or a group of families, calendars of breakdowns (downcal.txt) and of
// maintenance (pmcal.txt). Each calendar runs whatever the others do, so their downtimes add up.
#include "import/fab_tools.hpp"

#include <fmt/core.h>

#include <optional>
#include <utility>

#include "import/fab_file.hpp"
#include "text/text.hpp"

namespace fluidopt::io {
namespace {

struct Downtime {
    double share = 0;
    double per_wafer = 0;
};

/// The time to the next failure counts from the end of a repair.
Downtime breakdown_downtime(const FabFile& file, const Row& row) {
    file.require_word(row, "DOWNCALTYPE", {"mttf_by_cal"});
    const double up = file.mean_minutes(row, "MTTFDIST", "MTTF", "MTTFUNITS");
    const double down = file.mean_minutes(row, "MTTRDIST", "MTTR", "MTTRUNITS");
    if (up == 0) {
        file.fail(row, "MTTF is 0 but must be positive");
    }
    return {.share = down / (up + down)};
}

/// The time between two stops for maintenance counts from start to start.
Downtime maintenance_downtime(const FabFile& file, const Row& row) {
    const std::string type = file.word(row, "PMCALTYPE", {"mtbpm_by_cal", "mtbpm_by_pieces"});
    const double down = file.mean_minutes(row, "MTTRDIST", "MTTR", "MTTRUNITS");
    const double between = file.positive(row, "MTBPM");
    return type == "mtbpm_by_pieces"
               ? Downtime{.per_wafer = down / between}
               : Downtime{.share = down / (between * file.unit(row, "MTBPMUNITS"))};
}

/// The calendars in one file, which a fab that attaches none of them need not have.
class DowntimeCalendars {
public:
    using Reader = Downtime (*)(const FabFile&, const Row&);

    DowntimeCalendars(const FabFolder& folder, std::string file_name, std::string_view key_heading,
                      Reader reader)
        : file_name_(std::move(file_name)), reader_(reader) {
        if (!folder.has(file_name_)) {
            return;
        }
        const FabFile& file = file_.emplace(folder, file_name_, key_heading);
        for (const Row& row : file.rows()) {
            if (!rows_.emplace(file.name(row, key_heading), &row).second) {
                file.fail(row, "duplicate calendar " + quote(file.cell(row, key_heading)));
            }
        }
    }

    [[nodiscard]] Downtime attached_by(const FabFile& attach, const Row& row) const {
        const std::string name = attach.name(row, "CALNAME");
        const auto found = rows_.find(name);
        if (!file_ || found == rows_.end()) {
            attach.fail(row, fmt::format("CALNAME {} is not in {}{}", quote(name), file_name_,
                                         file_ ? "" : ", which is missing"));
        }
        return reader_(*file_, *found->second);
    }

private:
    std::string file_name_;
    Reader reader_;
    std::optional<FabFile> file_;
    std::map<std::string, const Row*> rows_;
};

void add_downtime(ToolFamilies& families, const FabFolder& folder) {
    const FabFile attach(folder, "attach.txt", "CALNAME");
    const DowntimeCalendars breakdowns(folder, "downcal.txt", "DOWNCALNAME", breakdown_downtime);
    const DowntimeCalendars maintenance(folder, "pmcal.txt", "PMCALNAME", maintenance_downtime);
    // By RESTYPE and RESNAME.
    std::map<std::pair<std::string, std::string>, Downtime> totals;
    for (const auto& [name, family] : families) {
        totals[{"stnfam", name}] = {};
        totals[{"stngrp", family.group}] = {};
    }
    for (const Row& row : attach.rows()) {
        const std::string type = attach.word(row, "RESTYPE", {"stnfam", "stngrp"});
        const auto total = totals.find({type, attach.name(row, "RESNAME")});
        if (total == totals.end()) {
            attach.fail(row, fmt::format("RESNAME {} is not a tool {} in {}",
                                         quote(attach.cell(row, "RESNAME")),
                                         type == "stnfam" ? "family" : "group", folder.tool_file));
        }
        const bool breaks = attach.word(row, "CALTYPE", {"down", "pm"}) == "down";
        const Downtime downtime = (breaks ? breakdowns : maintenance).attached_by(attach, row);
        total->second.share += downtime.share;
        total->second.per_wafer += downtime.per_wafer;
    }
    for (auto& [name, family] : families) {
        const Downtime& own = totals.at({"stnfam", name});
        const Downtime& shared = totals.at({"stngrp", family.group});
        family.down_share = own.share + shared.share;
        family.down_per_wafer = own.per_wafer + shared.per_wafer;
        if (family.down_share >= 1) {
            folder.source.fail(fmt::format(
                "the calendars in attach.txt keep {} down for {:.4g}% of the time, but that must "
                "be below 100%",
                quote(name), percent * family.down_share));
        }
    }
}

}  // namespace

ToolFamilies read_tool_families(const FabFolder& folder, const FabOptions& options) {
    constexpr double overlapping_capacity = 2;  // room for the next lot beside the one in work
    const FabFile file(folder, folder.tool_file, "STNFAM");
    ToolFamilies families;
    for (const Row& row : file.rows()) {
        ToolFamily family{.count = file.number(row, "STNQTY"),
                          .overlaps = file.number(row, "STNCAP", 1) == overlapping_capacity,
                          .group = std::string(file.cell(row, "STNGRP")),
                          .location = std::string(file.cell(row, "STNFAMLOC"))};
        if (!family.overlaps || options.process_times) {
            family.handling = file.number(row, "LTIME", 0) * file.unit(row, "LTUNITS") +
                              file.number(row, "ULTIME", 0) * file.unit(row, "ULTUNITS");
        }
        if (!families.emplace(file.name(row, "STNFAM"), std::move(family)).second) {
            file.fail(row, "duplicate tool family " + quote(file.name(row, "STNFAM")));
        }
    }
    if (options.losses && folder.has("attach.txt")) {
        add_downtime(families, folder);
    } else if (options.losses) {
        folder.source.note("there is no attach.txt, so no tool is ever down");
    }
    return families;
}

}  // namespace fluidopt::io
