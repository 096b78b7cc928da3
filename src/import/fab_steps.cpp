#include "import/fab_steps.hpp"

#include <fmt/core.h>

#include "text/text.hpp"

namespace fluidopt::io {
namespace {

std::string timed_per(const FabFile& route, const Row& row) {
    return route.word(row, "PTPER", {"per_lot", "per_piece", "per_batch"});
}

}  // namespace

double sampled_share(const FabFile& route, const Row& row) {
    return route.number(row, "StepPercent", percent) / percent;
}

double tool_minutes(const FabFile& route, const Row& row, const ToolFamily& family) {
    const std::string per = timed_per(route, row);
    double minutes = route.number(row, "PTIME") * route.unit(row, "PTUNITS") *
                     (per == "per_piece" ? wafers_per_lot : 1);
    // A cascading tool takes the next wafer or lot before the last is done.
    if (!route.cell(row, "PartInterval").empty()) {
        minutes =
            wafers_per_lot * route.number(row, "PartInterval") * route.unit(row, "PartIntUnits");
    } else if (!route.cell(row, "BatchInterval").empty()) {
        minutes = route.number(row, "BatchInterval") * route.unit(row, "BatchIntUnits");
    }
    minutes += family.overlaps ? 0 : family.handling;
    if (per == "per_batch") {
        minutes /= route.positive(row, "BATCHMX") / wafers_per_lot;
    }
    minutes += wafers_per_lot * family.down_per_wafer;
    return minutes * route.number(row, "StepPercent", percent) / percent;
}

ProcessTime process_time(const FabFile& route, const Row& row, const ToolFamily& family) {
    const double first = route.number(row, "PTIME") * route.unit(row, "PTUNITS");
    double each_further = 0;
    if (timed_per(route, row) == "per_piece") {
        each_further = route.cell(row, "PartInterval").empty()
                           ? first
                           : route.number(row, "PartInterval") * route.unit(row, "PartIntUnits");
    }
    const double share = sampled_share(route, row);
    return {share * (first - each_further + family.handling), share * each_further};
}

double reworked_share(const FabFile& route, const Row& row) {
    const double rework = route.number(row, "REWORK", 0);
    if (rework >= percent) {
        route.fail(row, fmt::format("REWORK is {} but must be below 100 percent", rework));
    }
    if (rework > 0 && !route.cell(row, "RWKTYPE").empty()) {
        route.require_word(row, "RWKTYPE", {"lot"});
    }
    return rework / percent;
}

TransportTimes::TransportTimes(const FabFolder& folder) {
    if (!folder.has("fromto.txt")) {
        folder.source.note("there is no fromto.txt, so moves take no time");
        return;
    }
    const FabFile file(folder, "fromto.txt", "FROMLOC");
    for (const Row& row : file.rows()) {
        const std::pair move{file.name(row, "FROMLOC"), file.name(row, "TOLOC")};
        if (!minutes_.emplace(move, file.mean_minutes(row, "DDIST", "DTIME", "DUNITS")).second) {
            file.fail(row, fmt::format("duplicate move from {} to {}", quote(move.first),
                                       quote(move.second)));
        }
    }
}

double TransportTimes::between(const ToolFamily& from, const ToolFamily& to) const {
    const auto found = minutes_.find({from.location, to.location});
    return found == minutes_.end() ? 0 : found->second;
}

}  // namespace fluidopt::io
