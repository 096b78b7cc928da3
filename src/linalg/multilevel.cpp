#include "linalg/multilevel.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <queue>

#include "base/clock.hpp"
#include "base/random.hpp"

namespace fluidopt::linalg {
namespace {

/// So few nodes end up in one or two fronts, whatever their order.
constexpr int uncut_nodes = 24;
/// On so few nodes, several first cuts can be tried.
constexpr int coarsest_nodes = 60;
constexpr int first_cuts = 4;
/// A copy that is hardly smaller is not worth its work.
constexpr double least_shrinking = 0.9;
/// Of all weight: a small cut is worth some imbalance.
constexpr double heaviest_side = 0.62;
/// So many moves may make a cut worse on the way to a better one.
constexpr int most_bad_moves = 60;
constexpr int most_passes = 8;

struct WeightedGraph {
    Graph graph;
    std::vector<int> node_weights{};
    std::vector<int> edge_weights{};  ///< One for each of the graph's neighbours.
};

/// Joins each node with the free neighbour that it has most edges to. `joined` gets each node's
/// number in the result.
WeightedGraph coarsened(const WeightedGraph& fine, int heaviest_node, Random& random,
                        std::vector<int>& joined) {
    const Graph& graph = fine.graph;
    std::vector<int> partners(graph.size(), -1);
    std::vector<int> turns(graph.size());
    for (int i = 0; i < graph.size(); ++i) {
        turns[i] = i;
        std::swap(turns[i], turns[random.below(i + 1)]);
    }
    for (const int node : turns) {
        if (partners[node] >= 0) {
            continue;
        }
        int partner = node;
        for (int i = graph.starts[node], most = 0; i < graph.starts[node + 1]; ++i) {
            const int other = graph.neighbours[i];
            if (partners[other] < 0 && fine.edge_weights[i] > most &&
                fine.node_weights[node] + fine.node_weights[other] <= heaviest_node) {
                most = fine.edge_weights[i];
                partner = other;
            }
        }
        partners[node] = partner;
        partners[partner] = node;
    }
    int count = 0;
    joined.resize(graph.size());
    for (int node = 0; node < graph.size(); ++node) {
        joined[node] = partners[node] < node ? joined[partners[node]] : count++;
    }

    WeightedGraph coarse;
    std::vector<int> places(count, -1);
    for (int node = 0; node < graph.size(); ++node) {
        if (partners[node] < node) {
            continue;
        }
        const int first = coarse.graph.starts.back();
        int weight = 0;
        const std::array members{node, partners[node]};
        for (const int member : std::span(members).first(partners[node] == node ? 1 : 2)) {
            weight += fine.node_weights[member];
            for (int i = graph.starts[member]; i < graph.starts[member + 1]; ++i) {
                const int other = joined[graph.neighbours[i]];
                if (other != joined[node] && places[other] < first) {
                    places[other] = static_cast<int>(coarse.edge_weights.size());
                    coarse.graph.neighbours.push_back(other);
                    coarse.edge_weights.push_back(fine.edge_weights[i]);
                } else if (other != joined[node]) {
                    coarse.edge_weights[places[other]] += fine.edge_weights[i];
                }
            }
        }
        coarse.graph.close_node();
        coarse.node_weights.push_back(weight);
    }
    return coarse;
}

class VertexCut {
public:
    VertexCut(const WeightedGraph& graph, std::vector<Side> sides)
        : graph_(&graph), sides_(std::move(sides)) {
        for (std::size_t node = 0; node < sides_.size(); ++node) {
            weight_of(sides_[node]) += graph.node_weights[node];
        }
    }

    [[nodiscard]] const std::vector<Side>& sides() const { return sides_; }

    /// Lower is better.
    [[nodiscard]] double badness() const {
        const auto [left, right, cut] = weights_;
        return left == 0 || right == 0 ? HUGE_VAL : (cut + 0.5) / std::sqrt(1.0 * left * right);
    }

    void improve() {
        Side side = weights_[0] < weights_[1] ? Side::left : Side::right;
        for (int pass = 0, failures = 0; pass < most_passes && failures < 2; ++pass) {
            failures = move_into(side) ? 0 : failures + 1;
            side = opposite(side);
        }
    }

private:
    static Side opposite(Side side) { return side == Side::left ? Side::right : Side::left; }
    int& weight_of(Side side) { return weights_[static_cast<int>(side)]; }

    void put(int node, Side side) {
        weight_of(sides_[node]) -= graph_->node_weights[node];
        weight_of(side) += graph_->node_weights[node];
        sides_[node] = side;
    }

    /// A node that leaves the cut pulls its neighbours on the other side into it.
    bool move_into(Side side) {
        const Graph& graph = graph_->graph;
        const std::vector<int>& weights = graph_->node_weights;
        std::vector<int> gains(graph.size());
        std::priority_queue<std::pair<int, int>> best_first;
        const auto enter = [&](int node) {
            gains[node] = weights[node];
            for (const int other : graph[node]) {
                gains[node] -= sides_[other] == opposite(side) ? weights[other] : 0;
            }
            best_first.emplace(gains[node], node);
        };
        for (int node = 0; node < graph.size(); ++node) {
            if (sides_[node] == Side::cut) {
                enter(node);
            }
        }
        const double most = heaviest_side * std::accumulate(weights_.begin(), weights_.end(), 0);
        std::vector<std::pair<int, Side>> since_best;
        double best = badness();
        bool has_gained = false;
        for (int bad_moves = 0; !best_first.empty() && bad_moves < most_bad_moves;) {
            const auto [gain, node] = best_first.top();
            best_first.pop();
            if (sides_[node] != Side::cut || gain != gains[node] ||
                weight_of(side) + weights[node] > most) {
                continue;
            }
            since_best.emplace_back(node, Side::cut);
            put(node, side);
            for (const int pulled : graph[node]) {
                if (sides_[pulled] != opposite(side)) {
                    continue;
                }
                for (const int other : graph[pulled]) {
                    if (sides_[other] == Side::cut) {
                        best_first.emplace(gains[other] += weights[pulled], other);
                    }
                }
                since_best.emplace_back(pulled, sides_[pulled]);
                put(pulled, Side::cut);
                enter(pulled);
            }
            ++bad_moves;
            if (badness() < best) {
                best = badness();
                since_best.clear();
                bad_moves = 0;
                has_gained = true;
            }
        }
        for (; !since_best.empty(); since_best.pop_back()) {
            put(since_best.back().first, since_best.back().second);
        }
        return has_gained;
    }

    const WeightedGraph* graph_;
    std::vector<Side> sides_;
    std::array<int, 3> weights_{};
};

/// The half of the weight that is nearest to the root goes left, but for its border.
VertexCut grown_from(const WeightedGraph& whole, int root, int total) {
    std::vector<Side> sides(whole.graph.size(), Side::right);
    int left = 0;
    for (const int node : breadth_first(whole.graph, root)) {
        sides[node] = 2 * left < total ? Side::left : Side::right;
        left += whole.node_weights[node];
    }
    for (int node = 0; node < whole.graph.size(); ++node) {
        if (sides[node] == Side::left && std::ranges::any_of(whole.graph[node], [&](int v) {
                return sides[v] == Side::right;
            })) {
            sides[node] = Side::cut;
        }
    }
    VertexCut cut(whole, std::move(sides));
    cut.improve();
    return cut;
}

std::vector<Side> cut_in_two(const WeightedGraph& whole, int total, Random& random) {
    stop_point();
    const int size = whole.graph.size();
    std::vector<int> joined;
    const WeightedGraph coarse =
        size > coarsest_nodes ? coarsened(whole, 2 + 2 * total / coarsest_nodes, random, joined)
                              : WeightedGraph();
    if (joined.empty() || coarse.graph.size() > least_shrinking * size) {
        VertexCut best = grown_from(whole, random.below(size), total);
        for (int attempt = 1; attempt < (total > coarsest_nodes ? first_cuts : 1); ++attempt) {
            VertexCut other = grown_from(whole, random.below(size), total);
            if (other.badness() < best.badness()) {
                best = std::move(other);
            }
        }
        return best.sides();
    }
    const std::vector<Side> coarse_sides = cut_in_two(coarse, total, random);
    std::vector<Side> sides(size);
    std::ranges::transform(joined, sides.begin(), [&](int node) { return coarse_sides[node]; });
    VertexCut cut(whole, std::move(sides));
    cut.improve();
    return cut.sides();
}

/// `names` are the nodes' numbers in the whole graph.
void add_in_order(Graph graph, const std::vector<int>& names, Random& random,
                  std::vector<int>& order) {
    const int size = graph.size();
    const std::size_t edges = graph.neighbours.size();
    WeightedGraph whole{std::move(graph), std::vector(size, 1), std::vector(edges, 1)};
    std::vector<Side> sides =
        size > uncut_nodes ? cut_in_two(whole, size, random) : std::vector(size, Side::cut);
    if (std::ranges::count(sides, Side::left) == 0 || std::ranges::count(sides, Side::right) == 0) {
        std::ranges::fill(sides, Side::cut);
    }
    std::array<std::vector<int>, 3> parts;
    std::vector<int> places(size);
    for (int node = 0; node < size; ++node) {
        std::vector<int>& part = parts[static_cast<int>(sides[node])];
        places[node] = static_cast<int>(part.size());
        part.push_back(names[node]);
    }
    std::array<Graph, 2> halves;
    for (int node = 0; node < size; ++node) {
        if (sides[node] != Side::cut) {
            Graph& half = halves[static_cast<int>(sides[node])];
            for (const int other : whole.graph[node]) {
                if (sides[other] == sides[node]) {
                    half.neighbours.push_back(places[other]);
                }
            }
            half.close_node();
        }
    }
    whole = {};
    for (int half = 0; half < 2 && !parts[half].empty(); ++half) {
        add_in_order(std::move(halves[half]), parts[half], random, order);
    }
    order.insert(order.end(), parts[2].begin(), parts[2].end());
}

}  // namespace

std::vector<int> multilevel_order(const Graph& graph) {
    std::vector<int> names(graph.size());
    std::iota(names.begin(), names.end(), 0);
    std::vector<int> order;
    Random random(1);
    add_in_order(graph, names, random, order);
    return order;
}

}  // namespace fluidopt::linalg
