// What one row of a fab's route says: how long the step takes, and where lots go from there.
#pragma once

#include <map>
#include <string>
#include <utility>

#include "import/fab_file.hpp"
#include "import/fab_tools.hpp"

namespace fluidopt::io {

inline constexpr double wafers_per_lot = 25;  ///< The model's unit of work: a full carrier.

/// The share of lots that do not skip the step.
[[nodiscard]] double sampled_share(const FabFile& route, const Row& row);

/// The minutes for which one lot keeps a tool from other lots, averaged over all lots.
[[nodiscard]] double tool_minutes(const FabFile& route, const Row& row, const ToolFamily& family);

/// The minutes for which a lot is on the tool, averaged over all lots.
struct ProcessTime {
    double fixed = 0;
    double per_wafer = 0;
};

[[nodiscard]] ProcessTime process_time(const FabFile& route, const Row& row,
                                       const ToolFamily& family);

/// The share of lots that go back to RWKSTEP.
[[nodiscard]] double reworked_share(const FabFile& route, const Row& row);

/// The mean minutes of a move between two families, from fromto.txt.
class TransportTimes {
public:
    TransportTimes() = default;
    explicit TransportTimes(const FabFolder& folder);

    /// 0 for locations that the file does not join.
    [[nodiscard]] double between(const ToolFamily& from, const ToolFamily& to) const;

private:
    std::map<std::pair<std::string, std::string>, double> minutes_;
};

}  // namespace fluidopt::io
