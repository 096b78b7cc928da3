// Lowers a network.
//
// A free-flow commodity has a buffer at each node and an activity on each arc. A commodity with
// paths has a buffer at each position of each path, and those at one node share its storage. An arc
// of limited capacity is a resource with b = 1 and H = 1/capacity.
//
// A convex cost applies to a commodity's whole rate on an arc. Tiers become one activity each, held
// to the tier's width by a resource. Where several activities add up to that rate, they fill a
// meter: a buffer without storage, whose outflow therefore equals the sum and carries the cost.
//
// A schedule for an arc's capacity is one for b. Where it is a single commodity's, H itself
// changes. That commodity then has an activity for each of its rates, which a gate opens while the
// rate holds.
//
// Saved solutions use the names made here, so the rules for them may never change.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <map>
#include <set>

#include "base/bulky.hpp"
#include "base/clock.hpp"
#include "base/memory.hpp"
#include "fluidopt/error.hpp"
#include "model/calendar.hpp"
#include "model/limits.hpp"
#include "model/network.hpp"

namespace fluidopt {
namespace {

constexpr int outside = -1;

/// More than the rounding of both H and b can take from a capacity.
constexpr double rounding_of_capacity = 2 * std::numeric_limits<double>::epsilon();

/// Whether the double 1 / rate is too high, so that it allows a little less than the rate.
bool has_high_inverse(double rate) {
    return rate > 0 && rate != unlimited && std::fma(1 / rate, rate, -1) > 0;
}

bool has_high_inverse(const Steps& rates) {
    return std::ranges::any_of(rates.steps,
                               [](Steps::Step step) { return has_high_inverse(step.value); });
}

template <typename Rate>
bool has_high_inverse_for_any(const PerCommodity<Rate>& rates) {
    const Rate* common = std::get_if<Rate>(&rates);
    return common != nullptr ? has_high_inverse(*common)
                             : std::ranges::any_of(std::get<1>(rates), [](const auto& own) {
                                   return has_high_inverse(own.second);
                               });
}

/// One way of crossing an arc: from a buffer to another, or out of the system.
struct Crossing {
    int arc = 0;
    int from = 0;
    int to = outside;
    std::string position{};  ///< Where on which path; empty for free flow.
};

/// A column of an activity: at most its two ends and a meter. It needs no allocation.
class ShortColumn {
public:
    void push_back(Entry entry) { entries_[size_++] = entry; }
    [[nodiscard]] std::span<const Entry> entries() const { return {entries_.data(), size_}; }

private:
    std::array<Entry, 3> entries_{};
    std::size_t size_ = 0;
};

/// An activity before it is added.
struct Draft {
    std::string name{};
    ShortColumn takes{};
    ShortColumn uses{};
    double cost = 0;
    Origin origin{};
    int to = outside;  ///< Where the flow arrives, after
    double travel_time = 0;
    std::span<const UnderWay> under_way{};
};

/// Roughly the bytes of what free flow copies for each commodity. The rest of a lowered network is
/// in proportion to the model.
double bytes_of_copies(const Network& network, const std::vector<Commodity>& commodities) {
    constexpr double bytes_per_item = 400;
    double items = 0;
    double letters = 0;
    const auto add = [&](const std::string& name, std::size_t count) {
        items += static_cast<double>(count);
        letters += static_cast<double>(count * name.size());
    };
    for (const Node& node : network.nodes) {
        add(node.name, 1);
    }
    for (const Arc& arc : network.arcs) {
        if (arc.capacity.index() == 0) {
            const Steps* tiers = std::get_if<Steps>(&arc.cost);
            add(arc.name, tiers != nullptr ? tiers->steps.size() : 1);
        }
    }
    double bytes = 0;
    for (const Commodity& commodity : commodities) {
        if (commodity.paths.empty()) {
            bytes += items * (bytes_per_item + 2 * static_cast<double>(commodity.name.size())) +
                     2 * letters;
        }
    }
    return bytes;
}

class NetworkLowering {
public:
    NetworkLowering(const NetworkIndex& index, Naming naming)
        : index_(index),
          network_(index.network),
          arc_resources_(network_.arcs.size(), -1),
          has_delays_(index.has_travel_times) {
        problem_.from_network = naming == Naming::full;
    }

    /// Otherwise an arc gets its resource when the first commodity crosses it.
    void add_all_resources() {
        for (int arc = 0; arc < std::ssize(network_.arcs); ++arc) {
            const double* common = std::get_if<double>(&network_.arcs[arc].capacity);
            if (common == nullptr || (*common > 0 && *common != unlimited)) {
                resource_of(arc);
            }
        }
    }

    void add(const Commodity& commodity, const std::vector<int>* kept_arcs = nullptr) {
        commodity_ = &commodity;
        first_activities_.push_back(problem_.activities());
        own_buffers_.assign(network_.nodes.size(), -1);
        limited_.clear();
        crossings_.clear();
        if (commodity.paths.empty()) {
            lay_free_flow(kept_arcs);
        } else {
            lay_paths();
        }
        for (auto& [node, limit] : limited_) {
            problem_.storage.push_back(std::move(limit));
        }
        for (auto first = crossings_.begin(); first != crossings_.end();) {
            const int arc = first->arc;
            const auto end = std::find_if(first, crossings_.end(),
                                          [&](const Crossing& next) { return next.arc != arc; });
            add_arc(arc, {std::exchange(first, end), end});
            for (int j = static_cast<int>(numbers_.size()); j < problem_.activities(); ++j) {
                numbers_.push_back(commodity.paths.empty() ? arc : j - first_activities_.back());
            }
        }
    }

    Slice finish(std::optional<double> horizon = {}, const Unrolling& unrolling = {}) && {
        problem_.horizon = horizon;
        std::move(calendar_).lay_out(problem_, unrolling);
        first_activities_.push_back(problem_.activities());
        return {std::move(problem_), std::move(numbers_), std::move(first_activities_)};
    }

private:
    [[nodiscard]] bool is_named() const { return problem_.from_network; }

    [[nodiscard]] Origin origin_at(const std::string& name) const {
        return is_named() ? Origin{name, commodity_->name} : Origin();
    }

    void note(std::vector<Origin>& origins, Origin&& origin) const {
        if (is_named()) {
            origins.push_back(std::move(origin));
        }
    }

    /// "v", "v [a]" or "v [a, path 1, step 2]".
    [[nodiscard]] std::string label(const std::string& name, const std::string& detail) const {
        const std::string& commodity = commodity_->name;
        if (!is_named() || (commodity.empty() && detail.empty())) {
            return is_named() ? name : "";
        }
        std::string text;
        text.reserve(name.size() + commodity.size() + (detail.empty() ? 3 : detail.size() + 5));
        text.append(name).append(" [").append(commodity);
        text.append(commodity.empty() || detail.empty() ? "" : ", ").append(detail).push_back(']');
        return text;
    }

    int add_buffer(std::string name, double initial, const Steps& arrival_rate, double holding_cost,
                   Origin origin) {
        stop_point(problem_.buffer_names.size());
        problem_.buffer_names.push_back(std::move(name));
        problem_.initial.push_back(initial);
        calendar_.add_buffer(arrival_rate);
        problem_.holding_cost.push_back(holding_cost);
        note(problem_.buffer_origins, std::move(origin));
        return problem_.buffers() - 1;
    }

    /// The node's own buffer, which holds its supply, or that of a position on a path.
    int add_node_buffer(int index, const std::string& position) {
        const Node& node = network_.nodes[index];
        const int buffer =
            add_buffer(label(node.name, position),
                       position.empty() ? value_for(node.supply, *commodity_, 0.0) : 0.0,
                       position.empty() ? value_for(node.arrival_rate, *commodity_, zero_) : zero_,
                       value_for(node.holding_cost, *commodity_, 1.0), origin_at(node.name));
        if (value_for(node.may_stay, *commodity_, false)) {
            problem_.may_stay.resize(problem_.buffers());
            problem_.may_stay[buffer] = true;
        }
        own_buffers_[index] = position.empty() ? buffer : own_buffers_[index];
        if (const double limit = value_for(node.storage, *commodity_, unlimited);
            limit != unlimited) {
            limited_[index].buffers.push_back(buffer);
            limited_[index].limit = limit;
        }
        return buffer;
    }

    int add_resource(std::string name, const Steps& capacity, Origin origin) {
        problem_.resource_names.push_back(std::move(name));
        calendar_.add_resource(capacity);
        note(problem_.resource_origins, std::move(origin));
        return problem_.resources() - 1;
    }

    void doubt_capacity_if(bool is_rounded_down) {
        if (is_rounded_down) {
            problem_.capacity_doubt = rounding_of_capacity;
        }
    }

    int resource_of(int index) {
        if (const Arc& arc = network_.arcs[index]; arc_resources_[index] < 0) {
            const double* common = std::get_if<double>(&arc.capacity);
            const Steps* schedule =
                arc.capacity_schedule ? std::get_if<Steps>(&*arc.capacity_schedule) : nullptr;
            const double rate = schedule != nullptr ? highest_value(*schedule)
                                : common != nullptr && !arc.capacity_schedule ? *common
                                                                              : 1.0;
            Steps share = schedule != nullptr ? *schedule : Steps(1);
            for (Steps::Step& step : share.steps) {
                doubt_capacity_if(std::fma(step.value / rate, rate, -step.value) < 0 &&
                                  schedule != nullptr);
                step.value = schedule != nullptr ? step.value / rate : 1.0;
            }
            doubt_capacity_if(arc.capacity_schedule
                                  ? has_high_inverse_for_any(*arc.capacity_schedule)
                                  : has_high_inverse_for_any(arc.capacity));
            const std::string name = is_named() ? arc.name : "";
            arc_resources_[index] = add_resource(name, share, {name, "", rate});
        }
        return arc_resources_[index];
    }

    void add_activity(Draft draft, double quadratic_cost = 0) {
        problem_.activity_names.push_back(std::move(draft.name));
        problem_.takes.append(draft.takes.entries());
        problem_.uses.append(draft.uses.entries());
        problem_.cost.push_back(draft.cost);
        problem_.quadratic_cost.push_back(quadratic_cost);
        note(problem_.activity_origins, std::move(draft.origin));
        if (has_delays_) {
            add_delay(draft);
        }
    }

    /// A meter is filled at once, since the cost is paid where the flow enters.
    void add_delay(const Draft& draft) {
        const bool arrives_later = draft.travel_time > 0 && draft.to != outside;
        ShortColumn at_start;
        ShortColumn at_end;
        for (const auto [k, take] : draft.takes.entries()) {
            if (arrives_later && k == draft.to && take < 0) {
                at_end.push_back({k, -take});
            } else {
                at_start.push_back({k, take});
            }
        }
        Delays& delays = problem_.delays;
        delays.length.push_back(draft.travel_time);
        delays.at_start.append(at_start.entries());
        delays.at_end.append(at_end.entries());
        delays.holding.push_back(problem_.holding_cost[draft.takes.entries()[0].index]);
        delays.under_way.emplace_back(draft.under_way.begin(), draft.under_way.end());
    }

    [[nodiscard]] bool has_supply(const Node& node) const {
        return value_for(node.supply, *commodity_, 0.0) > 0 ||
               highest_value(value_for(node.arrival_rate, *commodity_, zero_)) > 0;
    }

    void lay_free_flow(const std::vector<int>* kept_arcs) {
        std::vector<bool> is_touched(network_.nodes.size(), kept_arcs == nullptr);
        for (const int arc :
             kept_arcs != nullptr ? std::span(*kept_arcs) : std::span<const int>()) {
            for (const int node : {index_.ends[arc].first, index_.ends[arc].second}) {
                if (node >= 0) {
                    is_touched[node] = true;
                }
            }
        }
        const int sink = index_.nodes.find(commodity_->sink);
        for (int node = 0; node < std::ssize(network_.nodes); ++node) {
            if (node != sink && (is_touched[node] || has_supply(network_.nodes[node]))) {
                add_node_buffer(node, "");
            }
        }
        const auto count =
            kept_arcs != nullptr ? std::ssize(*kept_arcs) : std::ssize(network_.arcs);
        for (int i = 0; i < count; ++i) {
            const int arc = kept_arcs != nullptr ? (*kept_arcs)[i] : i;
            const auto [from, to] = index_.ends[arc];
            // Another commodity's sink that is not a node can be neither entered nor left.
            if (from < 0 || from == sink ||
                (from == to && value_for(network_.arcs[arc].travel_time, *commodity_, 0.0) == 0)) {
                continue;
            }
            if (to >= 0 && to != sink) {
                crossings_.push_back({arc, own_buffers_[from], own_buffers_[to]});
            } else if (network_.arcs[arc].to == commodity_->sink) {
                crossings_.push_back({arc, own_buffers_[from], outside});
            }
        }
    }

    [[nodiscard]] int node_on_path(const std::string& name) const {
        if (index_.nodes.find(name) < 0) {
            throw InputError(fmt::format("commodity '{}': a path visits '{}', which is not a node",
                                         commodity_->name, name));
        }
        return index_.nodes.find(name);
    }

    void lay_paths() {
        std::vector<bool> starts(network_.nodes.size());
        for (const auto& path : commodity_->paths) {
            starts[node_on_path(network_.arcs[index_.arcs.find(path.front())].from)] = true;
        }
        for (int index = 0; index < std::ssize(network_.nodes); ++index) {
            const Node& node = network_.nodes[index];
            if (node.name != commodity_->sink && (starts[index] || has_supply(node))) {
                add_node_buffer(index, "");
            }
        }
        int number = 0;
        for (const auto& path : commodity_->paths) {
            ++number;
            int from = own_buffers_[index_.ends[index_.arcs.find(path.front())].first];
            for (std::size_t step = 1; step <= path.size(); ++step) {
                const int arc = index_.arcs.find(path[step - 1]);
                std::string position = fmt::format("path {}, step {}", number, step);
                const int to = step == path.size()
                                   ? outside
                                   : add_node_buffer(node_on_path(network_.arcs[arc].to), position);
                crossings_.push_back({arc, from, to, std::move(position)});
                from = to;
            }
        }
        std::ranges::stable_sort(crossings_, {}, &Crossing::arc);
    }

    /// Has all the drafts fill a new meter, and returns the draft that empties it.
    Draft meter(std::vector<Draft>& drafts, std::string name) {
        const int buffer = add_buffer(name, 0, zero_, 0, {});
        problem_.storage.push_back({{buffer}, 0});
        for (Draft& draft : drafts) {
            draft.takes.push_back({buffer, -1});
            add_activity(std::move(draft));
        }
        Draft emptying{.name = std::move(name)};
        emptying.takes.push_back({buffer, 1});
        return emptying;
    }

    std::vector<Draft> split_into_tiers(const Draft& whole, const Steps& costs) {
        std::vector<Draft> drafts;
        for (std::size_t tier = 0; tier < costs.steps.size(); ++tier) {
            Draft& draft = drafts.emplace_back(whole);
            draft.name = fmt::format("{} (tier {})", whole.name, tier + 1);
            draft.cost = costs.steps[tier].value;
            draft.under_way = tier == 0 ? whole.under_way : std::span<const UnderWay>();
            if (tier + 1 < costs.steps.size()) {
                const double width = costs.steps[tier + 1].from - costs.steps[tier].from;
                doubt_capacity_if(costs.steps[tier + 1].from - width > costs.steps[tier].from);
                draft.uses.push_back({add_resource(draft.name, width, {}), 1});
            }
        }
        return drafts;
    }

    /// One for each rate that the schedule has, with the gate that lets it run.
    void add_by_rate(const Draft& draft, int arc, const Steps& schedule,
                     std::vector<Draft>& drafts) {
        std::set<double> rates;
        for (const Steps::Step& step : schedule.steps) {
            rates.insert(step.value);
        }
        rates.erase(0);
        for (const double rate : rates) {
            Steps gate = schedule;
            for (Steps::Step& step : gate.steps) {
                step.value = step.value == rate ? 1.0 : 0.0;
            }
            Draft& gated = drafts.emplace_back(draft);
            gated.name = fmt::format("{} (at {})", draft.name, rate);
            gated.uses.push_back({resource_of(arc), 1 / rate});
            gated.uses.push_back({add_resource(gated.name, gate, {}), 1 / rate});
        }
    }

    /// Those that let the commodity cross the arc, at its rate.
    void add_crossing(const Crossing& crossing, double cost, std::vector<Draft>& drafts) {
        const Arc& arc = network_.arcs[crossing.arc];
        Draft draft{.name = label(arc.name, crossing.position),
                    .cost = cost,
                    .origin = origin_at(arc.name),
                    .to = crossing.to,
                    .travel_time = value_for(arc.travel_time, *commodity_, 0.0)};
        draft.takes.push_back({crossing.from, 1});
        if (crossing.to != outside) {
            draft.takes.push_back({crossing.to, -1});
        }
        const auto& schedules = arc.capacity_schedule;
        const Steps& schedule = schedules ? value_for(*schedules, *commodity_, zero_) : zero_;
        const double rate =
            schedules ? highest_value(schedule) : value_for(arc.capacity, *commodity_, 0.0);
        if (schedules && schedules->index() == 1 && !is_constant(schedule)) {
            add_by_rate(draft, crossing.arc, schedule, drafts);
        } else if (rate > 0) {
            if (rate != unlimited) {
                draft.uses.push_back({resource_of(crossing.arc), 1 / rate});
            }
            drafts.push_back(std::move(draft));
        } else if (!value_for(arc.under_way, *commodity_, none_under_way_).empty()) {
            draft.uses.push_back({add_resource(draft.name + " (closed)", 0, {}), 1});
            drafts.push_back(std::move(draft));
        }
    }

    void add_arc(int index, std::span<const Crossing> crossings) {
        const Arc& arc = network_.arcs[index];
        const Steps& costs = value_for(arc.cost, *commodity_, zero_);
        const bool tiered = costs.steps.size() > 1;
        std::vector<Draft>& drafts = drafts_;
        drafts.clear();
        for (const Crossing& crossing : crossings) {
            add_crossing(crossing, tiered ? 0 : costs.steps[0].value, drafts);
        }
        if (drafts.empty()) {
            return;
        }
        drafts[0].under_way = value_for(arc.under_way, *commodity_, none_under_way_);
        if (tiered) {
            drafts = split_into_tiers(
                drafts.size() > 1 ? meter(drafts, label(arc.name, "rate")) : drafts[0], costs);
        }
        const double quadratic_cost = value_for(arc.quadratic_cost, *commodity_, 0.0);
        if (quadratic_cost > 0 && drafts.size() > 1) {
            drafts = {meter(drafts, label(arc.name, "total"))};
        }
        for (Draft& draft : drafts) {
            add_activity(std::move(draft), quadratic_cost);
        }
    }

    const NetworkIndex& index_;
    const Network& network_;
    std::vector<int> arc_resources_;
    bool has_delays_;
    Problem problem_;
    Calendar calendar_;
    std::vector<int> numbers_;
    std::vector<int> first_activities_;

    Steps zero_ = Steps(0);
    std::vector<UnderWay> none_under_way_;
    std::vector<Draft> drafts_;  ///< Of the arc that is being added.

    const Commodity* commodity_ = nullptr;  ///< The one being added, and its:
    std::vector<int> own_buffers_;          ///< buffers that hold the supply, by node,
    std::map<int, StorageLimit> limited_;   ///< storage limits by node,
    std::vector<Crossing> crossings_;       ///< crossings by rising arc.
};

}  // namespace

Problem lower_network(const Network& network, std::optional<double> horizon,
                      const Unrolling& unrolling) {
    const std::vector<Commodity> commodities = commodities_of(network);
    if (copied_items(network) > most_network_items) {
        throw InputError(fmt::format(
            "the network has {} commodities on {} nodes and arcs; the product of the two may be at "
            "most {}, except for a single solve by the route engine, which needs linear costs, and "
            "no travel times or schedules",
            commodities.size(), network.nodes.size() + network.arcs.size(), most_network_items));
    }
    check_memory(bytes_of_copies(network, commodities), "a copy of the network for each commodity");
    const NetworkIndex index(network);
    const auto lowering = make_bulky<NetworkLowering>(index, Naming::full);
    for (const Commodity& commodity : commodities) {
        lowering->add(commodity);
    }
    const auto problem =
        make_bulky<Problem>(std::move(*lowering).finish(horizon, unrolling).problem);
    make_distinct(problem->buffer_names);
    make_distinct(problem->activity_names);
    make_distinct(problem->resource_names);
    return std::move(*problem);
}

Slice lower_slice(const NetworkIndex& index, std::span<const Commodity> commodities, Naming naming,
                  const ArcLists* kept) {
    const auto lowering = make_bulky<NetworkLowering>(index, naming);
    lowering->add_all_resources();
    for (std::size_t c = 0; c < commodities.size(); ++c) {
        stop_point();
        lowering->add(commodities[c], kept != nullptr ? &(*kept)[c] : nullptr);
    }
    return std::move(*lowering).finish();
}

}  // namespace fluidopt
