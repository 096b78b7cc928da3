#include "support/order_models.hpp"

#include <algorithm>
#include <cmath>

#include "base/random.hpp"

namespace fluidopt::test {
namespace {

/// Orders, deliveries and changes of schedules fall within about this time.
constexpr double season = 8;

class OrderDesk {
public:
    explicit OrderDesk(unsigned seed)
        : random_(seed),
          is_even_(chance(0.8)),
          is_whole_(chance(0.6)),
          horizon_(chance(0.55) ? std::optional(2 + time(season)) : std::nullopt),
          is_endless_(chance(horizon_ ? 0.4 : 0.1)) {}

    [[nodiscard]] OrderModel finish(std::variant<Processing, Network> system) const {
        return {{.horizon = horizon_, .system = std::move(system)}, is_even_, is_endless_};
    }

    Processing plant() {
        Processing system;
        for (int i = 0, count = 1 + random_.below(3); i < count; ++i) {
            system.resources.push_back({label("m", i), capacity()});
        }
        const int buffers = 1 + random_.below(chance(0.1) ? 12 : 5);
        for (int k = 0; k < buffers; ++k) {
            system.buffers.push_back(buffer(label("b", k), k + 1 == buffers || chance(0.3)));
        }
        // Most buffers have a way in and a way out, or few models would have a plan.
        for (int k = 0; k < buffers; ++k) {
            if (chance(0.95)) {
                add_activity(system, k == 0 || chance(0.3) ? outside : random_.below(k), k);
            }
            if (chance(horizon_ || system.buffers[k].may_stay ? 0.4 : 0.9)) {
                const int next = k + 1 + random_.below(buffers - k);
                add_activity(system, k, next == buffers || chance(0.4) ? outside : next);
            }
            if (chance(0.2)) {
                add_activity(system, random_.below(buffers + 1) - 1, k);
            }
        }
        return system;
    }

    Network town() {
        Network network{.sink = "s"};
        if (chance(0.3)) {
            network.commodities = {{"c0"}, {"c1"}};
        }
        const int nodes = 2 + random_.below(4);
        for (int v = 0; v < nodes; ++v) {
            network.nodes.push_back(node(label("v", v), network, v == 1 || chance(0.2)));
        }
        for (int e = 0, count = nodes + random_.below(2 * nodes); e < count; ++e) {
            const int from = e < nodes ? e : random_.below(nodes);
            const int to =
                (from + 1 + random_.below(e < nodes ? nodes - from : nodes)) % (nodes + 1);
            Arc arc{label("e", e), label("v", from), to == nodes ? "s" : label("v", to)};
            if (const Steps rate = capacity(); rate.steps.size() > 1) {
                arc.capacity_schedule = rate;
            } else {
                arc.capacity = rate.at(0);
            }
            arc.travel_time = chance(delays_) ? time(3) : 0;
            arc.cost = Steps(chance(costs_) ? size(3) : 0);
            if (chance(0.9)) {
                network.arcs.push_back(arc);
            }
        }
        return network;
    }

private:
    static constexpr int outside = -1;

    static std::string label(const char* prefix, int number) {
        return prefix + std::to_string(number);
    }

    bool chance(double share) { return random_.uniform() < share; }
    /// How often a feature occurs in this model: half of the models lack it.
    double frequency(double share) { return chance(0.5) ? share : 0; }
    double size(int most) {
        return is_whole_ ? 1 + random_.below(most) : 1 + (most - 1) * random_.uniform();
    }
    double time(double most) {
        const double any = most * random_.uniform();
        return is_even_ ? std::ceil(any / order_step) * order_step : any;
    }

    Steps schedule(double first, double second, double last, bool may_repeat) {
        const double change = time(season / 2);
        const double end = change + time(season / 2);
        return may_repeat && chance(repeats_) ? Steps({{0, first}, {change, second}}, end)
                                              : Steps({{0, first}, {change, second}, {end, last}});
    }

    Steps capacity() {
        if (chance(unlimited_)) {
            return unlimited;
        }
        const double most = size(3);
        return chance(schedules_) ? schedule(most, chance(0.6) ? 0 : most / 2, size(3), true)
                                  : most;
    }

    Steps stream() {
        const double rate = size(4) / 4;
        if (is_endless_ && chance(0.4)) {
            return rate;
        }
        const double first = chance(0.5) ? 0 : size(4) / 4;
        return schedule(first, rate, is_endless_ && chance(0.5) ? rate / 2 : 0, is_endless_);
    }

    std::vector<Dated> dated(double share_at_zero) {
        std::vector<Dated> list(1 + random_.below(4));
        for (Dated& item : list) {
            item.time = chance(share_at_zero)     ? 0
                        : horizon_ && chance(0.1) ? *horizon_
                                                  : 1 + time(season);
            item.amount = size(4);
        }
        return list;
    }

    Buffer buffer(const std::string& name, bool is_sold) {
        Buffer buffer{name, chance(0.5) ? size(6) : 0};
        buffer.may_stay = chance(staying_);
        buffer.holding_cost = buffer.may_stay || chance(0.05) ? 0 : size(4);
        if (chance(arrivals_)) {
            buffer.arrival_rate = stream();
        }
        if (chance(deliveries_)) {
            buffer.deliveries = dated(0.15);
        }
        if (chance(buffer.may_stay ? 0.5 : storage_)) {
            buffer.storage = buffer.initial + (chance(0.25) ? 0 : size(6));
        }
        if (chance(is_sold ? 0.7 : 0.03)) {
            buffer.backlog_cost = chance(0.05) ? 0 : size(9);
        }
        if (is_sold && chance(0.75)) {
            buffer.orders = dated(buffer.backlog_cost ? 0.15 : 0.04);
        }
        if (is_sold && (buffer.orders.empty() || chance(0.25))) {
            buffer.demand_rate = stream();
        }
        return buffer;
    }

    Node node(const std::string& name, const Network& network, bool is_shelter) {
        const double supply = chance(is_shelter ? 0.2 : 0.8) ? size(9) : 0;
        Node node{name, supply, is_shelter ? 0 : size(2)};
        if (chance(is_shelter ? 0.7 : storage_)) {
            node.storage = supply + size(6);
        }
        if (chance(arrivals_)) {
            node.arrival_rate = stream();
        }
        node.may_stay = is_shelter;
        if (is_shelter && !network.commodities.empty() && chance(0.5)) {
            node.may_stay = std::map<std::string, bool>{{"c0", true}};
            node.holding_cost = std::map<std::string, double>{{"c0", 0}};
        }
        return node;
    }

    void add_activity(Processing& system, int from, int to) {
        Activity activity{label("a", static_cast<int>(system.activities.size()))};
        const auto add = [&](Amounts& side, int k, double share_with_two) {
            const int other = random_.below(static_cast<int>(system.buffers.size()));
            if (k != outside) {
                side.emplace_back(label("b", k), chance(0.2) ? size(4) / 2 : 1);
                if (other != from && other != to && chance(share_with_two)) {
                    side.emplace_back(label("b", other), size(2) / 2);
                }
            }
        };
        add(activity.from, from, assembly_);
        add(activity.to, to, by_products_);
        if (!chance(instants_)) {
            const int count = static_cast<int>(system.resources.size());
            const int i = random_.below(count);
            activity.uses.emplace_back(label("m", i), size(4) / 4);
            if (count > 1 && chance(0.1)) {
                activity.uses.emplace_back(label("m", (i + 1) % count), size(4) / 4);
            }
            // At an unlimited rate no makespan would be the least.
            if (system.resources[i].capacity.at(0) != unlimited && chance(quadratic_)) {
                activity.quadratic_cost = size(2) / 2;
            }
        }
        if (chance(tariffs_)) {
            const double first = chance(0.2) ? 0 : size(6);
            const double second = size(6);
            activity.cost_schedule = schedule(first, second, size(6), true);
        } else if (chance(costs_)) {
            activity.cost = size(5);
        }
        if (chance(delays_)) {
            activity.delay = time(3);
            if (const double end = time(activity.delay); chance(0.1)) {
                activity.under_way = {{chance(0.5) ? 0 : end, end, size(3)}};
            }
        }
        system.activities.push_back(activity);
    }

    Random random_;
    bool is_even_;
    bool is_whole_;
    std::optional<double> horizon_;
    bool is_endless_;
    double arrivals_ = frequency(0.3);
    double assembly_ = frequency(0.4);
    double by_products_ = frequency(0.2);
    double costs_ = frequency(0.6);
    double delays_ = frequency(0.5);
    double deliveries_ = frequency(0.4);
    double instants_ = frequency(0.3);
    double quadratic_ = frequency(frequency(0.2));
    double repeats_ = frequency(0.6);
    double schedules_ = frequency(0.5);
    double staying_ = frequency(0.35);
    double storage_ = frequency(0.4);
    double tariffs_ = frequency(0.4);
    double unlimited_ = frequency(0.25);
};

}  // namespace

OrderModel order_model(unsigned seed) {
    OrderDesk desk(seed);
    return seed % 6 == 5 ? desk.finish(desk.town()) : desk.finish(desk.plant());
}

}  // namespace fluidopt::test
