// The map of a network that is too large to draw node by node. page/map_data.js reads it.
#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "model/name_index.hpp"
#include "model/network.hpp"
#include "report/frames.hpp"
#include "report/plan_charts.hpp"
#include "report/positions.hpp"

namespace fluidopt::report {
namespace {

/// The map's share of a page of 3 MB. To keep to it, a map gets fewer frames and then fewer arcs.
constexpr std::size_t most_map_bytes = 2'200'000;
/// Each divides the slider's 500 steps. With fewer than the last, a wave of traffic is lost.
constexpr std::array frame_counts{100, 50, 25};
/// More would not fit those bytes even if they were idle.
constexpr int most_mapped_items = 120'000;
/// Laying out more takes longer than a few seconds.
constexpr std::size_t most_laid_out_nodes = 100'000;
/// Positions are rounded to so many steps across the map: a few metres in a city.
constexpr double map_steps = 9999;
/// Levels and rates below this share of all that there is are what rounding leaves.
constexpr double map_noise = 1e-10;

enum ArcState : std::uint8_t { open_arc, full_arc, closed_arc };

struct MapNode {
    std::vector<const Timeline::Stock*> stocks{};
    std::vector<const Timeline::Flow*> leaving{};  ///< What ends here, or at a sink beyond.
    bool is_exit = false;
    bool is_shelter = false;
    double weight = 0;
};

struct MapArc {
    int from = -1;
    int to = -1;  ///< Negative for an end that is not on the map.
    std::vector<const Timeline::Flow*> flows{};
    const Timeline::Load* load = nullptr;
    double weight = 0;
};

/// At each time, how much has come to the end of the arc.
std::vector<double> arrived_by(const Timeline::Flow& flow) {
    std::vector<double> arrived(flow.amounts.size() + 1);
    std::partial_sum(flow.amounts.begin(), flow.amounts.end(), arrived.begin() + 1);
    for (std::size_t n = 0; n < flow.under_way.size(); ++n) {
        arrived[n] += flow.under_way[0] - flow.under_way[n];
    }
    return arrived;
}

/// Without the fields at its end that are 0 or empty.
std::string short_list(std::vector<std::string> fields, std::size_t least) {
    while (fields.size() > least && (fields.back() == "0" || fields.back() == "\"\"")) {
        fields.pop_back();
    }
    return json_list(fields);
}

/// Moves the positions to whole steps from the top left. Tells whether they are at all apart.
bool put_on_sheet(Positions& positions) {
    Point low{unlimited, unlimited};
    Point high{-unlimited, -unlimited};
    for (std::optional<Point>& point : positions) {
        if (point) {
            *point = {point->x / 2, point->y / 2};  // So that no difference overflows.
            low = {std::min(low.x, point->x), std::min(low.y, point->y)};
            high = {std::max(high.x, point->x), std::max(high.y, point->y)};
        }
    }
    const double size = std::max(high.x - low.x, high.y - low.y);
    for (std::optional<Point>& point : positions) {
        if (point && size > 0) {
            *point = {std::round((point->x - low.x) / size * map_steps),
                      std::round((high.y - point->y) / size * map_steps)};
        }
    }
    return size > 0;
}

class NetworkMap {
public:
    NetworkMap(const Network& network, const Timeline& timeline, Positions positions)
        : network_(network),
          timeline_(timeline),
          positions_(std::move(positions)),
          nodes_(network.nodes.size()),
          arcs_(network.arcs.size()) {
        const NameIndex node_index(network.nodes);
        add_stocks(node_index);
        add_flows(node_index);
        for (const std::vector<double>* total : {&waiting_, &under_way_, &staying_, &arrived_}) {
            noise_ = std::max(noise_, total->empty() ? 0 : map_noise * std::ranges::max(*total));
        }
    }

    [[nodiscard]] int items() const { return static_cast<int>(nodes_.size() + arcs_.size()); }

    /// With the busiest arcs and the fullest nodes, up to `most` of each, and the arcs' ends.
    [[nodiscard]] JsonObject data(double end, int frames, int most) const {
        const Framing framing(timeline_.times, end, frames);
        std::vector<std::string> nodes;
        std::vector<int> numbers(nodes_.size(), -1);
        const auto number_of = [&](int i) {
            if (i >= 0 && numbers[i] < 0) {
                numbers[i] = static_cast<int>(nodes.size());
                nodes.push_back(node_json(i, framing));
            }
            return std::to_string(i < 0 ? -1 : numbers[i]);
        };
        for (const int i : heaviest(nodes_, most)) {
            number_of(positions_[i] ? i : -1);
        }
        std::vector<std::string> arcs;
        for (const int j : heaviest(arcs_, most)) {
            if (arcs_[j].from >= 0) {
                arcs.push_back(arc_json(j, {number_of(arcs_[j].from), number_of(arcs_[j].to)},
                                        framing, noise_ / end));
            }
        }
        const auto total = [&](const std::vector<double>& levels) {
            return json_numbers(framing.levels(levels), 6);
        };
        JsonObject map;
        map.number("end", end).number("frames", frames).text("letters", frame_letters);
        map.flag("isPartial", std::max(std::ssize(nodes_), std::ssize(arcs_)) > most);
        map.set("waiting", total(waiting_)).set("underWay", total(under_way_));
        map.set("staying", total(staying_)).set("arrived", total(arrived_));
        return map.set("nodes", json_list(nodes)).set("arcs", json_list(arcs));
    }

private:
    template <typename Item>
    static std::vector<int> heaviest(const std::vector<Item>& items, int most) {
        std::vector<double> weights(items.size());
        std::ranges::transform(items, weights.begin(), &Item::weight);
        return largest(weights, most);
    }

    void add_stocks(const NameIndex& node_index) {
        for (const Timeline::Stock& stock : timeline_.stocks) {
            MapNode& node = nodes_[node_index.find(stock.name)];
            node.stocks.push_back(&stock);
            node.is_shelter = node.is_shelter || stock.may_stay;
            node.weight += stock.may_stay ? unlimited : std::ranges::max(stock.levels);
            add_series(stock.may_stay ? staying_ : waiting_, stock.levels);
        }
    }

    void add_flows(const NameIndex& node_index) {
        const auto on_map = [&](const std::string& name) {
            const int i = node_index.find(name);
            return i >= 0 && positions_[i] ? i : -1;
        };
        for (std::size_t j = 0; j < arcs_.size(); ++j) {
            arcs_[j] = {on_map(network_.arcs[j].from), on_map(network_.arcs[j].to)};
        }
        const std::vector<Commodity> commodities = commodities_of(network_);
        const NameIndex commodity_index(commodities);
        const NameIndex arc_index(network_.arcs);
        for (const Timeline::Flow& flow : timeline_.flows) {
            const int j = arc_index.find(flow.name);
            MapArc& arc = arcs_[j];
            arc.flows.push_back(&flow);
            arc.weight += std::accumulate(flow.amounts.begin(), flow.amounts.end(), 0.0);
            add_series(under_way_, flow.under_way);
            if (network_.arcs[j].to != commodities[commodity_index.find(flow.commodity)].sink) {
                continue;
            }
            add_series(arrived_, arrived_by(flow));
            // Where the sink lies nowhere, the last node before it is the exit.
            if (const int exit = arc.to >= 0 ? arc.to : arc.from; exit >= 0) {
                nodes_[exit].leaving.push_back(&flow);
                nodes_[exit].is_exit = true;
                nodes_[exit].weight = unlimited;
            }
        }
        for (const Timeline::Load& load : timeline_.loads) {
            arcs_[arc_index.find(load.name)].load = &load;
        }
    }

    /// Name, x, y, levels, 1 for an exit plus 2 for a shelter, what has left by it, and its room.
    [[nodiscard]] std::string node_json(int i, const Framing& framing) const {
        const MapNode& node = nodes_[i];
        std::vector<double> levels;
        for (const Timeline::Stock* stock : node.stocks) {
            add_series(levels, framing.levels(stock->levels));
        }
        std::vector<double> left;
        for (const Timeline::Flow* flow : node.leaving) {
            add_series(left, framing.levels(arrived_by(*flow)));
        }
        const auto* room = std::get_if<double>(&network_.nodes[i].storage);
        const Point point = positions_[i].value_or(Point());
        return short_list({json_text(network_.nodes[i].name), json_number(point.x),
                           json_number(point.y), json_series(levels, noise_),
                           json_number((node.is_exit ? 1 : 0) + (node.is_shelter ? 2 : 0)),
                           json_series(left, noise_),
                           json_number(room != nullptr && *room < unlimited ? *room : 0, 6)},
                          3);
    }

    [[nodiscard]] std::vector<int> states_of(const MapArc& arc, const Framing& framing) const {
        std::vector<int> states;
        if (arc.load == nullptr) {
            return states;
        }
        std::vector<double> used = arc.load->utilisation;
        std::ranges::transform(used, arc.load->capacity, used.begin(), std::multiplies());
        used = framing.means(used);
        for (const double offered : framing.means(arc.load->capacity)) {
            states.push_back(offered == 0                                 ? closed_arc
                             : used[states.size()] >= full_load * offered ? full_arc
                                                                          : open_arc);
        }
        return states;
    }

    /// After its ends: its name unless that is "from-to", rates, what is under way, and states.
    [[nodiscard]] std::string arc_json(int j, std::vector<std::string> fields,
                                       const Framing& framing, double least_rate) const {
        const Arc& arc = network_.arcs[j];
        std::vector<double> rates;
        std::vector<double> under_way;
        for (const Timeline::Flow* flow : arcs_[j].flows) {
            add_series(rates, framing.rates(flow->amounts));
            add_series(under_way, framing.levels(flow->under_way));
        }
        const bool is_plain = arcs_[j].to >= 0 && arc.name == arc.from + '-' + arc.to;
        fields.insert(fields.end(),
                      {is_plain ? "0" : json_text(arc.name), json_series(rates, least_rate),
                       json_series(under_way, noise_), json_letters(states_of(arcs_[j], framing))});
        return short_list(std::move(fields), 2);
    }

    const Network& network_;
    const Timeline& timeline_;
    Positions positions_;
    std::vector<MapNode> nodes_;
    std::vector<MapArc> arcs_;
    /// Sums over the whole network, at each time. Empty if there is nothing of the kind.
    std::vector<double> waiting_;
    std::vector<double> under_way_;
    std::vector<double> staying_;
    std::vector<double> arrived_;
    double noise_ = 0;
};

}  // namespace

void add_map(JsonObject& data, const PlanView& plan) {
    const auto* network = std::get_if<Network>(&plan.model.system);
    if (network == nullptr || network->arcs.empty()) {
        return;
    }
    Positions positions = given_positions(*network);
    std::ptrdiff_t unplaced = 0;
    for (std::size_t i = 0; i < positions.size(); ++i) {
        unplaced += !positions[i] && network->nodes[i].name != network->sink ? 1 : 0;
    }
    const bool is_given = 2 * unplaced <= std::ssize(positions) && put_on_sheet(positions);
    if (!is_given) {
        if (positions.size() > most_laid_out_nodes) {
            return;
        }
        positions = computed_positions(*network);
        put_on_sheet(positions);
    }
    const Timeline& timeline = plan.timeline;
    const double last =
        timeline.empty_at > 0 ? timeline.empty_at.value_or(0) : timeline.times.back();
    const double end = last > 0 ? last : 1;  // As on the page's other charts.
    const NetworkMap map(*network, timeline, std::move(positions));
    int most = std::min(map.items(), most_mapped_items);
    for (std::size_t choice = 0;;) {
        JsonObject drawn = map.data(end, frame_counts.at(choice), most);
        drawn.flag("isGiven", is_given).number("unplaced", static_cast<double>(unplaced));
        const std::string json = drawn.json();
        if (json.size() <= most_map_bytes) {
            data.set("map", json);
            return;
        }
        if (choice + 1 < frame_counts.size()) {
            ++choice;
        } else {
            most = most * 2 / 3;
        }
    }
}

}  // namespace fluidopt::report
