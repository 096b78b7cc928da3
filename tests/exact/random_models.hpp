// Seeded random models that can always drain: shops, queueing networks, roads and general plants.
#pragma once

#include <random>
#include <string>

#include "fluidopt/model.hpp"

namespace fluidopt::test {

class RandomModels {
public:
    /// An odd seed gives a model full of ties: small whole numbers, empty buffers, few arrivals.
    explicit RandomModels(unsigned seed, int most_buffers = 16)
        : random_(seed), ties_(seed % 2 == 1), family_(seed / 2 % 4), most_buffers_(most_buffers) {}

    Model make() {
        const int buffers = 2 + below(most_buffers_ - 1);
        const int machines = 1 + below(1 + buffers / 3);
        const bool has_horizon = chance(0.5);
        const bool has_costs = family_ >= 2 && chance(0.7);
        // Without a horizon, arrivals must be served at no cost and within capacity.
        const bool has_arrivals = (has_horizon || !has_costs) && chance(ties_ ? 0.3 : 0.8);
        add_buffers(buffers, has_arrivals ? (has_horizon ? 1.0 : 1.0 / 128) / buffers : 0.0);
        for (int i = 0; i < machines; ++i) {
            plant_.resources.push_back({"m" + std::to_string(i), number(2)});
        }
        for (int k = 0; k < buffers; ++k) {
            add_way_out(k, has_costs);
        }
        for (int extra = family_ >= 2 ? 1 + below(2 * buffers) : 0; extra > 0; --extra) {
            add_detour(has_costs);
        }
        Model model{.system = plant_};
        if (has_horizon) {
            model.horizon = number(8) * buffers;
        }
        return model;
    }

private:
    enum Family { shop, queues, roads, plant };

    int below(int count) { return static_cast<int>(random_() % count); }
    double fraction() { return static_cast<double>(random_()) / 4294967296.0; }
    bool chance(double probability) { return fraction() < probability; }
    double number(int most) { return ties_ ? 1 + below(most) : 0.5 + (most - 0.5) * fraction(); }
    [[nodiscard]] int size() const { return static_cast<int>(plant_.buffers.size()); }
    static std::string buffer(int k) { return "b" + std::to_string(k); }

    void add_buffers(int count, double arrival_scale) {
        const bool equal_costs = ties_ && chance(0.5);
        for (int k = 0; k < count; ++k) {
            Buffer& added = plant_.buffers.emplace_back(Buffer{buffer(k)});
            added.initial = k > 0 && ties_ && chance(0.5) ? 0 : number(4);
            added.holding_cost = equal_costs ? 1 : ties_ && chance(0.1) ? 0 : number(3);
            added.arrival_rate = ties_ && chance(0.6) ? 0 : arrival_scale * number(2);
        }
    }

    Activity& add_activity(int from, bool has_costs) {
        Activity added{"a" + std::to_string(plant_.activities.size()), {{buffer(from), 1}}};
        const auto machines = static_cast<int>(plant_.resources.size());
        const int machine = below(machines);
        if (family_ == roads) {
            plant_.resources.push_back({"arc" + added.name, number(3)});
            added.uses = {{plant_.resources.back().name, 1}};
        } else {
            added.uses = {{plant_.resources[machine].name, number(3)}};
        }
        if (family_ == plant && machines > 1 && chance(0.3)) {
            added.uses.emplace_back(plant_.resources[(machine + 1) % machines].name, number(2));
        }
        added.cost = has_costs && chance(0.6) ? number(3) : 0;
        return plant_.activities.emplace_back(added);
    }

    void add_way_out(int k, bool has_costs) {
        Activity& added = add_activity(k, has_costs);
        if (family_ == queues) {
            const int other = below(size());
            added.to = {{buffer(other), number(2) / 4},
                        {buffer((other + 1 + below(size() - 1)) % size()), number(2) / 8}};
        } else if (k + 1 < size() && chance(0.75)) {
            added.to = {{buffer(family_ == shop ? k + 1 : k + 1 + below(size() - k - 1)), 1}};
        }
    }

    /// A move to any buffer. In a plant it may also join two buffers, or lose half.
    void add_detour(bool has_costs) {
        const int from = below(size());
        const int to = (from + 1 + below(size() - 1)) % size();
        Activity& added = add_activity(from, has_costs);
        added.to = {{buffer(to), family_ == plant && chance(0.3) ? 0.5 : 1}};
        if (const int second = below(size());
            family_ == plant && second != from && second != to && chance(0.3)) {
            added.from.emplace_back(buffer(second), number(2));
        }
    }

    std::mt19937 random_;
    bool ties_;
    unsigned family_;
    int most_buffers_;
    Processing plant_;
};

}  // namespace fluidopt::test
