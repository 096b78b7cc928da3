// A fab's tool families: how many tools there are, where they stand and how long they are down.
#pragma once

#include <map>
#include <string>

#include "import/readers.hpp"

namespace fluidopt::io {

struct ToolFamily {
    double count = 0;
    double handling = 0;    ///< Minutes to load and unload a lot.
    bool overlaps = false;  ///< Whether a tool works on one lot while it handles another.
    std::string group{};    ///< Families of one group may share a calendar.
    std::string location{};
    double down_share = 0;      ///< Of all time, for stops that come by the calendar.
    double down_per_wafer = 0;  ///< Minutes, for stops that come after so many wafers.
};

using ToolFamilies = std::map<std::string, ToolFamily>;

/// By name, with downtime only if losses are asked for.
[[nodiscard]] ToolFamilies read_tool_families(const FabFolder& folder, const FabOptions& options);

}  // namespace fluidopt::io
