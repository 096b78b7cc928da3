// The file that says where the nodes of a TNTP road network lie.
#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <string_view>

#include "fluidopt/model.hpp"
#include "text/source.hpp"

namespace fluidopt::io {

struct RoadNodes {
    struct Position {
        double x = 0;  ///< Or the longitude.
        double y = 0;
        std::size_t line = 0;
    };
    Source source;
    std::map<std::size_t, Position> positions{};  ///< By the node's number.
};

[[nodiscard]] bool looks_like_node_file(std::string_view text);

/// From lines "node x y", with or without a heading, or from GeoJSON points.
[[nodiscard]] RoadNodes parse_road_nodes(std::string text, const Source& source);

/// Gives the nodes of a road model their positions. Fails, changing nothing, if it has none of
/// them.
void place_nodes(Model& roads, const RoadNodes& nodes);

}  // namespace fluidopt::io
