#include "support/order_grid.hpp"

#include <algorithm>
#include <cmath>

#include "support/linear_program.hpp"

namespace fluidopt::test {
namespace {

template <typename Value>
Value own_value(const PerCommodity<Value>& values, const Commodity& commodity, Value otherwise) {
    if (values.index() == 0) {
        return std::get<0>(values);
    }
    const auto found = std::get<1>(values).find(commodity.name);
    return found == std::get<1>(values).end() ? otherwise : found->second;
}

/// For a network, its arcs must be alike for all commodities.
Processing plant_of(const Model& model) {
    if (const auto* system = std::get_if<Processing>(&model.system)) {
        return *system;
    }
    const auto& network = std::get<Network>(model.system);
    Processing system;
    for (const Arc& arc : network.arcs) {
        system.resources.push_back({arc.name, arc.capacity_schedule
                                                  ? std::get<Steps>(*arc.capacity_schedule)
                                                  : std::get<double>(arc.capacity)});
    }
    for (const Commodity& commodity :
         network.commodities.empty() ? std::vector<Commodity>(1) : network.commodities) {
        for (const Node& node : network.nodes) {
            system.buffers.push_back({.name = node.name + commodity.name,
                                      .initial = own_value(node.supply, commodity, 0.0),
                                      .holding_cost = own_value(node.holding_cost, commodity, 1.0),
                                      .arrival_rate = own_value(node.arrival_rate, commodity, {}),
                                      .storage = own_value(node.storage, commodity, unlimited),
                                      .may_stay = own_value(node.may_stay, commodity, false)});
        }
        for (const Arc& arc : network.arcs) {
            system.activities.push_back(
                {.name = arc.name + commodity.name,
                 .from = {{arc.from + commodity.name, 1}},
                 .to = arc.to == network.sink ? Amounts{} : Amounts{{arc.to + commodity.name, 1}},
                 .uses = {{arc.name, 1}},
                 .cost = std::get<Steps>(arc.cost).at(0),
                 .delay = std::get<double>(arc.travel_time)});
        }
    }
    return system;
}

/// Stage 2n is the instant n x step, and stage 2n + 1 the interval after it. A buffer has a row
/// for its stock and one for its backlog in each stage, and a column hands stock over to demand.
class OrderGrid {
public:
    OrderGrid(const Model& model, double end, double step)
        : system_(plant_of(model)),
          must_end_(!model.horizon),
          end_(end),
          step_(step),
          stages_(stage_at(end) + 1) {
        for (const Resource& resource : system_.resources) {
            add_resource(resource);
        }
        for (const Buffer& buffer : system_.buffers) {
            add_buffer(buffer);
        }
        for (const Activity& activity : system_.activities) {
            add_activity(activity);
        }
    }

    [[nodiscard]] std::optional<double> solve() const {
        const auto optimum = lp_.minimise();
        return optimum ? std::optional(optimum->cost + sunk_cost_) : std::nullopt;
    }

private:
    /// A quadratic cost is replaced by chords, each this much longer than the one before. The last
    /// ends above any rate that a resource of the order models allows.
    static constexpr int chords = 24;
    static constexpr double first_chord = 0.02;
    static constexpr double chord_growth = 1.25;

    [[nodiscard]] int stage_at(double time) const {
        return 2 * static_cast<int>(std::lround(time / step_));
    }
    [[nodiscard]] double start(int n) const { return step_ * std::floor(n / 2.0); }
    [[nodiscard]] double length(int n) const { return n < stages_ ? n % 2 * step_ : 0; }

    /// What a rate and some dated amounts come to in each stage.
    [[nodiscard]] std::vector<double> by_stage(const Steps& rate,
                                               const std::vector<Dated>& dated) const {
        std::vector<double> amounts(stages_);
        for (int n = 1; n < stages_; n += 2) {
            amounts[n] = rate.at(start(n)) * step_;
        }
        for (const auto& [time, amount] : dated) {
            if (stage_at(time) < stages_) {
                amounts[stage_at(time)] += amount;
            }
        }
        return amounts;
    }

    void add_resource(const Resource& resource) {
        if (resource.capacity.at(0) != unlimited) {
            for (const double time : by_stage(resource.capacity, {})) {
                loads_[resource.name].push_back(lp_.add_row(-unlimited, time));
            }
        }
    }

    /// The rows of a level that gains these amounts. An entry in one of them is taken from it.
    std::vector<int> add_level(const std::vector<double>& gains, double cost, double most,
                               bool may_stay) {
        std::vector<int> rows;
        rows.reserve(gains.size());
        for (const double gain : gains) {
            rows.push_back(lp_.add_row(gain, gain));
        }
        for (int n = 0; n < stages_; ++n) {
            const bool is_last = n + 1 == stages_;
            const int level = lp_.add_column(0, is_last && must_end_ && !may_stay ? 0 : most,
                                             cost * (length(n) + length(n + 1)) / 2);
            lp_.add(rows[n], level, 1);
            if (!is_last) {
                lp_.add(rows[n + 1], level, -1);
            }
        }
        return rows;
    }

    void add_buffer(const Buffer& buffer) {
        std::vector<double> gains = by_stage(buffer.arrival_rate, buffer.deliveries);
        gains[0] += buffer.initial;
        const std::vector<int>& stock = stocks_[buffer.name] =
            add_level(gains, buffer.holding_cost, buffer.storage, buffer.may_stay);
        if (buffer.orders.empty() && buffer.demand_rate == Steps(0)) {
            return;
        }
        const std::vector<int> backlog =
            add_level(by_stage(buffer.demand_rate, buffer.orders), buffer.backlog_cost.value_or(0),
                      buffer.backlog_cost ? unlimited : 0, false);
        for (int n = 0; n < stages_; ++n) {
            const int handed = lp_.add_column(0, unlimited, 0);
            lp_.add(stock[n], handed, 1);
            lp_.add(backlog[n], handed, 1);
        }
    }

    /// Of a unit under way.
    [[nodiscard]] double holding_cost(const Activity& activity) const {
        double cost = 0;
        for (const auto& [name, amount] : activity.from) {
            cost += amount * std::ranges::find(system_.buffers, name, &Buffer::name)->holding_cost;
        }
        return cost;
    }

    void add_entries(int column, const Activity& activity, std::optional<int> taken, int given) {
        std::map<int, double> entries;
        for (const auto& [name, amount] : taken ? activity.from : Amounts()) {
            entries[stocks_.at(name)[*taken]] += amount;
        }
        for (const auto& [name, time] : taken ? activity.uses : Amounts()) {
            if (loads_.contains(name)) {
                entries[loads_.at(name)[*taken]] += time;
            }
        }
        for (const auto& [name, amount] : given < stages_ ? activity.to : Amounts()) {
            entries[stocks_.at(name)[given]] -= amount;
        }
        for (const auto& [row, value] : entries) {
            lp_.add(row, column, value);
        }
    }

    void add_activity(const Activity& activity) {
        const double holding = holding_cost(activity);
        const double weight = activity.quadratic_cost;
        const int lag = stage_at(activity.delay);
        for (int n = 0; n + (must_end_ ? lag : 0) < stages_; ++n) {
            const double cost = activity.cost_schedule.value_or(activity.cost).at(start(n)) +
                                holding * std::min(activity.delay, end_ - start(n) - length(n) / 2);
            double low = 0;
            for (int chord = 0; chord < (weight > 0 ? chords : 1); ++chord) {
                const double high = first_chord + chord_growth * low;
                const double most = weight > 0 ? (high - low) * length(n) : unlimited;
                add_entries(lp_.add_column(0, most, cost + weight * (low + high)), activity, n,
                            n + lag);
                low = high;
            }
        }
        for (const auto& [first, last, amount] : activity.under_way) {
            const bool is_at_once = first == last;
            const double share = is_at_once ? amount : amount * step_ / (last - first);
            for (int n = stage_at(first) + (is_at_once ? 0 : 1); n <= stage_at(last); n += 2) {
                add_entries(lp_.add_column(share, share, 0), activity, std::nullopt, n);
                sunk_cost_ += share * holding * std::min(start(n) + length(n) / 2, end_);
            }
        }
    }

    Processing system_;
    bool must_end_;
    double end_;
    double step_;
    int stages_;
    LinearProgram lp_;
    double sunk_cost_ = 0;
    std::map<std::string, std::vector<int>> stocks_;  ///< The rows of each stage,
    std::map<std::string, std::vector<int>> loads_;   ///< and those of limited resources.
};

}  // namespace

std::optional<double> cost_on_grid(const Model& model, double end, double step) {
    if (!model.horizon && end < last_event(model)) {
        return std::nullopt;
    }
    return OrderGrid(model, model.horizon.value_or(end), step).solve();
}

double last_event(const Model& model) {
    const Processing system = plant_of(model);
    double last = 0;
    for (const Buffer& buffer : system.buffers) {
        for (const auto* list : {&buffer.orders, &buffer.deliveries}) {
            for (const Dated& item : *list) {
                last = std::max(last, item.time);
            }
        }
        last = std::max(
            {last, buffer.arrival_rate.steps.back().from, buffer.demand_rate.steps.back().from});
    }
    for (const Activity& activity : system.activities) {
        for (const UnderWay& work : activity.under_way) {
            last = std::max(last, work.end);
        }
    }
    return last;
}

}  // namespace fluidopt::test
