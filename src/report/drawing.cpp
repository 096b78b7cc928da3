// The nodes and edges of a small model's drawing. The page's script places them.
#include <algorithm>
#include <numeric>

#include "model/network.hpp"
#include "report/plan_charts.hpp"
#include "report/positions.hpp"

namespace fluidopt::report {
namespace {

constexpr std::size_t most_drawn_places = 60;
constexpr std::size_t most_drawn_edges = 200;
/// A difference below this share of its terms is what rounding leaves of none.
constexpr double rounding_share = 1e-9;

struct DrawnNode {
    std::string name;
    /// "place", "sink", the "source" of an activity that comes from outside, or a bare end of an
    /// edge: "entry", "exit" or "demand".
    std::string_view kind;
    int colour = 0;
    std::vector<double> levels{};
    std::vector<double> position{};  ///< x and y, if the model has them.
    std::vector<double> backlog{};
    bool may_stay = false;
};

struct DrawnEdge {
    std::string name;
    int from = 0;
    int to = 0;
    std::vector<double> amounts{};
    Amounts uses{};                   ///< The resources whose load the edge shows.
    std::vector<double> under_way{};  ///< Empty without a delay.
};

struct Drawing {
    std::vector<DrawnNode> nodes;
    std::vector<DrawnEdge> edges;

    int add_end(std::string_view kind) {
        nodes.push_back({"", kind});
        return static_cast<int>(nodes.size()) - 1;
    }
};

double total(const Amounts& amounts) {
    double sum = 0;
    for (const auto& [name, amount] : amounts) {
        sum += amount;
    }
    return sum;
}

/// Adds what the rate brings in each of the timeline's intervals.
void add_rate(const PlanView& plan, const Steps& rate, std::vector<double>& amounts) {
    const std::vector<double>& times = plan.timeline.times;
    amounts.resize(times.size() - 1);
    for (std::size_t n = 0; n < amounts.size(); ++n) {
        amounts[n] += rate.at(std::midpoint(times[n], times[n + 1])) * (times[n + 1] - times[n]);
    }
}

/// What comes or goes in each interval, at a rate and at once.
std::vector<double> outside_amounts(const PlanView& plan, const Steps& rate,
                                    const std::vector<Dated>& list) {
    const std::vector<double>& times = plan.timeline.times;
    std::vector<double> amounts;
    add_rate(plan, rate, amounts);
    for (const auto& [time, amount] : list) {
        const auto [first, past] = std::equal_range(times.begin(), times.end(), time);
        const std::ptrdiff_t n = (first < past ? first : past - 1) - times.begin();
        if (time <= times.back() && !amounts.empty()) {
            amounts[std::min(n, std::ssize(amounts) - 1)] += amount;
        }
    }
    return amounts;
}

bool any_positive(const std::vector<double>& amounts) {
    return std::ranges::any_of(amounts, [](double amount) { return amount > 0; });
}

void draw_arrivals(Drawing& drawing, const PlanView& plan, const std::vector<double>& amounts,
                   int node) {
    if (any_positive(amounts)) {
        drawing.edges.push_back(
            {"arrivals", drawing.add_end("entry"), node, plan.knots.sums(amounts)});
    }
}

/// The arrow carries what is handed over, which is what falls due less what joins the backlog.
void draw_demand(Drawing& drawing, const PlanView& plan, const Buffer& buffer, int node) {
    std::vector<double> amounts = outside_amounts(plan, buffer.demand_rate, buffer.orders);
    if (!any_positive(amounts)) {
        return;
    }
    amounts = plan.knots.sums(amounts);
    const double noise = rounding_share * std::ranges::max(amounts);
    const std::vector<double> backlog = drawing.nodes[node].backlog;
    for (std::size_t k = 0; k + 1 < backlog.size(); ++k) {
        amounts[k] += backlog[k] - backlog[k + 1];
        amounts[k] = amounts[k] > noise ? amounts[k] : 0;
    }
    drawing.edges.push_back({"demand met", node, drawing.add_end("demand"), std::move(amounts)});
}

std::vector<double> under_way_of(const PlanView& plan, const Timeline::Flow& flow, double share) {
    std::vector<double> levels;
    if (!flow.under_way.empty()) {
        levels = plan.knots.pick(flow.under_way);
        std::ranges::for_each(levels, [&](double& level) { level *= share; });
    }
    return levels;
}

Drawing draw_plant(const PlanView& plan, const Processing& plant) {
    Drawing drawing;
    Numbering buffers;
    for (const Timeline::Stock& stock : plan.timeline.stocks) {
        const int i = buffers.add(stock.name);
        const int colour = plan.products ? plan.products->colours[plan.products->of_stock[i]] : 0;
        drawing.nodes.push_back({stock.name, "place", colour, plan.knots.pick(stock.levels)});
        drawing.nodes.back().may_stay = stock.may_stay;
        if (!stock.backlog.empty()) {
            drawing.nodes.back().backlog = plan.knots.pick(stock.backlog);
        }
    }
    for (const Buffer& buffer : plant.buffers) {
        const int node = buffers.at(buffer.name);
        draw_arrivals(drawing, plan, outside_amounts(plan, buffer.arrival_rate, buffer.deliveries),
                      node);
        draw_demand(drawing, plan, buffer, node);
    }
    std::unordered_map<int, int> exits;
    for (std::size_t j = 0; j < plant.activities.size(); ++j) {
        const Activity& activity = plant.activities[j];
        const auto add_edge = [&](int from, int to, double share) {
            const Timeline::Flow& flow = plan.timeline.flows[j];
            drawing.edges.push_back({activity.name, from, to, plan.knots.sums(flow.amounts, share),
                                     activity.uses, under_way_of(plan, flow, share)});
        };
        if (activity.from.empty()) {
            const int source = drawing.add_end("source");
            drawing.nodes[source].name = activity.name;
            for (const auto& [target, given] : activity.to) {
                add_edge(source, buffers.at(target), given);
            }
        }
        const bool assembly = activity.from.size() > 1;
        for (const auto& [source, taken] : activity.from) {
            const int from = buffers.at(source);
            for (const auto& [target, given] : activity.to) {
                add_edge(from, buffers.at(target),
                         assembly ? taken * given / total(activity.to) : given);
            }
            const double leaving = taken - total(activity.to);
            if (activity.to.empty() || (!assembly && leaving > rounding_share * taken)) {
                if (!exits.contains(from)) {
                    exits[from] = drawing.add_end("exit");
                }
                add_edge(from, exits[from], leaving);
            }
        }
        if (drawing.edges.size() > most_drawn_edges) {
            break;
        }
    }
    return drawing;
}

/// Adds the positions of the nodes, and their arrivals.
void draw_node_data(Drawing& drawing, const PlanView& plan, const Network& network) {
    const Steps none;
    const Positions positions = given_positions(network);
    for (const Node& node : network.nodes) {
        const auto drawn = std::ranges::find(drawing.nodes, node.name, &DrawnNode::name);
        if (drawn == drawing.nodes.end()) {
            continue;
        }
        if (const auto& point = positions[&node - network.nodes.data()]) {
            drawn->position = {point->x, point->y};
        }
        std::vector<double> amounts;
        for (const Commodity& commodity : commodities_of(network)) {
            if (commodity.sink != node.name) {
                add_rate(plan, value_for(node.arrival_rate, commodity, none), amounts);
            }
        }
        draw_arrivals(drawing, plan, amounts, static_cast<int>(drawn - drawing.nodes.begin()));
    }
}

Drawing draw_network(const PlanView& plan, const Network& network) {
    Drawing drawing;
    Numbering nodes;
    const auto node = [&](const std::string& name, std::string_view kind) {
        const int number = nodes.add(name);
        if (number == static_cast<int>(drawing.nodes.size())) {
            drawing.nodes.push_back({name, kind});
        }
        return number;
    };
    for (const Timeline::Stock& stock : plan.timeline.stocks) {
        const int number = node(stock.name, "place");
        add_series(drawing.nodes[number].levels, plan.knots.pick(stock.levels));
        drawing.nodes[number].may_stay = drawing.nodes[number].may_stay || stock.may_stay;
    }
    Numbering arcs;
    for (const Arc& arc : network.arcs) {
        arcs.add(arc.name);
        drawing.edges.push_back({arc.name,
                                 node(arc.from, "sink"),
                                 node(arc.to, "sink"),
                                 std::vector<double>(plan.knots.intervals()),
                                 {{arc.name, 1}}});
    }
    for (const Timeline::Flow& flow : plan.timeline.flows) {
        DrawnEdge& edge = drawing.edges[arcs.at(flow.name)];
        add_series(edge.amounts, plan.knots.sums(flow.amounts));
        if (!flow.under_way.empty()) {
            add_series(edge.under_way, plan.knots.pick(flow.under_way));
        }
    }
    draw_node_data(drawing, plan, network);
    return drawing;
}

/// A letter for each interval: '2' if a resource that the edge needs has no capacity, else '1' if
/// one is fully loaded, else '0'.
std::string full_intervals(const PlanView& plan, const DrawnEdge& edge) {
    std::string full(plan.knots.intervals(), '0');
    for (const Timeline::Load& load : plan.timeline.loads) {
        if (std::none_of(edge.uses.begin(), edge.uses.end(),
                         [&](const auto& use) { return use.first == load.name; })) {
            continue;
        }
        std::vector<double> offered = load.capacity;
        std::vector<double> used = load.utilisation;
        for (std::size_t n = 0; n < used.size(); ++n) {
            offered[n] *= plan.timeline.times[n + 1] - plan.timeline.times[n];
            used[n] *= offered[n];
        }
        offered = plan.knots.sums(offered);
        used = plan.knots.sums(used);
        for (std::size_t k = 0; k < used.size(); ++k) {
            if (plan.knots.times()[k + 1] > plan.knots.times()[k]) {
                const char state = offered[k] == 0                     ? '2'
                                   : used[k] >= full_load * offered[k] ? '1'
                                                                       : '0';
                full[k] = std::max(full[k], state);
            }
        }
    }
    return '"' + full + '"';
}

}  // namespace

bool add_drawing(JsonObject& data, const PlanView& plan) {
    const auto* plant = std::get_if<Processing>(&plan.model.system);
    const auto* network = std::get_if<Network>(&plan.model.system);
    if ((plant != nullptr ? plant->buffers.size() : network->nodes.size()) > most_drawn_places) {
        return false;
    }
    if (network != nullptr && network->arcs.size() > most_drawn_edges) {
        return false;
    }
    Drawing drawing = plant != nullptr ? draw_plant(plan, *plant) : draw_network(plan, *network);
    if (drawing.edges.size() > most_drawn_edges) {
        return false;
    }
    if (const Grouping places = by_place(plan.model, plan.timeline);
        !plan.products && places.names.size() <= most_bands) {
        for (std::size_t i = 0; i < places.names.size(); ++i) {
            drawing.nodes[i].colour = places.colours[i];  // as in the chart of levels
        }
    }
    std::vector<std::string> nodes;
    nodes.reserve(drawing.nodes.size());
    for (const DrawnNode& node : drawing.nodes) {
        JsonObject item;
        item.text("name", node.name).text("kind", node.kind).number("colour", node.colour);
        if (!node.position.empty()) {
            item.set("position", json_numbers(node.position, 10));
        }
        if (any_positive(node.backlog)) {
            item.set("backlog", json_numbers(node.backlog, 4));
        }
        if (node.may_stay) {
            item.flag("mayStay", true);
        }
        nodes.push_back(item.set("levels", json_numbers(node.levels, 4)).json());
    }
    std::vector<std::string> edges;
    edges.reserve(drawing.edges.size());
    for (const DrawnEdge& edge : drawing.edges) {
        JsonObject item;
        item.text("name", edge.name).number("from", edge.from).number("to", edge.to);
        item.set("amounts", json_numbers(edge.amounts, 4));
        if (!edge.under_way.empty()) {
            item.set("underWay", json_numbers(edge.under_way, 4));
        }
        edges.push_back(item.set("full", full_intervals(plan, edge)).json());
    }
    data.set("drawing",
             JsonObject().set("nodes", json_list(nodes)).set("edges", json_list(edges)).json());
    return true;
}

}  // namespace fluidopt::report
