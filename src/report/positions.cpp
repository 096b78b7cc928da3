// A network without coordinates is laid out from its distances to a few pivot nodes: first by
// classical scaling (Brandes and Pich's Pivot MDS), and then by moving each node to where its
// distances to its neighbours and to the pivots fit best. The work is linear in the network's size.
#include "report/positions.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>
#include <queue>
#include <utility>

#include "model/name_index.hpp"

namespace fluidopt::report {
namespace {

/// Degrees are assumed only for a region up to this wide, about 500 km, that is at least as far
/// from the equator. Made-up coordinates start near 0, and nearer to it the correction is tiny.
constexpr double widest_region = 5;
/// More pivots or sweeps make no visible difference on public road networks.
constexpr std::size_t most_pivots = 50;
constexpr int scaling_sweeps = 100;
constexpr int fitting_sweeps = 60;
/// An arc's length in the layout, as a multiple of the usual one. Arcs that take no time must not
/// hide their ends, nor a ferry push all else into a corner.
constexpr double shortest_arc = 0.3;
constexpr double longest_arc = 5;
/// Between the separate parts of a network, in usual arcs.
constexpr double part_spacing = 1.5;

struct Neighbour {
    int node = 0;
    double length = 0;
};
using Neighbours = std::vector<std::vector<Neighbour>>;
using Distances = std::vector<double>;

template <typename Value>
Value any_value(const PerCommodity<Value>& values) {
    const auto* map = std::get_if<1>(&values);
    return map == nullptr ? std::get<0>(values) : map->empty() ? Value(0) : map->begin()->second;
}

std::vector<double> arc_lengths(const std::vector<Arc>& arcs) {
    const bool timed =
        std::ranges::any_of(arcs, [](const Arc& arc) { return any_value(arc.travel_time) > 0; });
    std::vector<double> lengths;
    lengths.reserve(arcs.size());
    for (const Arc& arc : arcs) {
        lengths.push_back(timed ? any_value(arc.travel_time) : any_value(arc.cost).at(0));
    }
    std::vector<double> positive = lengths;
    std::erase(positive, 0.0);
    std::ranges::sort(positive);
    for (double& length : lengths) {
        length = positive.empty() ? 1
                                  : std::clamp(length / positive[positive.size() / 2], shortest_arc,
                                               longest_arc);
    }
    return lengths;
}

Distances distances_from(int start, const Neighbours& graph) {
    Distances distances(graph.size(), unlimited);
    using Entry = std::pair<double, int>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
    distances[start] = 0;
    for (queue.emplace(0, start); !queue.empty();) {
        const auto [distance, node] = queue.top();
        queue.pop();
        if (distance > distances[node]) {
            continue;
        }
        for (const auto& [next, length] : graph[node]) {
            if (distance + length < distances[next]) {
                distances[next] = distance + length;
                queue.emplace(distances[next], next);
            }
        }
    }
    return distances;
}

struct Pivot {
    int node = 0;
    Distances distances{};
    double members = 0;  ///< The nodes that are nearest to it, for which it stands.
};

/// Each is as far as can be from those before it.
std::vector<Pivot> choose_pivots(const Neighbours& graph) {
    std::vector<Pivot> pivots;
    Distances nearest(graph.size(), unlimited);
    std::vector<std::size_t> owners(graph.size());
    while (pivots.size() < std::min(most_pivots, graph.size())) {
        const int node = static_cast<int>(std::ranges::max_element(nearest) - nearest.begin());
        pivots.push_back({node, distances_from(node, graph)});
        for (std::size_t i = 0; i < graph.size(); ++i) {
            if (pivots.back().distances[i] < nearest[i]) {
                nearest[i] = pivots.back().distances[i];
                owners[i] = pivots.size() - 1;
            }
        }
    }
    for (const std::size_t owner : owners) {
        ++pivots[owner].members;
    }
    return pivots;
}

using Rows = std::vector<std::vector<double>>;

double dot_product(const std::vector<double>& one, const std::vector<double>& other) {
    return std::inner_product(one.begin(), one.end(), other.begin(), 0.0);
}

/// The squares of the distances from each pivot, less the means of their row and column.
Rows centred_squares(const std::vector<Pivot>& pivots) {
    const std::size_t nodes = pivots[0].distances.size();
    Rows rows;
    std::vector<double> means(nodes);
    for (const Pivot& pivot : pivots) {
        std::vector<double>& row = rows.emplace_back(pivot.distances);
        const double mean = dot_product(row, row) / static_cast<double>(nodes);
        for (std::size_t i = 0; i < nodes; ++i) {
            row[i] = row[i] * row[i] - mean;
            means[i] += row[i] / static_cast<double>(pivots.size());
        }
    }
    for (std::vector<double>& row : rows) {
        std::ranges::transform(row, means, row.begin(), std::minus());
    }
    return rows;
}

/// The two mixtures of the rows that vary most, by power iteration.
std::array<std::vector<double>, 2> main_axes(const Rows& rows) {
    Rows products(rows.size());
    std::array<std::vector<double>, 2> axes;
    for (std::size_t p = 0; p < rows.size(); ++p) {
        for (const std::vector<double>& other : rows) {
            products[p].push_back(dot_product(rows[p], other));
        }
        axes[0].push_back(std::cos(p * p + 1));  // Any start that favours no direction.
        axes[1].push_back(std::sin(p * p + 1));
    }
    for (std::size_t k = 0; k < axes.size(); ++k) {
        for (int sweep = 0; sweep < scaling_sweeps; ++sweep) {
            std::vector<double> next(rows.size());
            std::ranges::transform(products, next.begin(),
                                   [&](const auto& row) { return dot_product(row, axes.at(k)); });
            const double along = k == 0 ? 0 : dot_product(next, axes[0]);
            std::ranges::transform(next, axes[0], next.begin(),
                                   [&](double own, double first) { return own - along * first; });
            const double norm = std::sqrt(dot_product(next, next));
            std::ranges::transform(next, axes.at(k).begin(),
                                   [&](double value) { return norm > 0 ? value / norm : 0; });
        }
    }
    return axes;
}

double apart(Point one, Point other) {
    return std::sqrt((one.x - other.x) * (one.x - other.x) + (one.y - other.y) * (one.y - other.y));
}

std::vector<Point> scaled_layout(const std::vector<Pivot>& pivots) {
    const Rows rows = centred_squares(pivots);
    const auto axes = main_axes(rows);
    std::vector<Point> points(rows[0].size());
    for (std::size_t p = 0; p < rows.size(); ++p) {
        for (std::size_t i = 0; i < points.size(); ++i) {
            points[i].x += axes[0][p] * rows[p][i];
            points[i].y += axes[1][p] * rows[p][i];
        }
    }
    double drawn = 0;
    double wanted = 0;
    for (std::size_t i = 0; i < points.size(); ++i) {
        drawn += apart(points[i], points[pivots[0].node]);
        wanted += pivots[0].distances[i];
    }
    // Nodes that are alike in all their distances must not stay on top of each other.
    const double scale = drawn > 0 ? wanted / drawn : 0;
    for (std::size_t i = 0; i < points.size(); ++i) {
        points[i] = {scale * points[i].x + shortest_arc * std::cos(i),
                     scale * points[i].y + shortest_arc * std::sin(i)};
    }
    return points;
}

/// Of a connected graph with at least two nodes.
std::vector<Point> fitted_layout(const Neighbours& graph) {
    const std::vector<Pivot> pivots = choose_pivots(graph);
    std::vector<Point> points = scaled_layout(pivots);
    for (int sweep = 0; sweep < fitting_sweeps; ++sweep) {
        for (std::size_t i = 0; i < points.size(); ++i) {
            Point sum;
            double weights = 0;
            const auto pull = [&](Point other, double wanted, double count) {
                if (const double drawn = apart(points[i], other); drawn > 0) {
                    const double weight = count / (wanted * wanted);
                    sum.x += weight * (other.x + wanted * (points[i].x - other.x) / drawn);
                    sum.y += weight * (other.y + wanted * (points[i].y - other.y) / drawn);
                    weights += weight;
                }
            };
            for (const auto& [next, length] : graph[i]) {
                pull(points[next], length, 1);
            }
            for (const Pivot& pivot : pivots) {
                // Only a far pivot stands for all its members: some of a near one's lie behind.
                const double wanted = pivot.distances[i];
                pull(points[pivot.node], wanted, std::min(pivot.members, wanted * wanted));
            }
            points[i] = weights > 0 ? Point{sum.x / weights, sum.y / weights} : points[i];
        }
    }
    return points;
}

/// Nodes that arcs join, laid out from 0 to `size`.
struct GraphPart {
    std::vector<int> nodes{};
    std::vector<Point> points{};
    Point size{};
};

/// `local` gives the place of each node in its part, or -1 while it has none.
GraphPart lay_out_part(int start, const Neighbours& graph, std::vector<int>& local) {
    GraphPart part{{start}};
    Neighbours own;
    local[start] = 0;
    for (std::size_t k = 0; k < part.nodes.size(); ++k) {
        for (Neighbour& next : own.emplace_back(graph[part.nodes[k]])) {
            if (local[next.node] < 0) {
                local[next.node] = static_cast<int>(part.nodes.size());
                part.nodes.push_back(next.node);
            }
            next.node = local[next.node];
        }
    }
    part.points = own.size() > 1 ? fitted_layout(own) : std::vector<Point>(1);
    const Point least{std::ranges::min(part.points, {}, &Point::x).x,
                      std::ranges::min(part.points, {}, &Point::y).y};
    for (Point& point : part.points) {
        point = {point.x - least.x, point.y - least.y};
        part.size = {std::max(part.size.x, point.x), std::max(part.size.y, point.y)};
    }
    return part;
}

/// Sets the parts in rows, the tallest first, to about the shape of a page.
void pack_parts(std::vector<GraphPart> parts, Positions& positions) {
    std::ranges::stable_sort(parts, std::greater(), [](const auto& part) { return part.size.y; });
    double area = 0;
    for (const GraphPart& part : parts) {
        area += (part.size.x + part_spacing) * (part.size.y + part_spacing);
    }
    const double width = std::sqrt(std::numbers::sqrt2 * area);
    Point corner;
    double next_row = 0;
    for (const GraphPart& part : parts) {
        corner = corner.x > width ? Point{0, next_row} : corner;
        for (std::size_t k = 0; k < part.nodes.size(); ++k) {
            positions[part.nodes[k]] = {corner.x + part.points[k].x, -corner.y - part.points[k].y};
        }
        corner.x += part.size.x + part_spacing;
        next_row = std::max(next_row, corner.y + part.size.y + part_spacing);
    }
}

}  // namespace

Positions given_positions(const Network& network) {
    Positions positions;
    Point low{unlimited, unlimited};
    Point high{-unlimited, -unlimited};
    bool has_fractions = false;
    for (const Node& node : network.nodes) {
        positions.emplace_back();
        if (node.x && node.y) {
            positions.back() = {*node.x, *node.y};
            low = {std::min(low.x, *node.x), std::min(low.y, *node.y)};
            high = {std::max(high.x, *node.x), std::max(high.y, *node.y)};
            has_fractions = has_fractions || *node.y != std::floor(*node.y);
        }
    }
    const double latitude = std::abs(low.y + high.y) / 2;
    if (has_fractions && std::max(high.x - low.x, high.y - low.y) <= widest_region &&
        std::max(high.x, -low.x) <= 180 && latitude >= widest_region && latitude < 80) {
        for (std::optional<Point>& point : positions) {
            if (point) {
                point->x *= std::cos(latitude * std::numbers::pi / 180);
            }
        }
    }
    return positions;
}

Positions computed_positions(const Network& network) {
    const NameIndex index(network.nodes);
    const bool is_passed =
        std::ranges::any_of(network.arcs, [&](const Arc& arc) { return arc.from == network.sink; });
    const int sink = is_passed ? -1 : index.find(network.sink);
    const std::vector<double> lengths = arc_lengths(network.arcs);
    Neighbours graph(network.nodes.size());
    for (std::size_t j = 0; j < lengths.size(); ++j) {
        const int from = index.find(network.arcs[j].from);
        const int to = index.find(network.arcs[j].to);
        if (from >= 0 && to >= 0 && to != sink && to != from) {
            graph[from].push_back({to, lengths[j]});
            graph[to].push_back({from, lengths[j]});
        }
    }
    std::vector<GraphPart> parts;
    std::vector<int> local(graph.size(), -1);
    for (int i = 0; i < std::ssize(graph); ++i) {
        if (local[i] < 0 && i != sink) {
            parts.push_back(lay_out_part(i, graph, local));
        }
    }
    Positions positions(graph.size());
    pack_parts(std::move(parts), positions);
    return positions;
}

}  // namespace fluidopt::report
