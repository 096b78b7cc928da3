// The map of a large network whose nodes have positions. It holds one letter for each node or arc
// and frame, and only for those that ever have anything to show.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/name_index.hpp"
#include "report/plan_charts.hpp"

namespace fluidopt::report {
namespace {

/// Stretches of equal length, in each of which the map shows means.
constexpr int map_frames = 40;
/// At about 60 bytes each, these keep the map under 2 MB.
constexpr int most_mapped_nodes = 8000;
constexpr int most_mapped_arcs = 20000;
/// Positions are rounded to so many steps across the map, which is finer than its pixels.
constexpr double map_steps = 4000;
/// Sizes are the letters from 'a' on, or from 'A' on for an arc that is full.
constexpr int map_sizes = 25;

using Frames = std::vector<double>;

/// Turns values in a timeline's intervals into means over the frames.
class Framing {
public:
    explicit Framing(const Timeline& timeline)
        : end_(timeline.empty_at > 0 ? timeline.empty_at.value_or(0) : timeline.times.back()) {
        const std::vector<double>& times = timeline.times;
        for (int n = 0; n + 1 < std::ssize(times) && end_ > 0; ++n) {
            const double from = times[n] / end_ * map_frames;
            const double to = times[n + 1] / end_ * map_frames;
            const int first = static_cast<int>(std::min<double>(from, map_frames - 1));
            if (from == to) {
                overlaps_.push_back({n, first, 0, 1, 0});
            }
            for (int frame = first; frame < map_frames && frame < to && from < to; ++frame) {
                const double low = std::max<double>(from, frame);
                const double high = std::max(low, std::min<double>(to, frame + 1));
                overlaps_.push_back({n, frame, high - low, (high - low) / (to - from),
                                     (std::midpoint(low, high) - from) / (to - from)});
            }
        }
    }

    [[nodiscard]] double end() const { return end_; }

    void add_levels(const std::vector<double>& levels, Frames& means) const {
        add(means, [&](const Overlap& o) {
            return o.of_frame * std::lerp(levels[o.interval], levels[o.interval + 1], o.middle);
        });
    }
    void add_rates(const std::vector<double>& amounts, Frames& means) const {
        add(means, [&](const Overlap& o) {
            return o.of_interval * amounts[o.interval] * map_frames / end_;
        });
    }
    void add_steps(const std::vector<double>& values, Frames& means) const {
        add(means, [&](const Overlap& o) { return o.of_frame * values[o.interval]; });
    }

private:
    /// What an interval and a frame have in common, as a share of each.
    struct Overlap {
        int interval = 0;
        int frame = 0;
        double of_frame = 0;
        double of_interval = 0;
        double middle = 0;  ///< How far into the interval its middle lies.
    };

    template <typename Term>
    void add(Frames& means, const Term& term) const {
        for (const Overlap& overlap : overlaps_) {
            means[overlap.frame] += term(overlap);
        }
    }

    double end_;
    std::vector<Overlap> overlaps_;
};

std::vector<double> peaks_of(const std::vector<Frames>& items) {
    std::vector<double> peaks(items.size());
    std::ranges::transform(items, peaks.begin(), std::ranges::max);
    return peaks;
}

/// Sizes go with the root of the value, so that small ones still show. Empty if all are zero.
std::string size_letters(const Frames& values, double top, const Frames* loads = nullptr) {
    std::string letters;
    for (int frame = 0; frame < map_frames && top > 0; ++frame) {
        const long size = std::lround(map_sizes * std::sqrt(std::max(values[frame], 0.0) / top));
        const bool is_full = size > 0 && loads != nullptr && (*loads)[frame] >= full_load;
        letters += static_cast<char>((is_full ? 'A' : 'a') + size);
    }
    letters.erase(letters.find_last_not_of('a') + 1);
    return '"' + letters + '"';
}

/// Rounds the positions of nodes to whole steps from the top left.
class Sheet {
public:
    explicit Sheet(const std::vector<Node>& nodes) {
        for (const Node& node : nodes) {
            if (node.x && node.y) {
                // Halves, so that no difference overflows.
                left_ = std::min(left_, *node.x / 2);
                right_ = std::max(right_, *node.x / 2);
                bottom_ = std::min(bottom_, *node.y / 2);
                top_ = std::max(top_, *node.y / 2);
            }
        }
    }

    [[nodiscard]] bool is_empty() const { return !(size() > 0); }

    /// "x,y", or nothing if the node has no position.
    [[nodiscard]] std::string place(const Node& node) const {
        if (!node.x || !node.y) {
            return "";
        }
        return json_number(std::round((*node.x / 2 - left_) / size() * map_steps)) + ',' +
               json_number(std::round((top_ - *node.y / 2) / size() * map_steps));
    }

private:
    [[nodiscard]] double size() const { return std::max(right_ - left_, top_ - bottom_); }

    double left_ = unlimited;
    double right_ = -unlimited;
    double bottom_ = unlimited;
    double top_ = -unlimited;
};

}  // namespace

void add_map(JsonObject& data, const PlanView& plan) {
    const auto* network = std::get_if<Network>(&plan.model.system);
    if (network == nullptr || network->arcs.empty()) {
        return;
    }
    const Sheet sheet(network->nodes);
    const Framing framing(plan.timeline);
    if (sheet.is_empty() || framing.end() == 0) {
        return;
    }
    const NameIndex node_index(network->nodes);
    const NameIndex arc_index(network->arcs);
    std::vector<Frames> levels(network->nodes.size(), Frames(map_frames));
    std::vector<Frames> rates(network->arcs.size(), Frames(map_frames));
    std::vector<Frames> loads = rates;
    for (const Timeline::Stock& stock : plan.timeline.stocks) {
        framing.add_levels(stock.levels, levels[node_index.find(stock.name)]);
    }
    for (const Timeline::Flow& flow : plan.timeline.flows) {
        framing.add_rates(flow.amounts, rates[arc_index.find(flow.name)]);
    }
    for (const Timeline::Load& load : plan.timeline.loads) {
        framing.add_steps(load.utilisation, loads[arc_index.find(load.name)]);
    }

    const auto place_of = [&](const std::string& name) {
        const int node = node_index.find(name);
        return node < 0 ? "" : sheet.place(network->nodes[node]);
    };
    const std::vector<double> peak_levels = peaks_of(levels);
    const double top_level = std::ranges::max(peak_levels);
    std::vector<std::string> nodes;
    for (const int i : largest(peak_levels, most_mapped_nodes)) {
        if (const std::string place = sheet.place(network->nodes[i]);
            !place.empty() && peak_levels[i] > 0) {
            nodes.push_back(json_list({place, size_letters(levels[i], top_level)}));
        }
    }
    // An arc to a sink that lies nowhere is not drawn, and must not set the scale.
    std::vector<double> peak_rates = peaks_of(rates);
    for (std::size_t j = 0; j < peak_rates.size(); ++j) {
        const Arc& arc = network->arcs[j];
        peak_rates[j] = place_of(arc.from).empty() || place_of(arc.to).empty() ? -1 : peak_rates[j];
    }
    const double top_rate = std::ranges::max(peak_rates);
    std::vector<std::string> arcs;
    for (const int j : largest(peak_rates, most_mapped_arcs)) {
        if (const Arc& arc = network->arcs[j]; peak_rates[j] >= 0) {
            arcs.push_back(json_list({place_of(arc.from), place_of(arc.to),
                                      size_letters(rates[j], top_rate, &loads[j])}));
        }
    }
    data.set("map", JsonObject()
                        .number("end", framing.end())
                        .number("frames", map_frames)
                        .number("sizes", map_sizes)
                        .number("topLevel", top_level)
                        .number("topRate", std::max(top_rate, 0.0))
                        .flag("isPartial",
                              nodes.size() == most_mapped_nodes || arcs.size() == most_mapped_arcs)
                        .set("nodes", json_list(nodes))
                        .set("arcs", json_list(arcs))
                        .json());
}

}  // namespace fluidopt::report
