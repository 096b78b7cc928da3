// Tells the files of a road network apart, and finds those that were not named.
#include <fmt/core.h>

#include <initializer_list>
#include <optional>

#include "fluidopt/error.hpp"
#include "fluidopt/import.hpp"
#include "import/readers.hpp"
#include "import/tntp_nodes.hpp"
#include "text/encoding.hpp"
#include "text/files.hpp"
#include "text/text.hpp"

namespace fluidopt {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view road_files_needed =
    "a road network takes two files, its links and its trips";

struct RoadFile {
    RoadFile(const fs::path& path, Notes* notes)
        : source{path.string(), notes}, text(io::decode_text(io::read_file(path), source)) {}

    io::Source source;
    std::string text;
};

/// The file beside this one whose name has one of the `others` in the place of one of `own`.
std::optional<fs::path> road_file_beside(const fs::path& file,
                                         std::initializer_list<std::string_view> own,
                                         std::initializer_list<std::string_view> others) {
    for (const std::string_view word : own) {
        for (const std::string_view other : others) {
            std::string name = file.filename().string();
            if (const std::size_t at = io::lower_case(name).rfind(word); at != std::string::npos) {
                fs::path beside =
                    io::in_any_case(file.parent_path(), name.replace(at, word.size(), other));
                if (std::error_code error; fs::exists(beside, error)) {
                    return beside;
                }
            }
        }
    }
    return std::nullopt;
}

/// NAME_trips.tntp for NAME_net.tntp, and the other way round.
fs::path other_road_file(const io::Source& given) {
    auto found = road_file_beside(given.name, {"network", "net"}, {"trips"});
    if (!found) {
        found = road_file_beside(given.name, {"trips"}, {"net", "network"});
    }
    if (!found) {
        given.fail(fmt::format("{}; give both to 'import tntp'", road_files_needed));
    }
    return found.value_or("");
}

/// Takes the file of nodes out of those that were named. Of three, one must be it.
std::optional<RoadFile> take_node_file(std::vector<RoadFile>& files) {
    auto found = std::ranges::find_if(files, [](const RoadFile& file) {
        return !io::looks_like_trip_table(file.text) && io::looks_like_node_file(file.text);
    });
    if (found == files.end() && files.size() < 3) {
        return std::nullopt;
    }
    if (found == files.end()) {
        found = std::ranges::find_if(files.begin(), files.end() - 1, [](const RoadFile& file) {
            return !io::looks_like_trip_table(file.text) && !io::looks_like_tntp(file.text);
        });
    }
    if (files.size() == 1) {
        found->source.fail(fmt::format("this says where nodes lie, but {}", road_files_needed));
    }
    RoadFile nodes = std::move(*found);
    files.erase(found);
    return nodes;
}

/// Nobody asked for this file, so a fault in it costs only the map.
void place_nodes_if_found(Model& roads, const io::Source& links) {
    const auto path = road_file_beside(links.name, {"network", "net"}, {"node", "nodes"});
    if (!path) {
        return;
    }
    try {
        RoadFile file(*path, links.notes);
        io::place_nodes(roads, io::parse_road_nodes(std::move(file.text), file.source));
        file.source.note("took the nodes' positions from this file");
    } catch (const InputError& error) {
        links.note(fmt::format("the nodes have no positions, because of {}", error.what()));
    }
}

}  // namespace

Model import_tntp(const std::vector<fs::path>& files, const TntpOptions& options, Notes* notes) {
    if (files.empty() || files.size() > 3) {
        throw InputError(fmt::format("{}, and perhaps a third of its nodes", road_files_needed));
    }
    std::vector<RoadFile> given;
    given.reserve(files.size() + 1);
    for (const fs::path& path : files) {
        given.emplace_back(path, notes);
    }
    std::optional<RoadFile> nodes = take_node_file(given);
    if (given.size() == 1) {
        given.emplace_back(other_road_file(given[0].source), notes);
    }
    RoadFile& links = given[0];
    RoadFile& trips = given[1];
    if (io::looks_like_trip_table(links.text)) {
        if (io::looks_like_trip_table(trips.text)) {
            trips.source.fail("a second trip table, where the network's links are expected");
        }
        std::swap(links, trips);
    }
    const io::RoadLinks roads = io::parse_road_links(links.text, links.source);
    Model model = io::road_model(roads, io::parse_road_trips(trips.text, trips.source), options);
    if (nodes) {
        io::place_nodes(model, io::parse_road_nodes(std::move(nodes->text), nodes->source));
    } else if (options.find_node_file) {
        place_nodes_if_found(model, links.source);
    }
    return model;
}

}  // namespace fluidopt
