// The format sets no layout for this file. Public ones have tabs, spaces or commas between their
// columns, may end a line with a semicolon, and head the columns in many ways or not at all.
#include "import/tntp_nodes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "text/document.hpp"
#include "text/limits.hpp"
#include "text/local_numbers.hpp"
#include "text/text.hpp"

namespace fluidopt::io {
namespace {

using NodeFields = std::vector<std::string_view>;
/// Of the node's number, x and y.
using NodeColumns = std::array<std::size_t, 3>;

/// A heading or a first row is looked for in so much of a file, which is room for any preamble.
constexpr std::size_t node_sample_bytes = 16384;

/// The line without its comment. Empty for metadata.
std::string_view node_line(std::string_view line) {
    line = trim(line);
    return line.starts_with('<') ? "" : trim(line.substr(0, line.find_first_of("~#")));
}

/// The separator of the line's fields, or a space for any run of white space.
char node_separator(std::string_view line) {
    line = trim(line.substr(0, line.find_last_not_of("; \t") + 1));
    for (const char separator : {'\t', ';', '|'}) {
        if (line.find(separator) != std::string_view::npos) {
            return separator;
        }
    }
    // The commas of "1 0,5 2,5" are decimal marks.
    const std::string_view first = trim(line.substr(0, line.find(',')));
    const bool is_spaced = first.find(' ') != std::string_view::npos && is_digit(first.front());
    return first.size() < line.size() && !is_spaced ? ',' : ' ';
}

/// Only tabs and spaces may be repeated to line columns up; elsewhere an empty field counts.
NodeFields node_fields(std::string_view line, char separator) {
    NodeFields fields;
    bool in_quotes = false;
    std::size_t start = 0;
    for (std::size_t i = 0; i <= line.size() && fields.size() < max_columns; ++i) {
        if (i < line.size() && line[i] == '"') {
            in_quotes = !in_quotes;
        } else if (i == line.size() || (line[i] == separator && !in_quotes)) {
            std::string_view field = line.substr(start, i - start);
            field = trim(field.substr(0, field.find_last_not_of("; ") + 1));
            if (field.size() >= 2 && field.starts_with('"') && field.ends_with('"')) {
                field = trim(field.substr(1, field.size() - 2));
            }
            if (!field.empty() || (separator != ' ' && separator != '\t')) {
                fields.push_back(field);
            }
            start = i + 1;
        }
    }
    while (!fields.empty() && fields.back().empty()) {
        fields.pop_back();
    }
    return fields;
}

/// Which of the three a column's heading or a property's key stands for.
std::optional<std::size_t> node_column_of(std::string_view heading) {
    constexpr std::array<std::string_view, 3> headings{
        " node nodes nodeid nodeno nodenumber id n no number ",
        " x xcoord xcoordinate coordx lon long lng longitude easting ",
        " y ycoord ycoordinate coordy lat latitude northing "};
    std::string word = lower_case(heading.substr(0, heading.find_first_of("([")));
    std::erase_if(word, [](char c) { return c < 'a' || c > 'z'; });
    for (std::size_t k = 0; k < headings.size() && !word.empty(); ++k) {
        if (headings.at(k).find(' ' + word + ' ') != std::string_view::npos) {
            return k;
        }
    }
    return std::nullopt;
}

/// Nothing unless the line names both coordinates. A number without a known heading is in the first
/// other column.
std::optional<NodeColumns> node_heading(std::string_view line) {
    line = trim(line);
    line = node_line(line.substr(line.starts_with('~') || line.starts_with('#') ? 1 : 0));
    const NodeFields fields = node_fields(line, node_separator(line));
    std::array<std::optional<std::size_t>, 3> found;
    std::optional<std::size_t> other;
    for (std::size_t i = fields.size(); i-- > 0;) {
        const auto column = node_column_of(fields[i]);
        (column ? found.at(*column) : other) = i;
    }
    const auto [number, x, y] = found;
    if (!x || !y || !(number || other)) {
        return std::nullopt;
    }
    return NodeColumns{number.value_or(other.value_or(0)), *x, *y};
}

void add_position(RoadNodes& nodes, std::size_t number, const RoadNodes::Position& position) {
    if (nodes.positions.size() == max_items) {
        nodes.source.fail(position.line, fmt::format("more nodes than the limit of {}", max_items));
    }
    const RoadNodes::Position& first = nodes.positions.emplace(number, position).first->second;
    if (first.x != position.x || first.y != position.y) {
        nodes.source.fail(position.line, fmt::format("node {} has another position on line {}",
                                                     number, first.line));
    }
}

class NodeTable {
public:
    NodeTable(std::string_view text, const Source& source) : source_(source) {
        for (Lines lines(text); lines.next();) {
            take(lines.text(), lines.number());
        }
    }

    void add_to(RoadNodes& nodes) const {
        NumberStyle style(separator_, std::nullopt);
        bool has_commas = false;
        for (const NodeRow& row : rows_) {
            for (const std::string_view field : {row.fields[1], row.fields[2]}) {
                style.observe(field);
                has_commas = has_commas || field.find(',') != std::string_view::npos;
            }
        }
        for (const NodeRow& row : rows_) {
            const auto number = parse_count(row.fields[0]);
            if (!number) {
                fail_expecting(row, 0, "a node's number");
            }
            const auto coordinate = [&](std::size_t column, std::string_view what) {
                // Without commas a point is a decimal mark, as in the network's other files.
                const std::string_view field = row.fields.at(column);
                const auto value = has_commas ? style.read(field).value : parse_number(field);
                if (!value || !std::isfinite(*value)) {
                    fail_expecting(row, column, fmt::format("the {} of node {}", what, *number));
                }
                return value.value_or(0);
            };
            add_position(nodes, *number, {coordinate(1, "x"), coordinate(2, "y"), row.line});
        }
    }

private:
    struct NodeRow {
        std::size_t line = 0;
        std::array<std::string_view, 3> fields{};
    };

    void take(std::string_view text, std::size_t line) {
        if (const auto heading = rows_.empty() ? node_heading(text) : std::nullopt) {
            columns_ = *heading;
            return;
        }
        text = node_line(text);
        const char separator = rows_.empty() ? node_separator(text) : separator_;
        NodeFields fields = node_fields(text, separator);
        if (fields.size() < columns_.size() && (separator == ' ' || separator == '\t')) {
            fields.clear();  // The line mixes the two.
            for (std::string_view rest = text; !trim(rest).empty();) {
                fields.push_back(take_word(rest, " \t;"));
            }
        }
        NodeRow row{line};
        std::ranges::transform(columns_, row.fields.begin(), [&](std::size_t column) {
            return column < fields.size() ? fields[column] : std::string_view();
        });
        const bool is_title =
            rows_.empty() && !parse_number(row.fields[0]) && !parse_number(row.fields[2]);
        if (!fields.empty() && !is_title && row.fields != decltype(row.fields){}) {
            if (rows_.size() == max_items) {
                source_.fail(line, fmt::format("more nodes than the limit of {}", max_items));
            }
            separator_ = separator;
            rows_.push_back(row);
        }
    }

    [[noreturn]] void fail_expecting(const NodeRow& row, std::size_t column,
                                     std::string_view what) const {
        const std::string_view field = row.fields.at(column);
        source_.fail(row.line, fmt::format("expected {} but found {}", what,
                                           field.empty() ? "nothing" : quote(field)));
    }

    const Source& source_;
    NodeColumns columns_{0, 1, 2};
    char separator_ = ' ';
    std::vector<NodeRow> rows_;
};

Value feature_number(const Value& feature) {
    if (const auto properties = feature.find("properties"); properties && !properties->is_null()) {
        for (const auto& [key, value] : properties->members()) {
            if (node_column_of(key) == 0) {
                return value;
            }
        }
    }
    return feature.require("id");
}

void add_features(RoadNodes& nodes, const Document& document) {
    for (const Value& feature : Value(document).require("features").items()) {
        const Value geometry = feature.require("geometry");
        if (geometry.require("type").text() != "Point") {
            geometry.require("type").fail_expecting("'Point'");
        }
        const std::vector<double> point = geometry.require("coordinates").numbers();
        if (point.size() < 2) {
            geometry.require("coordinates").fail("a point needs a longitude and a latitude");
        }
        const Value name = feature_number(feature);
        const auto number = parse_count(name.text());
        if (!number) {
            name.fail_expecting("a node's number");
        }
        add_position(nodes, number.value_or(0), {point[0], point[1], feature.line()});
    }
}

}  // namespace

bool looks_like_node_file(std::string_view text) {
    if (trim(text).starts_with('{')) {
        return true;
    }
    for (Lines lines(text.substr(0, node_sample_bytes)); lines.next();) {
        const std::string_view line = node_line(lines.text());
        if (!line.empty() && is_digit(line.front())) {
            return node_fields(line, node_separator(line)).size() == NodeColumns().size();
        }
        // A comment of a file of links might speak of x and y.
        if (!line.empty() && node_heading(line)) {
            return true;
        }
    }
    return false;
}

RoadNodes parse_road_nodes(std::string text, const Source& source) {
    RoadNodes nodes{source};
    if (trim(text).starts_with('{')) {
        add_features(nodes, parse_json(std::move(text), source));
    } else {
        NodeTable(text, source).add_to(nodes);
    }
    if (nodes.positions.empty()) {
        source.fail("the file lists no nodes; each needs a line with its number, x and y");
    }
    return nodes;
}

void place_nodes(Model& roads, const RoadNodes& nodes) {
    std::vector<Node>& all = std::get<Network>(roads.system).nodes;
    std::vector<std::string_view> missing;
    for (Node& node : all) {
        const auto found = nodes.positions.find(parse_count(node.name).value_or(0));
        if (found == nodes.positions.end()) {
            missing.emplace_back(node.name);
        } else {
            node.x = found->second.x;
            node.y = found->second.y;
        }
    }
    if (missing.size() == all.size()) {
        nodes.source.fail("the file has none of the network's nodes");
    }
    if (!missing.empty()) {
        nodes.source.note(fmt::format("{} of the {} nodes have no position here: {}",
                                      missing.size(), all.size(), quote_list(missing)));
    }
    roads.time_unit = TimeUnit::hours;
}

}  // namespace fluidopt::io
